import { SHAPES, jacobianSign, signedVolume } from '@coppice/scheme';
import type { MeshData } from '../coarse/topology/mesh-data.js';
import { gather } from '../coarse/topology/straight-cells.js';
import type { Problems } from './problems.js';

interface MiddleNode {
  readonly entity: number;
  /** The earlier nodes, with their weights, that place it if it is not given: Gordon and Hall's blend of its boundary. */
  readonly blend: readonly (readonly [node: number, weight: number])[];
}

/** By shape, the nodes of `lagrangeBasis(shape, 2)`. Triangles and solids other than hexes have none inside. */
const NODES: readonly (readonly MiddleNode[])[] = SHAPES.map(({ entities }) => {
  const holders = entities.filter(({ shape }) => ['vertex', 'line', 'quad', 'hex'].includes(shape));
  return holders.map((whole) => ({
    entity: entities.indexOf(whole),
    blend: holders.flatMap((part, node): [number, number][] =>
      part !== whole && part.corners.every((corner) => whole.corners.includes(corner))
        ? [[node, -((-0.5) ** (whole.dimension - part.dimension))]]
        : [],
    ),
  }));
});

/** Places one node of a second-order cell from the nodes before it, as a serendipity cell does. */
export function blendNode(shape: number, node: number, nodes: Float64Array): void {
  const { blend } = NODES[shape]![node]!;
  for (let axis = 0; axis < 3; axis++) {
    let shift = 0;
    for (const term of blend) shift += term[1] * (nodes[3 * term[0] + axis]! - nodes[axis]!);
    nodes[3 * node + axis] = nodes[axis]! + shift;
  }
}

/** Reports second-order cells that their middle nodes fold, and makes their `signs` 0. It passes over those that are 0. */
export function checkCurvature(data: MeshData, signs: Int8Array, problems: Problems): void {
  const { shapes, midVertices, vertices } = data;
  if (midVertices === undefined) return;
  const nodes = new Float64Array(3 * 27);
  for (let cell = 0, first = 0, start = 0; cell < shapes.length; cell++) {
    const { id, name, dimension, corners, entities } = SHAPES[shapes[cell]!]!;
    const offset = first - corners.length;
    first = offset + entities.length;
    start += corners.length;
    if (signs[cell] === 0) continue;
    gather(data, data.cellVertices, start - corners.length, start, nodes);
    for (let node = corners.length; node < NODES[id]!.length; node++) {
      const vertex = midVertices[offset + NODES[id]![node]!.entity]!;
      if (!(vertex >= 0)) blendNode(id, node, nodes);
      else for (let axis = 0; axis < 3; axis++) nodes[3 * node + axis] = vertices[3 * vertex + axis]!;
    }
    const sign = jacobianSign(id, 2, nodes);
    if (sign !== 0 && (dimension < 3 || sign * signedVolume(id, nodes) > 0)) continue;
    signs[cell] = 0;
    const middles = Array.from(midVertices.subarray(offset + corners.length, first)).filter((vertex) => vertex >= 0);
    problems.add('tangled', data, [cell], middles, ([label]) => {
      return `Cell ${label}, a second-order ${name}, is tangled: its middle nodes fold it over.`;
    });
  }
}
