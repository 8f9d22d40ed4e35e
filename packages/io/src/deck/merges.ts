import { entryOf } from '@coppice/kernel';
import { holds } from './element-frame.js';
import type { Citation, Ledger } from './ledger.js';
import type { NewCells } from './new-cells.js';
import { entityAt, faceKey, innerPoint, nudged, slotsOf, splitFaceKey } from './slots.js';

/**
 * A new cell takes everything from its source. Where it also covers other elements, as after coarsening or where a
 * transition has changed, this checks that they were alike.
 */
export class Merges {
  private readonly standIns = new Map<number, number>();

  constructor(
    private readonly cells: NewCells,
    private readonly ledger: Ledger,
  ) {}

  /** For the elements that share something. */
  checkElements(members: Iterable<number>, cited: Citation): void {
    if (!this.cells.mayMergeAny) return;
    const all = new Set(members);
    for (const together of this.leavesAround(all)) {
      if (together.every((element) => all.has(element))) continue;
      const differs = (element: number): boolean => all.has(element) !== all.has(this.standInOf(element, -1));
      if (together.some(differs)) this.ledger.loseElements(together, cited);
    }
  }

  /** For the faces that share something. */
  checkFaces(members: readonly number[], cited: Citation): void {
    if (!this.cells.mayMergeAny) return;
    const all = new Set(members);
    for (const together of this.leavesAround(members.map((key) => splitFaceKey(key)[0]))) {
      const differs = (element: number): boolean =>
        this.cells.deck
          .slotsOf(element)
          .shape.faces.some((_, face) => all.has(faceKey(element, face)) !== all.has(this.standInOf(element, face)));
      if (together.some(differs)) this.ledger.loseElements(together, cited);
    }
  }

  /** For each new leaf that may merge one of these elements with others: all of its elements that change. */
  private *leavesAround(elements: Iterable<number>): Generator<number[]> {
    const { cells } = this;
    const seen = new Set<number>();
    for (const element of elements) {
      if (!cells.mayMerge(element)) continue;
      const [from, to] = cells.rangeAround(element);
      if (seen.size < seen.add(from).size)
        yield Array.from(cells.placement.elements.subarray(from, to)).filter((other) => !cells.kept[other]);
    }
  }

  /** The source of the new cell that covers an element's middle; or of the new face that covers a face's, else -1. */
  private standInOf(element: number, face: number): number {
    return entryOf(this.standIns, faceKey(element, face + 1), () => {
      const { cells } = this;
      const { shape } = cells.deck.slotsOf(element);
      const corners = cells.placement.cornersOf(element);
      const local = new Float64Array(3);
      const centre = innerPoint(corners, [...shape.corners.keys()]);
      if (face < 0) return cells.sources[cells.locate(element, centre, local)] ?? -1;
      const middle = innerPoint(corners, shape.faces[face]!);
      const cell = cells.locate(element, nudged(middle, centre), local);
      if (cell < 0 || !holds(cells.shapes[cell]!, cells.cornersOf(cell), middle, local)) return -1;
      const slots = slotsOf(cells.shapes[cell]!);
      return cells.sourcesOfFaces(cell)[entityAt(slots, local) - slots.shape.firstFace] ?? -1;
    });
  }
}
