import { InputError, type Adjacency, type TreeElement } from '@coppice/scheme';
import { FIRST_ENTITY } from '../coarse/topology/entity-set.js';
import { contactDimension } from '../leaves/adjacency.js';
import { CellCursor } from '../leaves/cell-cursor.js';
import type { BranchTable } from './branch-table.js';
import { Star } from './star.js';
import { TableCursor } from './table-cursor.js';

/** A cell that touches another. */
export interface Neighbour {
  /** Its index; a ghost's lies past the local cells. */
  readonly index: number;
  /** Across a face: its own number for that face. Otherwise -1. */
  readonly dualFace: number;
}

/** A branch table with the way back from each leaf to its place, for questions about single leaves. */
export class LeafIndex {
  private readonly parents: Int32Array;
  private readonly star: Star;

  constructor(
    readonly table: BranchTable,
    count: number,
  ) {
    table.kept();
    this.parents = new Int32Array(count);
    table.forEachLeaf(0, table.mesh.heldTreeCount, (leaf, parent) => (this.parents[leaf] = parent));
    this.star = new Star(table);
  }

  /** A new cursor on a leaf. */
  place(leaf: number): CellCursor {
    return new TableCursor(this.table).to(this.parents[leaf]!, this.table.slotOfLeaf(this.parents[leaf]!, leaf), leaf);
  }

  /** The leaf that is an element or holds it, or -1 if the table has none. */
  find(tree: number, element: TreeElement): number {
    const { table } = this;
    const { mesh } = table;
    if (!(Number.isInteger(tree) && tree >= 0 && tree < mesh.treeCount))
      throw new RangeError(`There is no tree ${tree}`);
    if (mesh.localTree(tree) < 0) return -1;
    const scheme = mesh.schemeOf(tree);
    if (!scheme.isValid(element))
      throw new InputError(`Tree ${tree}, of the scheme ${scheme.name}, has no such element.`);
    let reference = table.root(mesh.localTree(tree));
    for (let level = 1; reference > 0 && level <= element.level; level++)
      reference = table.child(reference, scheme.ancestorId(element, level));
    return reference < 0 && table.remoteOwner(~reference) < 0 ? ~reference : -1;
  }

  /** The type of a leaf. */
  typeOf(leaf: number): number {
    return this.table.tables.slotType[this.table.slotOfLeaf(this.parents[leaf]!, leaf)]!;
  }

  /** Visits the leaves of its own level or coarser that hold an entity of a leaf, itself among them. */
  forEachAround(leaf: number, entity: number, visit: (other: number, incidence: number) => void): void {
    const { star } = this;
    const parent = this.parents[leaf]!;
    star.find(parent, this.table.slotOfLeaf(parent, leaf), entity);
    const { values, length } = star.members;
    for (let at = star.start; at < length; at += 2) if (values[at]! < 0) visit(~values[at]!, values[at + 1]!);
  }

  /** The leaves that touch a leaf across one such entity of it, or across any. Across faces, only those of its dimension. */
  neighbours(leaf: number, across: Adjacency, which: number | undefined): Neighbour[] {
    const { table, star } = this;
    const { tables, mesh } = table;
    const parent = this.parents[leaf]!;
    const slot = table.slotOfLeaf(parent, leaf);
    const { shape } = tables.types[tables.slotType[slot]!]!;
    const dimension = contactDimension(across, shape.dimension);
    const first = FIRST_ENTITY[shape.id]!;
    const from = first[dimension]! + (which ?? 0);
    if (which !== undefined && !(Number.isInteger(which) && which >= 0 && from < first[dimension + 1]!)) {
      throw new RangeError(`A ${shape.name} has no ${['corner', 'edge', 'face'][dimension]} ${which}`);
    }
    const found = new Map<number, Neighbour>();
    let own = 0;
    const collect = (): void => {
      const { values, length } = star.members;
      for (let at = star.start; at < length; at += 2) {
        const [index, incidence] = [~values[at]!, values[at + 1]!];
        // Across a periodic side, a leaf may be its own neighbour.
        if (index < 0 || (index === leaf && incidence === own)) continue;
        const other = tables.types[tables.incidenceType[incidence]!]!.shape;
        const face = tables.incidenceEntity[incidence]! - other.firstFace;
        const isFace = dimension === shape.dimension - 1 && other.dimension === shape.dimension;
        const dualFace = isFace && face < other.faces.length ? face : -1;
        if (across !== 'face' || dualFace >= 0) found.set(8 * index + dualFace + 1, { index, dualFace });
      }
      star.forEachPiece(dimension, collect);
    };
    const end = first[across === 'face' ? shape.dimension : mesh.dimension]!;
    for (let entity = from; entity < (which === undefined ? end : from + 1); entity++) {
      own = star.find(parent, slot, entity);
      collect();
    }
    return [...found].toSorted(([a], [b]) => a - b).map(([, neighbour]) => neighbour);
  }
}
