import { IntList, entryOf, lastAtMost } from '../arrays.js';
import { FIRST_ENTITY } from '../coarse/topology/entity-set.js';
import { MAX_ENTITIES } from '../constants.js';
import type { Tables } from '../tables/tables.js';
import type { TemplateNumbers } from '../tables/template.js';
import type { BranchTable } from './branch-table.js';
import { runOverStars } from './star-loops.js';
import { inStints } from './workspace.js';

/** What loops/hanging.ts needs of the rules. A case is 256 * a mask + the leaf's type. */
interface HangingTables {
  /** By incidence; 0 for a face in a mask of edges, since all its edges hang too. */
  readonly caseOf: Int32Array;
  /** By slot: a bit for each entity of the parent in which the child has one that can hang. */
  readonly touched: Int32Array;
  /** By slot, 16 rows for each four siblings: what hangs on a leaf if those are split whose bits the row's number has. */
  readonly siblingCases: Int32Array;
}

const known = new WeakMap<Tables, HangingTables[]>();

function hangingTables(tables: Tables, dimension: number): HangingTables {
  const { slotType, types, parentEntity, firstEntry, firstPiece, entryChild, entrySlot, entryIncidence } = tables;
  const caseOf = Int32Array.from(tables.incidenceType, (type, incidence) => {
    const first = FIRST_ENTITY[tables.shapeOfType[type]!]!;
    const entity = tables.incidenceEntity[incidence]!;
    // What refinement leaves whole never hangs.
    if (tables.piecesFrom[4 * incidence] === 1) return 0;
    return entity < first[dimension + 1]! ? (256 << (entity - first[dimension]!)) + type : 0;
  });
  const touched = Int32Array.from(slotType.subarray(0, tables.firstRootSlot), (type, slot) =>
    types[type]!.shape.entities.reduce(
      (mask, own, entity) =>
        own.dimension < dimension ? mask : mask | (1 << parentEntity[slot * MAX_ENTITIES + entity]!),
      0,
    ),
  );
  const siblingCases = new Int32Array(128 * tables.firstRootSlot);
  const addCase = (slot: number, sibling: number, added: number): void => {
    for (let row = 0; row < 16; row++)
      if ((row >> (sibling & 3)) & 1) siblingCases[128 * slot + 16 * (sibling >> 2) + row]! |= added;
  };
  for (const inside of tables.insideIncidence.filter((_, type) => tables.childCount[type]! < 32)) {
    for (
      let piece = firstPiece[inside]!;
      piece < firstPiece[inside]! + tables.piecesFrom[4 * inside + dimension]!;
      piece++
    ) {
      for (let entry = firstEntry[piece]!; entry < firstEntry[piece + 1]!; entry++)
        for (let other = firstEntry[piece]!; other < firstEntry[piece + 1]!; other++)
          addCase(entrySlot[entry]!, entryChild[other]!, caseOf[entryIncidence[entry]!]!);
    }
  }
  return { caseOf, touched, siblingCases };
}

/** Sets a bit in `masks` for each hanging edge, or face, of the local leaves of a balanced forest in a compact table. */
export class HangingMasks {
  /** Those on which something hangs, each followed by its type. */
  readonly leaves: IntList;
  private readonly rules: HangingTables;

  constructor(
    tables: Tables,
    private readonly masks: TemplateNumbers,
    private readonly dimension: number,
  ) {
    this.leaves = new IntList(masks.length >> 1);
    this.rules = entryOf(known, tables, () => [])[dimension] ??= hangingTables(tables, dimension);
  }

  findAll(table: BranchTable): void {
    const { dimension } = this;
    const { mesh } = table;
    const inPairs = Number(dimension === mesh.dimension - 1 && !mesh.mixed);
    runOverStars(
      table,
      (pairs, length) => this.markAll(pairs, length),
      (loops, coarseStars) => {
        Object.assign(loops.hanging, this.rules, { dimension, inPairs });
        inStints(loops.table.grandparentCount, loops.prepareGrandparents);
        inStints(loops.table.grandparentCount, loops.visitGrandparents);
        coarseStars(dimension, true, (end) => loops.visitStar(0, end));
      },
    );
  }

  /** Takes the leaves of some runs off the list. `runs` has the first leaf and the end of each. */
  dropRuns(runs: Int32Array): void {
    const { values, length } = this.leaves;
    this.leaves.length = 0;
    for (let at = 0; at < length; at += 2) {
      if (lastAtMost(runs, values[at]!) % 2 === 0) continue;
      this.leaves.push(values[at]!);
      this.leaves.push(values[at + 1]!);
    }
  }

  /** Makes the entity of this incidence hang for a leaf, though no element round it is split. */
  add(leaf: number, incidence: number): void {
    if (this.rules.caseOf[incidence] !== 0) this.mark(leaf, this.rules.caseOf[incidence]!);
  }

  private markAll(pairs: Int32Array, length: number): void {
    for (let at = 0; at < length; at += 2) this.mark(pairs[at]!, pairs[at + 1]!);
  }

  private mark(leaf: number, added: number): void {
    const { masks, leaves } = this;
    if (leaf >= masks.length) return;
    if (masks[leaf] === 0) {
      leaves.push(leaf);
      leaves.push(added & 0xff);
    }
    masks[leaf]! |= added >> 8;
  }
}
