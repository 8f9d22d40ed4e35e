// Loads on all nodes of some faces stand for a traction. Left on those nodes they would each make a peak in a finer mesh.
// So we find the traction in the faces' own shape functions that gives just these loads, and take the new nodes' from it.
import { entryOf } from '@coppice/kernel';
import { cross, lagrangeBasis, quadrature } from '@coppice/scheme';
import type { Point } from '../read/abaqus/motion.js';
import { faceShapeOf } from '../write/flat/corner-orders.js';
import type { Follower } from './follower.js';
import { faceKey, slotsOf, splitFaceKey, stencilAt, type Slots, type Stencil } from './slots.js';

/** By node. */
export type Loads = Map<number, number>;

const add = (loads: Loads, node: number, load: number): unknown => loads.set(node, (loads.get(node) ?? 0) + load);
const interpolate = ({ nodes, weights }: Stencil, valueAt: (node: number) => number): number =>
  nodes.reduce((sum, node, i) => sum + weights[i]! * valueAt(node), 0);

/** A point of a quadrature rule on a face: the shape functions there, its coordinates in the cell, and its share of the area. */
interface Sample extends Stencil {
  readonly point: Float64Array;
  readonly area: number;
}

/** Of the central differences that give a face's tangents. They are exact for order 2. */
const STEP = 1 / 16;

function samplesOf(slots: Slots, face: number, nodeIn: (slot: number) => number, coordinates: Float64Array): Sample[] {
  const corners = slots.shape.faces[face]!;
  const { id, dimension } = faceShapeOf(corners);
  const linear = new Float64Array(4);
  const pointAt = (u: number, v: number): Float64Array => {
    lagrangeBasis(id, 1).values(u, v, 0, linear);
    return new Float64Array(3).map((_, axis) =>
      corners.reduce((sum, corner, i) => sum + linear[i]! * slots.points[3 * corner + axis]!, 0),
    );
  };
  const { points, weights } = quadrature(id, 5);
  return Array.from(weights, (weight, i) => {
    const [u, v] = [points[3 * i]!, points[3 * i + 1]!];
    const tangent = (du: number, dv: number): Point => {
      const [from, to] = [-1, 1].map((sign) => stencilAt(slots, nodeIn, pointAt(u + sign * du, v + sign * dv)));
      const along = (axis: number): number =>
        (interpolate(to!, (node) => coordinates[3 * node + axis]!) -
          interpolate(from!, (node) => coordinates[3 * node + axis]!)) /
        (2 * STEP);
      return [along(0), along(1), along(2)];
    };
    const stretch = Math.hypot(...(dimension === 1 ? tangent(STEP, 0) : cross(tangent(STEP, 0), tangent(0, STEP))));
    const point = pointAt(u, v);
    return { ...stencilAt(slots, nodeIn, point), point, area: weight * stretch };
  });
}

/** Solves for the traction at the nodes, by conjugate gradients on the mass matrix scaled by its diagonal. */
function tractionFor(samples: readonly Sample[], loads: Loads): Loads {
  const nodes = [...new Set(samples.flatMap((sample) => sample.nodes))];
  const places = new Map(nodes.map((node, i) => [node, i]));
  const rows = samples.map((sample) => sample.nodes.map((node) => places.get(node)!));
  const diagonal = new Float64Array(nodes.length);
  samples.forEach(({ weights, area }, k) => rows[k]!.forEach((row, i) => (diagonal[row]! += area * weights[i]! ** 2)));
  const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, i) => sum + value * b[i]!, 0);
  const traction = new Float64Array(nodes.length);
  const residual = Float64Array.from(nodes, (node) => loads.get(node) ?? 0);
  let direction = residual.map((value, i) => value / diagonal[i]!);
  const start = dot(residual, direction);
  for (let size = start, round = 0; size > 1e-28 * start && round < 500; round++) {
    const product = new Float64Array(nodes.length);
    samples.forEach(({ weights, area }, k) => {
      const value = area * rows[k]!.reduce((sum, row, i) => sum + weights[i]! * direction[row]!, 0);
      rows[k]!.forEach((row, i) => (product[row]! += weights[i]! * value));
    });
    const length = size / dot(direction, product);
    direction.forEach((value, i) => {
      traction[i]! += length * value;
      residual[i]! -= length * product[i]!;
    });
    const scaled = residual.map((value, i) => value / diagonal[i]!);
    const ratio = dot(residual, scaled) / size;
    direction = direction.map((value, i) => scaled[i]! + ratio * value);
    size *= ratio;
  }
  return new Map(nodes.map((node, i) => [node, traction[i]!]));
}

/** The faces on the boundary whose nodes are all loaded. Those of an element that is loaded throughout are not. */
function loadedFaces({ deck, cells }: Follower, loads: Loads): number[] {
  const has = (node: number): boolean => loads.has(node);
  const elements = new Set([...loads.keys()].flatMap((node) => Array.from(deck.elementsAt(node))));
  return [...elements].flatMap((element) => {
    const { faces, firstFace, dimension } = deck.slotsOf(element).shape;
    if (dimension < 2 || deck.isCovered(element, has)) return [];
    const isLoaded = (face: number): boolean => {
      const on = deck.nodesOn(element, firstFace + face);
      // An even traction gives the corners of a 6-node triangle nothing, so programs leave them out.
      const needed = on.length === 6 && faces[face]!.length === 3 ? on.slice(3) : on;
      return ((cells.placement.boundary().faces[element]! >> face) & 1) === 1 && needed.every(has);
    };
    return [...faces.keys()].filter(isLoaded).map((face) => faceKey(element, face));
  });
}

/**
 * The same loads for the new mesh, where they are on whole faces that are refined; otherwise undefined. They do the same work
 * in any displacement of the deck's mesh, so their total and their moment are kept.
 */
export function spreadLoads(follower: Follower, loads: Loads): Loads | undefined {
  const { deck, cells, nodes } = follower;
  const faces = loadedFaces(follower, loads).map(splitFaceKey);
  if (faces.every(([element]) => cells.sameCell[element]! >= 0)) return undefined;
  const ofElement = (element: number) => (slot: number) => deck.nodeIn(element, slot);
  const traction = tractionFor(
    faces.flatMap(([element, face]) =>
      samplesOf(deck.slotsOf(element), face, ofElement(element), cells.placement.vertices),
    ),
    loads,
  );
  const spread: Loads = new Map(loads);
  const [linear, local] = [new Float64Array(8), new Float64Array(3)];
  const corners = new Map<number, Float64Array>();
  for (const [element, face] of faces) {
    for (const [cell, side] of cells.facesOn(element, face).map(splitFaceKey)) {
      const slots = slotsOf(cells.shapes[cell]!);
      const own = entryOf(corners, cell, () => cells.cornersOf(cell));
      const nodeIn = (slot: number): number => (slot < cells.filled(cell) ? nodes.nodeIn(cell, slot) : -1);
      for (const sample of samplesOf(slots, side, nodeIn, nodes.coordinates)) {
        lagrangeBasis(slots.shape.id, 1).values(sample.point[0]!, sample.point[1]!, sample.point[2]!, linear);
        const inTree = local.map((_, axis) =>
          slots.shape.corners.reduce((sum, _id, i) => sum + linear[i]! * own[3 * i + axis]!, 0),
        );
        const source = cells.placement.locate(cells.overlaps[2 * cell]!, cells.overlaps[2 * cell + 1]!, inTree, local);
        const before = stencilAt(deck.slotsOf(source), ofElement(source), local);
        const force = sample.area * interpolate(before, (node) => traction.get(node) ?? 0);
        sample.nodes.forEach((node, i) => add(spread, node, force * sample.weights[i]!));
        // What is left on the deck's nodes is 0, unless the new faces cross the old.
        before.nodes.forEach((node, i) => add(spread, node, -force * before.weights[i]!));
      }
    }
  }
  return spread;
}
