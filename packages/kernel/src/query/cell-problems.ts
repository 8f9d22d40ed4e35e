import { SHAPES, cellVolume, jacobianSign, scaledJacobian } from '@coppice/scheme';
import { IntList } from '../arrays.js';
import { distanceBetween, gather, localSizes, vertexTree } from '../coarse/topology/straight-cells.js';
import { cellLabel } from '../coarse/topology/labels.js';
import type { MeshData } from '../coarse/topology/mesh-data.js';
import { boxAround, roundingIn } from '../coarse/topology/box-tree.js';
import type { Problems } from './problems.js';

/** A cell thinner than this share of its size is flat. Boundary layers stay far above it. */
const FLAT = 1e-11;
/** Nodes nearer than this share of their shortest edges are one. */
const SAME_PLACE = 1e-6;

/** The cells that can be measured, each once, and where their vertices start and their indices in `data`. Reports the others. */
export function soundCells(
  data: MeshData,
  problems: Problems,
): { sound: MeshData; starts: Int32Array; kept: Int32Array } {
  const { shapes, cellVertices, vertices } = data;
  const [kept, keptVertices, starts] = [new IntList(), new IntList(), new IntList()];
  starts.push(0);
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * shapes.length))).fill(-1);
  /** A kept cell with the same vertices, or else -1, and then this one is entered. */
  const findTwin = (shape: number, own: number[]): number => {
    let hash = 0;
    // A sum does not depend on the order of the corners.
    for (const vertex of own) hash += Math.imul(vertex ^ (Math.imul(vertex + 1, 0x9e3779b1) >>> 15), 0x85ebca6b) >>> 4;
    for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      const other = slots[slot]!;
      if (other < 0) {
        slots[slot] = kept.length;
        return -1;
      }
      let at = starts.values[other]!;
      if (shapes[kept.values[other]!] !== shape) continue;
      while (at < starts.values[other + 1]! && own.includes(keptVertices.values[at]!)) at++;
      if (at === starts.values[other + 1]) return kept.values[other]!;
    }
  };
  const isUnusable = (vertex: number): boolean =>
    !Number.isFinite(vertices[3 * vertex]! + vertices[3 * vertex + 1]! + vertices[3 * vertex + 2]!);

  for (let cell = 0, at = 0; cell < shapes.length; cell++) {
    const shape = SHAPES[shapes[cell]!]!;
    const own = shape.corners.map(() => cellVertices[at++]!);
    const unusable = own.find(isUnusable);
    const repeated = own.find((vertex, i) => own.indexOf(vertex) < i);
    if (unusable !== undefined) {
      const cause = unusable >= 0 && 3 * unusable < vertices.length ? 'is not at a finite place' : 'does not exist';
      problems.add('invalid', data, [cell], [unusable], ([c], [node]) => `Node ${node} of cell ${c} ${cause}.`);
    } else if (repeated !== undefined) {
      problems.add('flat', data, [cell], [repeated], ([c], [node]) => `Cell ${c} is flat: it uses node ${node} twice.`);
    } else {
      const twin = findTwin(shape.id, own);
      if (twin >= 0) {
        problems.add('duplicate-cell', data, [cell, twin], [], ([a, b]) => `Cell ${a} is a duplicate of cell ${b}.`);
        continue;
      }
      kept.push(cell);
      for (const vertex of own) keptVertices.push(vertex);
      starts.push(keptVertices.length);
    }
  }
  if (kept.length === shapes.length) return { sound: data, starts: starts.view(), kept: kept.view() };
  const sound = {
    ...data,
    shapes: Uint8Array.from(kept.view(), (cell) => shapes[cell]!),
    cellVertices: keptVertices.view(),
    cellLabels: Float64Array.from(kept.view(), (cell) => cellLabel(data, cell)),
  };
  return { sound, starts: starts.view(), kept: kept.view() };
}

/** The extent of some points in their thinnest of `dimension` directions, by Gram-Schmidt. It overwrites them. */
function thickness(points: Float64Array, count: number, dimension: number): number {
  for (let i = 3 * count - 1; i >= 0; i--) points[i]! -= points[i % 3]!;
  let longest = 0;
  for (let round = 0; round < dimension; round++) {
    let far = 0;
    longest = 0;
    for (let i = 3; i < 3 * count; i += 3) {
      const length = distanceBetween(points, i, points, 0);
      if (length > longest) [far, longest] = [i, length];
    }
    if (longest === 0) break;
    const unit = points.slice(far, far + 3).map((value) => value / longest);
    for (let i = 3; i < 3 * count; i += 3) {
      const along = points[i]! * unit[0]! + points[i + 1]! * unit[1]! + points[i + 2]! * unit[2]!;
      for (let axis = 0; axis < 3; axis++) points[i + axis]! -= along * unit[axis]!;
    }
  }
  return longest;
}

/** Reports flat and tangled cells. Returns each cell's volume, and 0 for those. */
export function checkShapes(data: MeshData, starts: Int32Array, problems: Problems): Float64Array {
  const corners = new Float64Array(24);
  const box = new Float64Array(6);
  return new Float64Array(data.shapes.length).map((_, cell) => {
    const shape = SHAPES[data.shapes[cell]!]!;
    gather(data, data.cellVertices, starts[cell]!, starts[cell + 1]!, corners);
    const jacobian = scaledJacobian(shape.id, corners);
    const volume = cellVolume(shape.id, corners);
    const size = boxAround(corners, shape.corners.length, box);
    // The corners do not tell all about a hex or a prism.
    const foldsInside = jacobian > FLAT && shape.corners.length > 5 && jacobianSign(shape.id, 1, corners) === 0;
    if (jacobian > 1e-4 && volume > 1e-8 * size ** shape.dimension && !foldsInside) return volume;
    const least = FLAT * size + roundingIn(box, 0);
    const report = (kind: 'flat' | 'tangled', cause: string): number => {
      const own = Array.from(data.cellVertices.subarray(starts[cell]!, starts[cell + 1]!));
      problems.add(kind, data, [cell], own, ([label]) => `Cell ${label}, a ${shape.name}, is ${kind}${cause}.`);
      return 0;
    };
    const thinnest = thickness(corners, shape.corners.length, shape.dimension);
    if (thinnest <= least) return report('flat', `: it has no ${['length', 'area', 'volume'][shape.dimension - 1]}`);
    if (shape.corners.length === shape.dimension + 1) return volume;
    if (jacobian < -FLAT || volume <= FLAT * thinnest ** shape.dimension)
      return report('tangled', ': it folds over at a corner, or its nodes are in the wrong order');
    if (foldsInside) return report('tangled', ': it is so twisted that it folds over between its corners');
    return jacobian <= FLAT ? report('flat', ' at a corner') : volume;
  });
}

/** Reports used nodes that lie at one place. Returns a flag for each vertex that has a twin. */
export function checkNodes(data: MeshData, problems: Problems): Uint8Array {
  const sizes = localSizes(data);
  const used = new Int32Array(sizes.length).map((_, vertex) => vertex).filter((vertex) => sizes[vertex]! >= 0);
  const tree = vertexTree(data, used);
  const doubled = new Uint8Array(sizes.length);
  let [vertex, twin] = [0, 0];
  const isTwin = (item: number): boolean =>
    (twin = used[item]!) < vertex &&
    distanceBetween(data.vertices, 3 * vertex, data.vertices, 3 * twin) <= SAME_PLACE * sizes[twin]!;
  for (vertex of used) {
    if (!tree.someNear(data.vertices, 3 * vertex, SAME_PLACE * sizes[vertex]!, isTwin)) continue;
    doubled[vertex] = doubled[twin] = 1;
    const place = data.vertices.subarray(3 * vertex, 3 * vertex + 3);
    problems.add('duplicate-node', data, [], [vertex, twin], (_, [a, b]) => {
      return `Node ${a} is a duplicate of node ${b}, at (${place.join(', ')}).`;
    });
  }
  return doubled;
}
