import { SHAPES } from '@coppice/facade';
import type { Grid } from '../grid.js';
import { dot } from '../vectors.js';

/** A face is regular while its slant and skew are below this share of its area and span. A hanging face of cubes is. */
const CROOKED = 0.5;
/** And while neither side has less than this share of the span. */
const LOPSIDED = 0.25;

/**
 * Averages the gradients of irregular cells with their neighbours'. A tet's own fit has hardly more data than unknowns,
 * so it magnifies noise, which convection or a correction for skew would feed back. Linear fields stay exact.
 */
export class Averager {
  private readonly cells: Int32Array;
  /** Cell i of the list has the neighbours `others[starts[i]]` up to `starts[i + 1]`, itself among them. */
  private readonly starts: Int32Array;
  private readonly others: Int32Array;
  private readonly isIdle: boolean;

  /** Collective. */
  constructor(private readonly grid: Grid) {
    const { faces, slant, skew, span, share, dimension } = grid;
    const shapes = grid.cells.shapeIds();
    const sizes = Int32Array.from(shapes, (shape) => Number(SHAPES[shape]!.corners.length < 2 ** dimension));
    const isListed = (cell: number): boolean => cell >= 0 && cell < grid.count && sizes[cell]! > 0;
    for (let face = 0; face < faces.count; face++) {
      const other = faces.neighbour[face]!;
      const isRegular =
        dot(slant, face, slant, face) < (CROOKED * faces.area[face]!) ** 2 &&
        dot(skew, face, skew, face) < CROOKED ** 2 * dot(span, face, span, face) &&
        (other < 0 || Math.abs(share[face]! - 0.5) < 0.5 - LOPSIDED);
      if (isRegular) continue;
      for (const cell of [faces.cell[face]!, other]) if (cell >= 0 && cell < grid.count) sizes[cell] = 1;
    }
    // The steep gradient across a wall layer turns with the wall, so a neighbour's would leak into the direction along it.
    shapes.forEach((shape, cell) => {
      if (grid.thin.has(cell) && SHAPES[shape]!.corners.length > dimension + 1) sizes[cell] = 0;
    });
    const forEachLink = (visit: (cell: number, other: number) => void): void => {
      for (let face = 0; face < faces.count; face++) {
        if (faces.neighbour[face]! < 0) continue;
        if (isListed(faces.cell[face]!)) visit(faces.cell[face]!, faces.neighbour[face]!);
        if (isListed(faces.neighbour[face]!)) visit(faces.neighbour[face]!, faces.cell[face]!);
      }
    };
    forEachLink((cell) => sizes[cell]!++);
    this.cells = Int32Array.from(sizes.keys()).filter(isListed);
    const starts = (this.starts = new Int32Array(this.cells.length + 1));
    this.cells.forEach((cell, i) => (starts[i + 1] = starts[i]! + sizes[cell]!));
    const [others, ends] = [(this.others = new Int32Array(starts.at(-1)!)), new Int32Array(grid.count)];
    this.cells.forEach((cell, i) => {
      others[starts[i]!] = cell;
      ends[cell] = starts[i]! + 1;
    });
    forEachLink((cell, other) => (others[ends[cell]!++] = other));
    this.isIdle = grid.largest(this.cells.length) === 0;
  }

  /** An array for `average` to write. It is that of the gradients themselves if no cell is irregular. */
  roomFor(gradients: Float64Array): Float64Array {
    return this.isIdle ? gradients : gradients.slice();
  }

  /** Collective. */
  average(gradients: Float64Array, averaged: Float64Array): void {
    if (this.isIdle) return;
    averaged.set(gradients);
    const { cells, starts, others } = this;
    const { volumes, ghosts } = this.grid;
    for (let i = 0; i < cells.length; i++) {
      let x = 0;
      let y = 0;
      let z = 0;
      let total = 0;
      for (let k = starts[i]!; k < starts[i + 1]!; k++) {
        const volume = volumes[others[k]!]!;
        x += volume * gradients[3 * others[k]!]!;
        y += volume * gradients[3 * others[k]! + 1]!;
        z += volume * gradients[3 * others[k]! + 2]!;
        total += volume;
      }
      averaged[3 * cells[i]!] = x / total;
      averaged[3 * cells[i]! + 1] = y / total;
      averaged[3 * cells[i]! + 2] = z / total;
    }
    ghosts.exchange(averaged);
  }
}
