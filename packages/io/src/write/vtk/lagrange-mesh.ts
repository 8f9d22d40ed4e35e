import { entryOf, type CellMesh } from '@coppice/kernel';
import { lagrangeBasis, SHAPES, type ShapeName } from '@coppice/scheme';
import { listNodes, VTK_LAYOUTS } from '../../cell-types/lattices.js';
import { VTK_CORNERS } from '../../cell-types/vtk.js';
import { sumCounts } from '../collectives.js';
import { checkFields, type CheckedField } from '../field-values.js';
import { positiveOrders } from '../flat/corner-orders.js';
import { FlatMesh, type Column } from '../flat/flat-mesh.js';
import type { WriteOptions } from '../mesh-writer.js';

/** VTK has no Lagrange pyramid. A hex whose top is drawn into the apex holds the pyramid's functions exactly. */
const TYPE_OF_SHAPE: Readonly<Record<ShapeName, number>> = {
  vertex: 1,
  line: 68,
  triangle: 69,
  quad: 70,
  tet: 71,
  hex: 72,
  prism: 73,
  pyramid: 72,
};
const SQUARE = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
] as const;

/** One of VTK's Lagrange cells, laid on a reference shape. */
interface Lattice {
  /** The reference coordinates of its nodes, in the file's order. */
  readonly points: Float64Array;
  /** The node at each of our corners. */
  readonly corners: readonly number[];
}

function hexNodes(order: number): number[][] {
  const corners = [0, order].flatMap((z) => SQUARE.map(([x, y]) => [order * x, order * y, z]));
  // In a file of version 1.0, the only one that meshio reads too, VTK expects the last two edges the other way round.
  const layout = { ...VTK_LAYOUTS.hex!, edges: VTK_LAYOUTS.hex!.edges.replace('26 37', '37 26') };
  return listNodes(layout, corners, order).map((point) => point.map((steps) => steps / order));
}

/** `listed` has our corners in the file's order. */
function latticeOf(shapeId: number, listed: Uint8Array, order: number): Lattice {
  const { name, corners } = SHAPES[shapeId]!;
  const places = Array.from(listed, (corner) => [0, 1, 2].map((axis) => (corners[corner]! >> axis) & 1));
  const blend = ([r, s, t]: number[]): number[] => {
    const base = SQUARE.map(([x, y]) => (x ? r! : 1 - r!) * (y ? s! : 1 - s!) * (1 - t!));
    const weights =
      name === 'hex' ? [...base, ...SQUARE.map(([x, y]) => (x ? r! : 1 - r!) * (y ? s! : 1 - s!) * t!)] : [...base, t!];
    return [0, 1, 2].map((axis) => weights.reduce((sum, weight, i) => sum + weight * places[i]![axis]!, 0));
  };
  const scaled = places.map((place) => place.map((x) => x * order));
  const points =
    name === 'hex' || name === 'pyramid'
      ? hexNodes(order).flatMap(blend)
      : listNodes(VTK_LAYOUTS[name]!, scaled, order).flatMap((point) => point.map((steps) => steps / order));
  return { points: Float64Array.from(points), corners: corners.map((_, corner) => listed.indexOf(corner)) };
}

/** The cells as VTK's Lagrange cells, each of the order that its fields and its geometry need, and with points of its own. */
export class LagrangeMesh extends FlatMesh {
  declare readonly pointCount: number;
  declare readonly firstPoint: number;
  declare readonly totalPoints: number;
  declare readonly coordinates: Float64Array;
  /** The first point of each local cell, and last their number. */
  readonly starts: Float64Array;
  /** VTK's number for each cell. */
  readonly types: Uint8Array;
  private readonly lattices: Lattice[] = [];

  /** Collective. */
  constructor(cells: CellMesh, options: WriteOptions, name: 'vtu' | 'pvtu') {
    const fields = checkFields(cells, options.fields);
    const isSampled = ({ nodes, polynomials }: CheckedField): boolean => (nodes ?? polynomials) !== undefined;
    const onCells = { ...options, order: 1, fields: fields.filter((field) => !isSampled(field)) } as const;
    super(cells, onCells, { name, piece: name === 'pvtu', lacks: ['periodic', 'sides'] });
    this.types = this.kinds.map((kind) => TYPE_OF_SHAPE[SHAPES[kind >> 1]!.name]);
    this.starts = new Float64Array(this.count + 1);
    this.layLattices(fields);
    this.pointCount = this.starts[this.count]!;
    const { before, total } = sumCounts(this.communicator, [this.pointCount]);
    [this.firstPoint, this.totalPoints] = [before[0]!, total[0]!];
    this.coordinates = this.place();
    for (const field of fields.filter(isSampled)) this.pointFields.push(this.sample(field));
  }

  /** It knows a cell's corners only. */
  override pointOf(cell: number, corner: number): number {
    return this.firstPoint + this.starts[cell]! + this.lattices[cell]!.corners[corner]!;
  }

  private layLattices(fields: readonly CheckedField[]): void {
    const { geometry, data } = this.cells.mesh;
    const listings = positiveOrders(VTK_CORNERS);
    const known = new Map<number, Lattice>();
    for (let cell = 0; cell < this.count; cell++) {
      const kind = this.kinds[cell]!;
      const isBent = geometry !== undefined && (geometry.bends?.(this.trees[cell]!) ?? true);
      let order = isBent ? (data.highOrder?.order ?? 2) : 1;
      for (const { nodes, polynomials } of fields)
        order = Math.max(order, nodes?.order ?? polynomials?.orders[cell] ?? 0);
      // In every version of VTK, the Lagrange wedge has the corner order that the plain one has had since 9.7.
      const listed = listings[SHAPES[kind >> 1]!.name === 'prism' ? kind ^ 1 : kind]!;
      const lattice = entryOf(known, 16 * order + kind, () => latticeOf(kind >> 1, listed, order));
      this.lattices.push(lattice);
      this.starts[cell + 1] = this.starts[cell]! + lattice.points.length / 3;
    }
  }

  private place(): Float64Array {
    const [coordinates, point] = [new Float64Array(3 * this.pointCount), new Float64Array(3)];
    this.cells.forEachCell((cell) => {
      const { points } = this.lattices[cell.index]!;
      for (let i = 0, at = 3 * this.starts[cell.index]!; i < points.length; i += 3) {
        cell.pointAt(points[i]!, points[i + 1]!, points[i + 2]!, point);
        for (let axis = 0; axis < 3; axis++) coordinates[at++] = point[axis]!;
      }
    });
    return coordinates;
  }

  private sample(field: CheckedField): Column {
    const { name, components, polynomials } = field;
    const values = new Float64Array(components * this.pointCount);
    for (let cell = 0; cell < this.count; cell++) {
      const out = values.subarray(components * this.starts[cell]!, components * this.starts[cell + 1]!);
      if (polynomials) polynomials.sample(cell, this.lattices[cell]!.points, out);
      else this.sampleNodes(field, cell, out);
    }
    return { name, components, values };
  }

  private sampleNodes({ nodes, values, components }: CheckedField, cell: number, out: Float64Array): void {
    const { points } = this.lattices[cell]!;
    const { order, cellStarts, cellNodes } = nodes!;
    const basis = lagrangeBasis(this.shapeAt(cell), order);
    const weights = new Float64Array(basis.count);
    for (let point = 0; 3 * point < points.length; point++) {
      basis.values(points[3 * point]!, points[3 * point + 1]!, points[3 * point + 2]!, weights);
      for (let i = 0; i < basis.count; i++) {
        const from = components * cellNodes[cellStarts[cell]! + i]!;
        for (let c = 0; c < components; c++) out[components * point + c]! += weights[i]! * values[from + c]!;
      }
    }
  }
}
