import { accumulate } from '../arrays.js';
import type { Ghosts } from '../cells/ghosts.js';
import { answerOf } from '../leaves/adapt.js';
import { checkCount } from '../ranks/halo.js';
import type { Neighbour } from '../tree/leaf-index.js';
import type { CellMarks, CellMesh, CellTest } from './cell-mesh.js';

// What the views of a forest share.

/** Marks for the leaves: 1 if any cell of a leaf asks to be refined, -1 if all ask to be coarsened, else 0. */
export function pollLeaves(cells: CellMesh, marks: CellTest | CellMarks, read: (mark: number) => number): Int8Array {
    if (typeof marks !== 'function') checkCount('marks', marks.length, cells.cellCount);
    const wishes = new Int8Array(cells.forest.leafCount).fill(-1);
    cells.forEachCell((cell) => {
      const wish = read(+(typeof marks === 'function' ? answerOf(marks(cell)) : marks[cell.index]!));
      wishes[cell.leaf] = Math.max(wishes[cell.leaf]!, Math.sign(wish) || 0);
    });
    return wishes;
}

/** The cells across the faces of each cell, from one walk over all faces. */
export class FaceLinks {
  private readonly starts: Int32Array;
  /** (face, neighbour, dual face), by cell. */
  private readonly triples: Int32Array;

  constructor(cells: CellMesh, ghosts: Ghosts) {
    const forEachLink = (visit: (cell: number, face: number, other: number, dualFace: number) => void): void =>
      cells.forEachFace(({ cell, cellFace, neighbour, neighbourFace }) => {
        if (neighbour < 0) return;
        visit(cell, cellFace, neighbour, neighbourFace);
        visit(neighbour, neighbourFace, cell, cellFace);
      }, ghosts);
    const starts = new Int32Array(cells.cellCount + ghosts.count + 1);
    forEachLink((cell) => starts[cell + 1]!++);
    const triples = new Int32Array(3 * accumulate(starts));
    const next = starts.slice();
    forEachLink((cell, face, other, dualFace) => {
      const at = 3 * next[cell]!++;
      triples[at] = face;
      triples[at + 1] = other;
      triples[at + 2] = dualFace;
    });
    [this.starts, this.triples] = [starts, triples];
  }

  of(index: number, which: number | undefined): Neighbour[] {
    const { starts, triples } = this;
    const found: Neighbour[] = [];
    for (let at = 3 * starts[index]!; at < 3 * starts[index + 1]!; at += 3) {
      if (which === undefined || triples[at] === which)
        found.push({ index: triples[at + 1]!, dualFace: triples[at + 2]! });
    }
    return found.toSorted((a, b) => a.index - b.index || a.dualFace - b.dualFace);
  }
}
