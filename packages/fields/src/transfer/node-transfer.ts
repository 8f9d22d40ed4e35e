import { CellChanges, grown, type BlockVisitor, type Cell, type Nodes } from '@coppice/kernel';
import { SHAPES, distanceOutside, lagrangeBasis, inverseMap } from '@coppice/scheme';
import type { NodeField } from '../field.js';
import { mostNodes, nodeSamples } from '../geometry/element-map.js';

/** In reference units: a point this near to a cell lies in it, and this near to a node, on it. */
const NEAR = 1e-10;
/** Eight corners, then the low and the high corner of their box. */
const STRIDE = 30;

const point = new Float64Array(3);

/** The corners of one mesh's cells in a block. */
class Outlines {
  first = 0;
  count = 0;
  shapes = new Uint8Array(16);
  numbers = new Float64Array(16 * STRIDE);

  /** Bent cells do not nest in space, so they are compared in their tree's reference coordinates. */
  add(cell: Cell, bent: boolean): void {
    if (this.count === 0) this.first = cell.index;
    if (this.count === this.shapes.length) {
      this.shapes = grown(this.shapes, 2 * this.count);
      this.numbers = grown(this.numbers, 2 * this.count * STRIDE);
    }
    const { numbers } = this;
    const at = STRIDE * this.count;
    const ids = SHAPES[(this.shapes[this.count++] = cell.shapeId)]!.corners;
    if (!bent) numbers.set(cell.corners, at);
    else ids.forEach((id, i) => numbers.set(cell.treePointAt(id & 1, (id >> 1) & 1, id >> 2, point), at + 3 * i));
    for (let axis = at; axis < at + 3; axis++) {
      numbers[axis + 24] = numbers[axis + 27] = numbers[axis]!;
      for (let i = 1; i < ids.length; i++) {
        numbers[axis + 24] = Math.min(numbers[axis + 24]!, numbers[axis + 3 * i]!);
        numbers[axis + 27] = Math.max(numbers[axis + 27]!, numbers[axis + 3 * i]!);
      }
    }
  }

  /** Whether `point` lies in a cell's box, grown by a tenth of its size. */
  isNear(cell: number): boolean {
    const { numbers } = this;
    let size = 0;
    let outside = 0;
    for (let axis = 0, low = STRIDE * cell + 24; axis < 3; axis++, low++) {
      size = Math.max(size, numbers[low + 3]! - numbers[low]!);
      outside = Math.max(outside, numbers[low]! - point[axis]!, point[axis]! - numbers[low + 3]!);
    }
    return outside <= 0.1 * size;
  }
}

/** One field on its way: `from` holds the values cell by cell, for the cells of the source run. */
interface Cargo {
  readonly components: number;
  readonly from: Float64Array;
  readonly to: Float64Array;
}

/** Is told how each new node depends on the old ones. An entry is a place in the list of the source cells' nodes. */
export interface NodeSink {
  copy(entry: number, node: number): void;
  /** The node has these weights on the `count` entries from `first` on. */
  blend(first: number, count: number, weights: Float64Array, node: number): void;
}

class FieldSink implements NodeSink {
  constructor(private readonly cargoes: readonly Cargo[]) {}

  copy(entry: number, node: number): void {
    for (const { components, from, to } of this.cargoes)
      for (let i = 0; i < components; i++) to[node * components + i] = from[entry * components + i]!;
  }

  blend(first: number, count: number, weights: Float64Array, node: number): void {
    for (const { components, from, to } of this.cargoes) {
      for (let component = 0; component < components; component++) {
        const at = first * components + component;
        let rise = 0;
        for (let i = 1; i < count; i++) rise += weights[i]! * (from[at + i * components]! - from[at]!);
        to[node * components + component] = from[at]! + rise;
      }
    }
  }
}

/** Gives each new node the old function's value, as seen from the first new cell that has the node. */
export class NodeTransfer implements BlockVisitor {
  private readonly source = new Outlines();
  private readonly target = new Outlines();
  private lastFound = 0;
  /** Of the target's cells, if the order changes. */
  private readonly shapes: Uint8Array | undefined;
  private readonly known: Uint8Array;
  private readonly weights: Float64Array;
  private readonly corners = new Float64Array(24);
  private readonly trial = new Float64Array(3);
  /** The place of the node in hand, in the reference shape of its source cell. */
  private readonly place = new Float64Array(3);

  constructor(
    private readonly sink: NodeSink,
    private readonly sourceStarts: Int32Array,
    private readonly sourceOrder: number,
    private readonly nodes: Nodes,
  ) {
    this.shapes = sourceOrder === nodes.order ? undefined : nodes.cells.shapeIds();
    this.known = new Uint8Array(nodes.count).fill(1, nodes.ownedCount);
    this.weights = new Float64Array(mostNodes(nodes.cells.mesh.dimension, sourceOrder));
  }

  keep(source: number, target: number, count: number): void {
    const { cellStarts, cellNodes, order } = this.nodes;
    for (let i = 0; i < count; i++) {
      const from = this.sourceStarts[source + i]!;
      for (let first = cellStarts[target + i]!, at = first; at < cellStarts[target + i + 1]!; at++) {
        if (this.known[cellNodes[at]!] === 1) continue;
        if (this.shapes === undefined) {
          this.copy(from + at - first, cellNodes[at]!);
          continue;
        }
        const { points } = lagrangeBasis(this.shapes[target + i]!, order);
        for (let axis = 0; axis < 3; axis++) this.place[axis] = points[3 * (at - first) + axis]!;
        this.evaluate(this.shapes[target + i]!, from, cellNodes[at]!);
      }
    }
  }

  addSource(cell: Cell): void {
    this.source.add(cell, this.isBent(cell));
  }

  addTarget(cell: Cell): void {
    this.target.add(cell, this.isBent(cell));
  }

  finish(): void {
    const { source, target } = this;
    const { cellStarts, cellNodes, order } = this.nodes;
    for (let cell = 0; cell < target.count; cell++) {
      const samples = nodeSamples(target.shapes[cell]!, order);
      for (let i = 0; i < samples.length; i++) {
        const node = cellNodes[cellStarts[target.first + cell]! + i]!;
        if (this.known[node] === 1) continue;
        const { cornerValues } = samples[i]!;
        point.fill(0);
        for (let k = 0; k < 3 * cornerValues.length; k++)
          point[k % 3]! += cornerValues[(k / 3) | 0]! * target.numbers[STRIDE * cell + k]!;
        const holder = this.locate();
        this.evaluate(source.shapes[holder]!, this.sourceStarts[source.first + holder]!, node);
      }
    }
    source.count = target.count = this.lastFound = 0;
  }

  private isBent(cell: Cell): boolean {
    const { geometry } = this.nodes.cells.mesh;
    return geometry !== undefined && (geometry.bends?.(cell.tree) ?? true);
  }

  /** The source cell that holds `point`, or else the nearest. Sets `place`. */
  private locate(): number {
    const { source, corners, trial } = this;
    let best = -1;
    let least = Infinity;
    for (let pass = 0; pass < 2 && best < 0; pass++) {
      for (let tried = 0; tried < source.count && least > NEAR; tried++) {
        // A leaf of a directional mesh can hold thousands of cells, so the search spreads out from the last one found.
        const cell = (this.lastFound + source.count + (tried & 1 ? (tried + 1) / 2 : -tried / 2)) % source.count;
        if (pass === 0 && !source.isNear(cell)) continue;
        const shape = source.shapes[cell]!;
        for (let i = 0; i < 24; i++) corners[i] = source.numbers[STRIDE * cell + i]!;
        inverseMap(shape, corners, point[0]!, point[1]!, point[2]!, trial);
        const distance = distanceOutside(shape, trial[0]!, trial[1]!, trial[2]!);
        if (!(distance < least)) continue;
        least = distance;
        best = cell;
        this.place.set(trial);
      }
    }
    return (this.lastFound = best >= 0 ? best : this.nearestCorner());
  }

  /** Newton's method fails at a corner where a cell is flat or pinched. That corner is then the place. */
  private nearestCorner(): number {
    const { shapes, numbers, count } = this.source;
    let [best, least] = [0, Infinity];
    for (let cell = 0; cell < count; cell++) {
      SHAPES[shapes[cell]!]!.corners.forEach((id, i) => {
        const distance = Math.hypot(...point.map((value, axis) => value - numbers[STRIDE * cell + 3 * i + axis]!));
        if (distance >= least) return;
        [best, least] = [cell, distance];
        this.place.set([id & 1, (id >> 1) & 1, id >> 2]);
      });
    }
    return best;
  }

  private evaluate(shape: number, first: number, node: number): void {
    const { weights, place } = this;
    const basis = lagrangeBasis(shape, this.sourceOrder);
    const { points, count } = basis;
    for (let i = 0; i < count; i++) {
      let distance = 0;
      for (let axis = 0; axis < 3; axis++) distance += Math.abs(points[3 * i + axis]! - place[axis]!);
      if (distance < NEAR) return this.copy(first + i, node);
    }
    basis.values(place[0]!, place[1]!, place[2]!, weights);
    this.sink.blend(first, count, weights, node);
    this.known[node] = 1;
  }

  private copy(entry: number, node: number): void {
    this.sink.copy(entry, node);
    this.known[node] = 1;
  }
}

/** Interpolates fields that share their nodes. Collective. */
export function transferNodeFields(fields: readonly NodeField[], nodes: Nodes): NodeField[] {
  const { cells, cellStarts, cellNodes, order } = fields[0]!.nodes;
  const changes = new CellChanges(cells, nodes.cells, false);
  const { source } = changes;
  const sizes = cellStarts.subarray(1).map((end, cell) => end - cellStarts[cell]!);
  const starts = new Int32Array(source.cellCount + 1);
  source.fetch(sizes).forEach((size, cell) => (starts[cell + 1] = starts[cell]! + size));
  const cargoes = fields.map(({ components, values }) => {
    const byCell = new Float64Array(components * cellNodes.length);
    for (let at = 0; at < cellNodes.length; at++)
      for (let i = 0; i < components; i++) byCell[at * components + i] = values[cellNodes[at]! * components + i]!;
    const from = source.fetch(byCell, (cell) => components * sizes[cell]!);
    return { components, from, to: new Float64Array(components * nodes.count) };
  });
  changes.forEachBlock(new NodeTransfer(new FieldSink(cargoes), starts, order, nodes));
  return fields.map(({ name, components }, i) => {
    const values = cargoes[i]!.to;
    nodes.share(values);
    nodes.constrain(values);
    return { name, components, values, nodes };
  });
}
