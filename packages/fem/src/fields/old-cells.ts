import type { Cell, CellMesh } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import type { Basis } from '../bases/basis.js';
import { modalBasis } from '../bases/modal-basis.js';
import { nodalBasis, type NodalBasis } from '../bases/nodal-basis.js';
import { CellMap, isBent } from '../cell-map.js';
import { REFERENCE_CORNERS } from '../placed-rule.js';
import type { Space } from '../space.js';

/** A cell as it lies in its tree. */
export interface TreeCell {
  readonly shapeId: number;
  /** Its corners in the tree's reference coordinates. */
  readonly corners: Float64Array;
  /** Whether it is a subelement of a transition. */
  readonly isFilling: boolean;
}

/** A cell of the mesh that a function comes from. */
export interface OldCell extends TreeCell {
  readonly basis: Basis;
  readonly coefficients: Float64Array;
  /** Its geometry. Absent if all cells of a tree follow one map. */
  readonly geometry: { readonly basis: NodalBasis; readonly nodes: Float64Array } | undefined;
}

const isTransitioned = (cells: CellMesh): boolean => 'subelementCount' in cells;
const point = new Float64Array(3);

/** `corners` has room for 24 numbers. */
export function treeCellOf(cells: CellMesh, cell: Cell, corners: Float64Array): TreeCell {
  const { shapeId } = cell;
  const reference = REFERENCE_CORNERS[shapeId]!;
  for (let at = 0; at < reference.length; at += 3) {
    cell.treePointAt(reference[at]!, reference[at + 1]!, reference[at + 2]!, point);
    for (let axis = 0; axis < 3; axis++) corners[at + axis] = point[axis]!;
  }
  return { shapeId, corners, isFilling: cell.subelement >= 0 && isTransitioned(cells) };
}

/** The least x, y, z of a cell's corners, and then the greatest. */
export function boundsOf({ shapeId, corners }: TreeCell, out: Float64Array, at: number = 0): void {
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let i = axis; i < REFERENCE_CORNERS[shapeId]!.length; i += 3) {
      low = Math.min(low, corners[i]!);
      high = Math.max(high, corners[i]!);
    }
    out[at + axis] = low;
    out[at + 3 + axis] = high;
  }
}

/** A record starts with the shape, the order, 1 for a subelement, and the order of the geometry or 0. */
const HEAD = 4;

/** The local cells as records to send, and the length of each leaf's. */
function pack(
  space: Space,
  values: Float64Array,
  components: number,
  withGeometry: boolean,
): [Float64Array, Int32Array] {
  const { cells } = space;
  const sizes = new Int32Array(cells.forest.leafCount);
  const map = new CellMap(cells.mesh);
  let records = new Float64Array(0);
  let at = 0;
  cells.forEachCell((cell) => {
    const { shapeId, index } = cell;
    const basis = space.basis(index);
    const curved = 'geometryOrder' in space ? (space.geometryOrder as number) : basis.order;
    const nodes = withGeometry ? nodalBasis(shapeId, isBent(cells.mesh, cell) ? curved : 1) : undefined;
    const first = at + HEAD + REFERENCE_CORNERS[shapeId]!.length;
    const end = first + components * basis.count + 3 * (nodes?.count ?? 0);
    if (end > records.length) {
      const before = records;
      (records = new Float64Array(2 * end)).set(before);
    }
    const { isFilling } = treeCellOf(cells, cell, records.subarray(at + HEAD));
    records.set([shapeId, basis.order, Number(isFilling), nodes?.order ?? 0], at);
    space.gather(index, values, records.subarray(first), components);
    if (nodes !== undefined) space.mapCell(cell, map);
    for (let node = 0; node < (nodes?.count ?? 0); node++) {
      map.moveTo(nodes!, node);
      records.set(map.point, end - 3 * (nodes!.count - node));
    }
    sizes[cell.leaf]! += end - at;
    at = end;
  });
  return [records.subarray(0, at), sizes];
}

/** The cells of a function's mesh that overlap this rank's cells of another mesh, from whichever ranks hold them. */
export class OldCells {
  /** Whether the coefficients are in `nodalBasis`, and not in `modalBasis`. */
  readonly isNodal: boolean;
  private readonly records: Float64Array;
  /** Where each old cell's record starts. */
  private readonly starts: number[] = [];
  /** By new leaf: the first old cell that overlaps it, and the end of their run. */
  private readonly runs: Int32Array;
  /** The bounds of a binary tree over the run `indexed`. Node n has the children 2n and 2n + 1. */
  private bounds = new Float64Array(12);
  private indexed = [0, 0];
  private readonly wanted = new Float64Array(6);

  /** Collective. */
  constructor(
    space: Space,
    values: Float64Array,
    private readonly components: number,
    target: CellMesh,
  ) {
    this.isNodal = space.continuous;
    // Subelements, and the children of a twisted pyramid, are laid between their own corners.
    const hasPyramids = target.mesh.schemes.some(({ shape }) => shape.name === 'pyramid');
    const withGeometry = hasPyramids || isTransitioned(space.cells) || isTransitioned(target);
    const overlay = target.forest.overlay(space.cells.forest);
    const [records, sizes] = pack(space, values, components, withGeometry);
    this.records = overlay.fetch(records, sizes);
    const firstCells = [0];
    let at = 0;
    for (const size of overlay.fetch(sizes)) {
      for (const end = at + size; at < end; at += this.lengthAt(at)) this.starts.push(at);
      firstCells.push(this.starts.length);
    }
    const runs = (this.runs = new Int32Array(2 * target.forest.leafCount));
    overlay.forEachPair((from, to) => {
      if (runs[2 * to.index + 1] === 0) runs[2 * to.index] = firstCells[from.index]!;
      runs[2 * to.index + 1] = firstCells[from.index + 1]!;
    });
  }

  /** The old cells whose bounds overlap those of a new cell in that leaf. */
  near(leaf: number, cell: TreeCell): OldCell[] {
    const [from, to] = [this.runs[2 * leaf]!, this.runs[2 * leaf + 1]!];
    if (to === from + 1) return [this.cellAt(from)];
    if (this.indexed[0] !== from || this.indexed[1] !== to) {
      if (this.bounds.length < 24 * (to - from)) this.bounds = new Float64Array(24 * (to - from));
      this.indexed = [from, to];
      this.index(1, from, to);
    }
    boundsOf(cell, this.wanted);
    return this.search(1, from, to, SHAPES[cell.shapeId]!.dimension, []);
  }

  /** Cells that follow each other lie near each other, so halving a run halves its place too. */
  private index(node: number, from: number, to: number): void {
    const { bounds } = this;
    if (to === from + 1) return boundsOf(this.cellAt(from), bounds, 6 * node);
    this.index(2 * node, from, (from + to) >> 1);
    this.index(2 * node + 1, (from + to) >> 1, to);
    for (let i = 0; i < 6; i++)
      bounds[6 * node + i] = (i < 3 ? Math.min : Math.max)(bounds[12 * node + i]!, bounds[12 * node + 6 + i]!);
  }

  private search(node: number, from: number, to: number, dimension: number, found: OldCell[]): OldCell[] {
    const { bounds, wanted } = this;
    for (let axis = 0, at = 6 * node; axis < dimension; axis++, at++)
      if (bounds[at]! >= wanted[3 + axis]! || bounds[at + 3]! <= wanted[axis]!) return found;
    if (to === from + 1) found.push(this.cellAt(from));
    else {
      this.search(2 * node, from, (from + to) >> 1, dimension, found);
      this.search(2 * node + 1, (from + to) >> 1, to, dimension, found);
    }
    return found;
  }

  private basisAt(at: number): Basis {
    return (this.isNodal ? nodalBasis : modalBasis)(this.records[at]!, this.records[at + 1]!);
  }

  private nodesAt(at: number): NodalBasis | undefined {
    return this.records[at + 3] === 0 ? undefined : nodalBasis(this.records[at]!, this.records[at + 3]!);
  }

  private lengthAt(at: number): number {
    const corners = REFERENCE_CORNERS[this.records[at]!]!.length;
    return HEAD + corners + this.components * this.basisAt(at).count + 3 * (this.nodesAt(at)?.count ?? 0);
  }

  private cellAt(index: number): OldCell {
    const { records } = this;
    const at = this.starts[index]!;
    const [basis, nodes] = [this.basisAt(at), this.nodesAt(at)];
    const first = at + HEAD + REFERENCE_CORNERS[basis.shapeId]!.length;
    const end = first + this.components * basis.count;
    return {
      shapeId: basis.shapeId,
      corners: records.subarray(at + HEAD, first),
      isFilling: records[at + 2] === 1,
      basis,
      coefficients: records.subarray(first, end),
      geometry: nodes && { basis: nodes, nodes: records.subarray(end, end + 3 * nodes.count) },
    };
  }
}
