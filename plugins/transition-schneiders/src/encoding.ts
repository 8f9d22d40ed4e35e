/** Cells in the unit square or cube, each as the indices of its corners' points. */
export interface Template {
  readonly points: readonly (readonly number[])[];
  readonly cells: readonly (readonly number[])[];
}

/** Coordinates are whole numbers of these steps, which hold thirds exactly. */
const STEPS = 600;
/** The character that stands for point 0. */
const FIRST = 40;

/** A word with two digits in base 36 for each coordinate, then a word for each cell with a character for each corner. */
export function encode({ points, cells }: Template): string {
  const coordinates = points.flat().map((x) =>
    Math.round(STEPS * x)
      .toString(36)
      .padStart(2, '0'),
  );
  return [coordinates.join(''), ...cells.map((corners) => String.fromCharCode(...corners.map((i) => FIRST + i)))].join(
    ' ',
  );
}

export function decode(text: string): Template {
  const [coordinates, ...cells] = text.split(' ');
  return {
    points: coordinates!.match(/.{6}/g)!.map((point) => point.match(/../g)!.map((x) => parseInt(x, 36) / STEPS)),
    cells: cells.map((corners) => Array.from(corners, (letter) => letter.charCodeAt(0) - FIRST)),
  };
}
