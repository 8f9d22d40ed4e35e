import { CHILDREN, childOf } from './branch.js';
import { HangingMasks } from './hanging-masks.js';

/** `HangingMasks` for faces. The star of a face is a pair, which needs no list; the benchmark's hex transition gains by it. */
export class HangingFaces extends HangingMasks {
  protected override visitInside(branch: number): void {
    const { words, tables, mesh } = this.table;
    const { entryChild, entryIncidence } = tables;
    const type = this.table.typeOf(branch);
    const end = tables.innerEntry(type, this.dimension);
    for (let entry = tables.innerEntry(type, mesh.dimension); entry < end; entry += 2) {
      const a = words[branch + CHILDREN + entryChild[entry]!]!;
      const b = words[branch + CHILDREN + entryChild[entry + 1]!]!;
      if ((a & b) >= 0) this.visitPair(a, entryIncidence[entry]!, b, entryIncidence[entry + 1]!);
    }
  }

  /** The two sides of a face, of which at least one is a branch. */
  private visitPair(a: number, incidenceA: number, b: number, incidenceB: number): void {
    if (a < 0) return this.mark(~a, this.caseOf[incidenceA]!);
    if (b < 0) return this.mark(~b, this.caseOf[incidenceB]!);
    if (this.goesDeeper(a, incidenceA) || this.goesDeeper(b, incidenceB))
      this.descendPair(a, incidenceA, b, incidenceB);
  }

  private descendPair(branchA: number, incidenceA: number, branchB: number, incidenceB: number): void {
    const { words, tables } = this.table;
    const { firstEntry, firstPiece, entryChild, entryIncidence } = tables;
    const firstA = firstEntry[firstPiece[incidenceA]!]!;
    const firstB = firstEntry[firstPiece[incidenceB]!]!;
    for (let part = 0, parts = tables.piecesFrom[4 * incidenceA + this.dimension]!; part < parts; part++) {
      const a = childOf(words, branchA, entryChild[firstA + part]!);
      const b = childOf(words, branchB, entryChild[firstB + part]!);
      if ((a & b) >= 0) this.visitPair(a, entryIncidence[firstA + part]!, b, entryIncidence[firstB + part]!);
    }
  }
}
