import type { Cell } from '../leaves/cell.js';
import { Changes } from '../leaves/changes.js';
import { startWalk, LeafWalk } from '../leaves/leaves.js';
import { sameMarkers, markerOf, gatherMarkers } from '../leaves/markers.js';
import { countAlike, firstCellOf, type Cells } from './leaf-cells.js';
import { LeafRun } from './leaf-run.js';

/** @internal A block is a leaf of one mesh with the leaves of the other that it holds. Indices count in the runs. */
export interface BlockVisitor {
  /** A row of cells that both meshes have. */
  keep(source: number, target: number, count: number): void;
  /** The cells of a block that changed come one by one, and then `finish`. */
  addSource(cell: Cell): void;
  addTarget(cell: Cell): void;
  finish(): void;
}

/** @internal `Changes` between any two cell meshes: across ranks, and down to the cells inside leaves. */
export class CellChanges {
  readonly source: LeafRun;
  readonly target: LeafRun;
  readonly changes: Changes;

  /**
   * Brings both meshes to the stretches of the curve that the target's ranks have. With `whole`, each stretch starts
   * where its first source leaf does, so that no leaf of either mesh lies in two. Collective.
   */
  constructor(source: Cells, target: Cells, whole: boolean) {
    const { leaves } = target;
    let stretch = leaves;
    this.source = new LeafRun(source, leaves);
    if (whole && !sameMarkers(source.leaves.markers, leaves.markers)) {
      const start = leaves.levels.length === 0 ? undefined : markerOf(startWalk(this.source.leaves));
      stretch = { ...leaves, markers: gatherMarkers(leaves.communicator, start, leaves.mesh.treeCount) };
      if (!sameMarkers(stretch.markers, leaves.markers)) this.source = new LeafRun(source, stretch);
    }
    this.target = new LeafRun(target, stretch);
    this.changes = new Changes(this.source.leaves, this.target.leaves);
  }

  /** Visits the blocks in curve order. It works out no geometry. */
  forEachBlock(visitor: BlockVisitor): void {
    const { source, target, changes } = this;
    const { oldStarts, newStarts } = changes;
    const addSources = cellReader(source, (cell) => visitor.addSource(cell));
    const addTargets = cellReader(target, (cell) => visitor.addTarget(cell));
    for (let run = 0; run < changes.runCount; run++) {
      let from = oldStarts[run]!;
      let to = newStarts[run]!;
      const end = newStarts[run + 1]!;
      if (!changes.isKept(run)) {
        addSources(from, oldStarts[run + 1]!);
        addTargets(to, end);
        visitor.finish();
        continue;
      }
      // A leaf that is kept is still a block of its own if it is filled in another way.
      while (to < end) {
        const count = countAlike(source.leafCells, from, target.leafCells, to, end - to);
        const first = firstCellOf(target, to);
        if (count > 0) visitor.keep(firstCellOf(source, from), first, firstCellOf(target, to + count) - first);
        from += count;
        to += count;
        if (to === end) break;
        addSources(from, ++from);
        addTargets(to, ++to);
        visitor.finish();
      }
    }
  }
}

/** Gives a function that visits the cells of some leaves. Each call must start after the last. */
function cellReader({ leaves, leafCells }: LeafRun, visit: (cell: Cell) => void): (from: number, to: number) => void {
  const walk = new LeafWalk(leaves);
  return (from, to) => {
    for (let leaf = from; leaf < to; leaf++) {
      if (leafCells === undefined) visit(walk.to(leaf));
      else leafCells.forEachCellOf(walk.to(leaf), visit);
    }
  };
}
