import { entryOf, type CellMesh } from '@coppice/kernel';
import { LimitError } from '@coppice/scheme';
import { hangs } from '../write/flat/hanging.js';
import { slotsOf, stencilAt, type Stencil } from './slots.js';

/** Whether the cells have hanging nodes. Throws unless equations between neighbouring cells can tie them. Collective. */
export function needsEquations(cells: CellMesh): boolean {
  if (!hangs(cells)) return false;
  const { forest, mesh } = cells;
  const refuse = (cause: string, remedy: string): never => {
    throw new LimitError('hanging-nodes', `Equations cannot tie the hanging nodes, since ${cause}. ${remedy}.`);
  };
  if (cells !== forest) refuse('a transition left them', 'Leave out --transition, or use a conforming one');
  if (mesh.schemes.some(({ rule }) => rule.splits.some((parts) => parts > 2)))
    refuse('a scheme cuts edges in more than two', 'Use a scheme that halves them');
  if (forest.balance('edge') !== forest)
    refuse('cells that share an edge differ by over one level', "Use --balance edge, or in code .balance('edge')");
  return true;
}

/** The cells of a forest that is balanced across edges, with their points of order 2. */
export interface Lattice {
  readonly shapes: Uint8Array;
  readonly cellStarts: Int32Array;
  readonly cellNodes: Int32Array;
  readonly pointCount: number;
  /** How many of a cell's slots its element fills. */
  filled(cell: number): number;
}

/** A middle node of a finer cell, and the corners that it lies between. */
type FinePoint = readonly [point: number, corners: Int32Array];

/** By each point that is a corner of one cell and a middle of another: the finer cells' middle nodes next to it. */
function finePoints({ shapes, cellStarts, cellNodes, pointCount, filled }: Lattice): Map<number, FinePoint[]> {
  const [CORNER, MIDDLE] = [1, 2];
  const roles = new Uint8Array(pointCount);
  shapes.forEach((shape, cell) => {
    const start = cellStarts[cell]!;
    for (let at = start; filled(cell) > 0 && at < cellStarts[cell + 1]!; at++)
      roles[cellNodes[at]!]! |= at - start < slotsOf(shape).filled.none ? CORNER : MIDDLE;
  });
  const found = new Map<number, FinePoint[]>();
  shapes.forEach((shapeId, cell) => {
    const { shape, masks, entityOf } = slotsOf(shapeId);
    const start = cellStarts[cell]!;
    for (let corner = 0; corner < shape.corners.length; corner++) {
      if (roles[cellNodes[start + corner]!] !== CORNER + MIDDLE) continue;
      const list = entryOf(found, cellNodes[start + corner]!, () => []);
      for (let slot = shape.corners.length; slot < filled(cell); slot++) {
        const point = cellNodes[start + slot]!;
        if (((masks[slot]! >> corner) & 1) === 0 || list.some(([known]) => known === point)) continue;
        list.push([
          point,
          Int32Array.from(shape.entities[entityOf[masks[slot]!]!]!.corners, (i) => cellNodes[start + i]!),
        ]);
      }
    }
  });
  return found;
}

/** Where a master hangs itself, as it may between elements of two orders or dimensions, its own masters stand in. */
function resolved(ties: ReadonlyMap<number, Stencil>, { nodes, weights }: Stencil): Stencil {
  if (!nodes.some((node) => ties.has(node))) return { nodes, weights };
  const sums = new Map<number, number>();
  nodes.forEach((node, i) => {
    const own = ties.has(node) ? resolved(ties, ties.get(node)!) : { nodes: [node], weights: [1] };
    own.nodes.forEach((master, k) => sums.set(master, (sums.get(master) ?? 0) + weights[i]! * own.weights[k]!));
  });
  return { nodes: [...sums.keys()], weights: [...sums.values()] };
}

/** Each hanging point, with the shape functions of the coarser element there. */
export function hangingPoints(lattice: Lattice): Map<number, Stencil> {
  const { shapes, cellStarts, cellNodes } = lattice;
  const fine = finePoints(lattice);
  const ties = new Map<number, Stencil>();
  const place = new Float64Array(3);
  shapes.forEach((shape, cell) => {
    const slots = slotsOf(shape);
    const filled = lattice.filled(cell);
    const own = cellNodes.subarray(cellStarts[cell]!, cellStarts[cell + 1]!);
    const tie = (point: number, amid: ArrayLike<number>): void => {
      const slot = own.indexOf(point);
      if (ties.has(point) || (slot >= 0 && slot < filled)) return;
      place.fill(0);
      for (let i = 0; i < amid.length; i++)
        for (let axis = 0; axis < 3; axis++) place[axis]! += slots.points[3 * amid[i]! + axis]! / amid.length;
      ties.set(
        point,
        stencilAt(slots, (each) => (each < filled ? own[each]! : -1), place),
      );
    };
    for (let slot = slots.filled.none; filled > 0 && slot < own.length; slot++) {
      const near = fine.get(own[slot]!);
      if (near === undefined) continue;
      tie(own[slot]!, [slot]);
      for (const [point, corners] of near) {
        const amid = corners.map((corner) => own.indexOf(corner));
        if (!amid.includes(-1)) tie(point, amid);
      }
    }
  });
  return new Map(Array.from(ties, ([point, stencil]) => [point, resolved(ties, stencil)]));
}

/** The same ties, with the node at each point in its place. */
export function tiesByNode(ties: ReadonlyMap<number, Stencil>, nodeAt: Int32Array): Map<number, Stencil> {
  const nodeOf = (point: number): number => nodeAt[point]!;
  return new Map(Array.from(ties, ([point, tie]) => [nodeOf(point), { ...tie, nodes: tie.nodes.map(nodeOf) }]));
}

/** Puts each hanging point on the coarser element, from which a curved boundary would lift it. */
export function settle(ties: ReadonlyMap<number, Stencil>, coordinates: Float64Array): void {
  for (const [point, { nodes, weights }] of ties) {
    for (let axis = 0; axis < 3; axis++) {
      const origin = coordinates[3 * nodes[0]! + axis]!;
      const shift = nodes.reduce((sum, node, i) => sum + weights[i]! * (coordinates[3 * node + axis]! - origin), 0);
      coordinates[3 * point + axis] = origin + shift;
    }
  }
}
