import type { MeshData } from '@coppice/kernel';
import type { CellType } from '../../cell-types/cell-type.js';
import { counted, loss } from '../../notes.js';
import { IntList } from './lists.js';

interface Entry {
  readonly type: CellType;
  /** In `HighOrderNodes.vertices`. */
  readonly start: number;
}

/** Collects the nodes of the elements that have more than those of order 2. */
export class HighOrderNodes {
  private readonly vertices = new IntList();
  /** By dimension and element. */
  private readonly entries: Entry[][] = [[], [], [], []];

  add(type: CellType, element: number, nodes: Int32Array): void {
    this.entries[type.shape.dimension]![element] = { type, start: this.vertices.length };
    for (const node of type.lattice?.places() ?? []) this.vertices.push(node < 0 ? -1 : nodes[node]!);
  }

  /** The nodes of all cells if they have one order, and else a note. `cellOf` gives an element's cell, or -1. */
  finish(source: string, cellCount: number, cellOf: (dimension: number, element: number) => number): Partial<MeshData> {
    const byCell: Entry[] = [];
    this.entries.forEach((entries, dimension) =>
      entries.forEach((entry, element) => {
        const cell = cellOf(dimension, element);
        if (cell >= 0 && cell < cellCount) byCell[cell] = entry;
      }),
    );
    const found = byCell.filter(() => true);
    if (found.length === 0) return {};
    const order = found[0]!.type.lattice?.order;
    if (order === undefined || found.length < cellCount || found.some(({ type }) => type.lattice?.order !== order)) {
      const cause = `only the corners are read of ${counted(found.length, 'cell')} with further nodes, so curves become straight`;
      const remedy = 'Save them with order 2, or as Lagrange cells of one order in a Gmsh or VTK file';
      return { notes: [loss('order-dropped', `${source}: ${cause}. ${remedy}.`)] };
    }
    const vertices = new Int32Array(found.reduce((sum, { type }) => sum + type.lattice!.places().length, 0));
    let at = 0;
    for (const { type, start } of found) {
      const { length } = type.lattice!.places();
      vertices.set(this.vertices.values.subarray(start, start + length), at);
      at += length;
    }
    return { highOrder: { order, vertices } };
  }
}
