/** Abaqus and CalculiX read no more of a number. */
const LONGEST_NUMBER = 20;

export function realText(value: number): string {
  let text = String(value);
  for (let digits = 15; text.length > LONGEST_NUMBER; digits--) text = value.toExponential(digits);
  return text;
}

/** A value that was worked out, without its rounding errors, and with the point that some of CalculiX's cards look for. */
export function valueText(value: number): string {
  const text = realText(Number(value.toPrecision(13)));
  return /[.e]/.test(text) || text.length === LONGEST_NUMBER ? text : `${text}.`;
}

/** Lines of at most so many entries. */
export function inLines(entries: readonly (number | string)[], perLine = 8): string[] {
  return Array.from({ length: Math.ceil(entries.length / perLine) }, (_, line) =>
    entries.slice(line * perLine, (line + 1) * perLine).join(', '),
  );
}
