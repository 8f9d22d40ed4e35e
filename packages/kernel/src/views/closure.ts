import { FIRST_ENTITY } from '../coarse/topology/entity-set.js';
import { REFINE } from '../constants.js';
import type { KeptRuns } from '../leaves/changes.js';
import type { Leaves } from '../leaves/leaves.js';
import type { Communicator } from '../ranks/communicator.js';
import type { TemplateNumbers } from '../tables/template.js';
import { BranchTable } from '../tree/branch-table.js';
import type { GhostLeaves } from '../tree/ghost-leaves.js';
import { HangingMasks } from '../tree/hanging-masks.js';
import { LeafIndex } from '../tree/leaf-index.js';
import { narrow } from '../tree/narrow.js';

// Closure goes in rounds, each of which judges by the state of the whole forest. So no result depends on the ranks.

/** For a type of leaf and a mask: the same mask if it will do, one with more bits, or REFINE. */
export type Closure = (type: number, mask: number) => number;

/** Whether something holds on any rank. Collective. */
export const anywhere = (communicator: Communicator, holds: boolean): boolean =>
  communicator.allReduce(Float64Array.of(Number(holds)), 'max')[0] === 1;

/** What hangs on the local leaves of a balanced forest: their edges, or with a `dimension` of 2 their faces. */
export class Hanging {
  private readonly found: HangingMasks;
  /** The first leaf and the end of each run that is far from all changes. Its masks are not worked out, and of no use. */
  readonly far: Int32Array | undefined;

  /** Sets the bits in `masks`, which has a zero for each leaf. With `kept`, it may leave out what is far from the other leaves. */
  constructor(
    private readonly leaves: Leaves,
    private readonly ghosts: GhostLeaves,
    private readonly dimension: number,
    private readonly masks: TemplateNumbers,
    kept?: KeptRuns,
  ) {
    const table = new BranchTable(leaves, true);
    this.far = narrow(table, kept, dimension);
    this.found = new HangingMasks(table.tables, masks, dimension);
    // The ends of a line do not hang.
    if (dimension > 0) this.found.findAll(ghosts.addTo(table));
    if (this.far !== undefined) this.found.dropRuns(this.far);
    table.release();
  }

  /** The leaves on which something hangs, each followed by its type. */
  get cases(): Int32Array {
    return this.found.leaves.view();
  }

  /** Whether closure takes every mask as it is, on all ranks. Collective. */
  isClosed(closure: Closure): boolean {
    const { cases, masks } = this;
    let at = 0;
    while (at < cases.length && closure(cases[at + 1]!, masks[cases[at]!]!) === masks[cases[at]!]) at += 2;
    return !anywhere(this.leaves.communicator, at < cases.length);
  }

  /** Adds the bits that closure asks for, and marks the leaves to refine. Undefined if no rank has any. Collective. */
  close(closure: Closure): Uint8Array | undefined {
    const { masks } = this;
    const marks = new Uint8Array(masks.length);
    this.spread(closure, marks);
    const { cases } = this;
    for (let at = 0; at < cases.length; at += 2)
      if (closure(cases[at + 1]!, masks[cases[at]!]!) === REFINE) marks[cases[at]!] = 1;
    return anywhere(this.leaves.communicator, marks.includes(1)) ? marks : undefined;
  }

  /**
   * Makes each edge that a leaf asks for hang on all leaves round it, until none asks for more. A coarser leaf has the
   * edge only as a piece, which no fill can cut, so it is marked.
   */
  private spread(closure: Closure, marks: Uint8Array): void {
    const { leaves, ghosts, masks, found, dimension } = this;
    const count = masks.length;
    const asked = new Uint16Array(count + ghosts.count);
    let changed = Array.from(this.cases);
    let index: LeafIndex | undefined;
    const levels = new Uint8Array(asked.length);
    let level = 0;
    const pass = (other: number, incidence: number): void => {
      if (other >= count) return;
      if (levels[other]! < level) return void (marks[other] = 1);
      const before = masks[other]!;
      found.add(other, incidence);
      if (masks[other] !== before) changed.push(other, leaves.mesh.tables.incidenceType[incidence]!);
    };
    for (;;) {
      const asking: number[] = [];
      for (let at = 0; at < changed.length; at += 2) {
        const leaf = changed[at]!;
        const wanted = closure(changed[at + 1]!, masks[leaf]!);
        if (wanted === REFINE || wanted === masks[leaf] || asked[leaf] !== 0) continue;
        asked[leaf] = wanted & ~masks[leaf]!;
        asking.push(leaf);
      }
      if (!anywhere(leaves.communicator, asking.length > 0)) return;
      if (index === undefined) {
        index = new LeafIndex(ghosts.table(), asked.length);
        levels.set(leaves.levels);
        ghosts.halo.update(levels, 1);
      }
      ghosts.halo.update(asked, 1);
      for (let ghost = count; ghost < asked.length; ghost++) if (asked[ghost] !== 0) asking.push(ghost);
      changed = [];
      for (const leaf of asking) {
        const first = FIRST_ENTITY[leaves.mesh.tables.shapeOfType[index.typeOf(leaf)]!]![dimension]!;
        level = levels[leaf]!;
        for (let open = asked[leaf]!; open !== 0; open &= open - 1)
          index.forEachAround(leaf, first + 31 - Math.clz32(open & -open), pass);
        asked[leaf] = 0;
      }
    }
  }
}
