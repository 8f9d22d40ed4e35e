import { SHAPES } from '@coppice/scheme';
import type { NumberArray } from '../arrays.js';
import { buildConstraints, type Constraints, type Ties } from '../cells/nodes/constraints.js';
import { followCorners } from '../cells/nodes/follow-corners.js';
import type { NodeOffsets } from '../cells/nodes/global-numbers.js';
import { nodeEntities } from '../cells/nodes/layouts.js';
import { numberNodes, type NumberedNodes } from '../cells/nodes/number-nodes.js';
import { placeNodes } from '../cells/nodes/place-nodes.js';
import { isMiddleOf } from '../cells/nodes/tree-points.js';
import { FREE, HANGING, OTHERS } from '../constants.js';
import type { CellCursor } from '../leaves/cell-cursor.js';
import { Halo, componentsOf } from '../ranks/halo.js';
import type { CellMesh } from './cell-mesh.js';

/** What may speed up the nodes of order 1. The result is the same. */
export interface NodeOptions {
  /** The nodes of earlier cells, which must not have been written to. */
  readonly from?: Nodes | undefined;
  /** Nodes whose memory is taken over, and which are then of no more use. They may be `from`. */
  readonly recycled?: Nodes | undefined;
}

/**
 * The nodes of a rank's cells, found from topology alone. They come in this order: the independent nodes that the rank
 * owns, the other independent ones, then the hanging ones. Global numbers do not depend on the number of ranks.
 */
export class Nodes {
  readonly count: number;
  /** Nodes from this one on hang. */
  readonly independentCount: number;
  /** The independent nodes that this rank owns. Their global numbers run on from `firstOwned`. */
  readonly ownedCount: number;
  readonly firstOwned: number;
  /** Of all ranks. Globally too, the hanging nodes come last. */
  readonly globalCount: number;
  readonly globalIndependentCount: number;
  /** Cell c has the nodes `cellNodes[cellStarts[c]]` up to `cellStarts[c + 1]`, in the order of `lagrangeBasis`. */
  readonly cellStarts: Int32Array;
  readonly cellNodes: Int32Array;
  /** @internal */
  readonly ties: Ties;
  private matrix: Constraints | undefined;
  private readonly offsets: NodeOffsets;
  private readonly runStarts: readonly number[];
  /** Global numbers by node, for the nodes of other ranks. */
  private readonly foreign: ReadonlyMap<number, number>;
  /** @internal */
  readonly halo: Halo;

  /** @internal */
  constructor(
    readonly cells: CellMesh,
    readonly order: number,
    /** @internal */
    readonly use: 'solver' | 'file',
    /** @internal Of order 2, only the nodes on corners and edges. */
    readonly serendipity: boolean = false,
    numbered: NumberedNodes = numberNodes(cells.ghosts('corner'), order, use, serendipity),
  ) {
    ({ offsets: this.offsets, runStarts: this.runStarts, ties: this.ties, foreign: this.foreign } = numbered);
    ({ cellStarts: this.cellStarts, cellNodes: this.cellNodes } = numbered);
    [this.ownedCount, this.independentCount, this.count] = [this.runStarts[1]!, this.runStarts[2]!, this.runStarts[4]!];
    this.firstOwned = this.offsets.first(FREE);
    this.globalIndependentCount = this.offsets.independentCount;
    this.globalCount = this.offsets.starts.at(-1)!;
    this.halo = this.linkCopies();
  }

  /** The matrix is worked out when it is first read. */
  get constraints(): Constraints {
    return (this.matrix ??= buildConstraints(this.ties, this.independentCount, this.cells.mesh.periodic));
  }

  /** The global number of each node. */
  globalIndices(): Float64Array {
    const numbers = new Float64Array(this.count);
    for (const run of [FREE, HANGING]) {
      const shift = this.offsets.first(run) - this.runStarts[run]!;
      for (let node = this.runStarts[run]!; node < this.runStarts[run + OTHERS]!; node++) numbers[node] = node + shift;
    }
    for (const [node, number] of this.foreign) numbers[node] = number;
    return numbers;
  }

  /** The rank that owns each node: the one with the first cell on the curve that has it. */
  owners(): Int32Array {
    const owners = new Int32Array(this.count).fill(this.cells.communicator.rank);
    for (const [node, number] of this.foreign) owners[node] = this.offsets.ownerOf(number);
    return owners;
  }

  /** x, y, z of each node. A periodic node lies where its first cell has it. Collective. */
  coordinates(): Float64Array {
    const coordinates = placeNodes(this.cells, this);
    this.share(coordinates);
    return coordinates;
  }

  /** The nodes in the groups of that name or on their rims, ascending. Collective. */
  inGroup(name: string): Int32Array {
    const { groupTable, topology } = this.cells.mesh;
    return this.onTreeEntities(groupTable.closure(name, topology), groupTable.centres(name, topology));
  }

  /** The nodes on the boundary, ascending. Periodic sides are no boundary. Collective. */
  onBoundary(): Int32Array {
    const { groupTable, topology } = this.cells.mesh;
    return this.onTreeEntities(groupTable.boundary(topology));
  }

  /** Overwrites the values at other ranks' nodes with their owners'. Each node has as many values as the next. Collective. */
  share(values: NumberArray): void {
    this.halo.update(values, componentsOf(values, this.count, 'nodes'));
  }

  /** Adds up all ranks' values at each node, as after assembly, and gives every rank the sum. Collective. */
  sum(values: NumberArray): void {
    this.halo.addToOriginals(values, componentsOf(values, this.count, 'nodes'));
    this.share(values);
  }

  /** Sets the values at the hanging nodes from their masters'. */
  constrain(values: Float64Array | Float32Array): void {
    const components = componentsOf(values, this.count, 'nodes');
    const { rowStarts, masters, weights } = this.constraints;
    for (let row = 0; row + 1 < rowStarts.length; row++) {
      for (let component = 0; component < components; component++) {
        let sum = 0;
        for (let k = rowStarts[row]!; k < rowStarts[row + 1]!; k++)
          sum += weights[k]! * values[masters[k]! * components + component]!;
        values[(this.independentCount + row) * components + component] = sum;
      }
    }
  }

  private linkCopies(): Halo {
    const { communicator } = this.cells;
    if (communicator.size === 1) return new Halo(communicator, new Map(), new Map());
    const nodeOf = new Map(Array.from(this.foreign, ([node, number]) => [number, node]));
    const { asked, received } = this.offsets.ask(nodeOf.keys());
    const ownNode = (number: number): number => {
      const run = number < this.globalIndependentCount ? FREE : HANGING;
      return this.runStarts[run]! + number - this.offsets.first(run);
    };
    return new Halo(
      communicator,
      new Map(Array.from(received, ([rank, numbers]) => [rank, Int32Array.from(numbers, ownNode)])),
      new Map(
        Array.from(asked, ([rank, numbers]) => [rank, Int32Array.from(numbers, (number) => nodeOf.get(number)!)]),
      ),
    );
  }

  /** The nodes that lie in an entity whose bit is set in its tree's mask, or in the middle of one in `centres`. */
  private onTreeEntities(masks: Int32Array, centres?: Int32Array): Int32Array {
    const { cellStarts, cellNodes, order } = this;
    const inside = new Uint8Array(this.count);
    this.cells.forEachCell((visited) => {
      const cell = visited as CellCursor;
      const mask = masks[cell.heldTree]!;
      const middles = centres?.[cell.heldTree] ?? 0;
      if ((mask | middles) === 0) return;
      const entities = nodeEntities(SHAPES[cell.tables.shapeOfType[cell.kernelType]!]!, cell.subcell, order);
      for (let node = 0; node < cellStarts[cell.index + 1]! - cellStarts[cell.index]!; node++) {
        const entity = cell.treeEntity(entities[node]!);
        if ((mask >> entity) & 1 || ((middles >> entity) & 1 && isMiddleOf(entity, cell, node, order)))
          inside[cellNodes[cellStarts[cell.index]! + node]!] = 1;
      }
    });
    this.share(inside);
    const nodes = new Int32Array(inside.reduce((sum, flag) => sum + flag, 0));
    for (let node = 0, at = 0; at < nodes.length; node++) if (inside[node] === 1) nodes[at++] = node;
    return nodes;
  }
}

const spent = new WeakSet<Nodes>();

/** `cells.nodes`. Collective. */
export function solverNodes(cells: CellMesh, order: number, { from, recycled }: NodeOptions): Nodes {
  const ghosts = cells.ghosts('corner');
  const fits = order === 1 && from?.order === 1 && from.use === 'solver' && !spent.has(from);
  const memory = recycled !== undefined && !spent.has(recycled) ? recycled : undefined;
  if (memory !== undefined) spent.add(memory);
  const followed = fits ? followCorners(from, ghosts, memory) : undefined;
  return new Nodes(cells, order, 'solver', false, followed ?? numberNodes(ghosts, order, 'solver', false, memory));
}
