import { SHAPES, lagrangeBasis, quadrature } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import { LatticeBasis } from '../coarse/lattice-basis.js';
import { startsByShape } from '../coarse/topology/cell-starts.js';
import { MAX_LATTICE_ORDER, latticeCounts } from '../coarse/topology/lattice.js';
import type { MeshData } from '../coarse/topology/mesh-data.js';
import type { Problems } from './problems.js';

/** The intervals between samples along each axis. */
const STEPS = 6;
/** For central differences. Samples keep 100 times as far from the rim, since a pyramid's basis is singular at its apex. */
const DELTA = 1e-5;
/** A Jacobian below this share of that at the centre shows a fold. One of zero may be meant, as at a crack's tip. */
const FLOOR = -1e-3;

/** By sample, axis and node: the slope of the node's basis function. The first sample is the centre. */
function sampleSlopes(shape: number, basis: LatticeBasis): Float64Array {
  const { dimension, corners } = SHAPES[shape]!;
  const centre = Array.from(quadrature(shape, 0).points.subarray(0, 3));
  const [above, below] = [new Float64Array(basis.count + 8), new Float64Array(basis.count + 8)];
  const samples = [centre];
  for (let i = 0; i < (STEPS + 1) ** dimension; i++) {
    const point = centre.map((middle, axis) => {
      const place = (Math.floor(i / (STEPS + 1) ** axis) % (STEPS + 1)) / STEPS;
      return place + 100 * DELTA * (middle - place);
    });
    lagrangeBasis(shape, 1).values(point[0]!, point[1]!, point[2]!, above);
    if (corners.every((_, corner) => above[corner]! >= 0)) samples.push(point);
  }
  const slopes = new Float64Array(samples.length * dimension * basis.count);
  let at = 0;
  for (const [x, y, z] of samples)
    for (let axis = 0; axis < dimension; axis++) {
      const [dx, dy, dz] = [0, 1, 2].map((each) => (each === axis ? DELTA : 0));
      basis.values(x! + dx!, y! + dy!, z! + dz!, above);
      basis.values(x! - dx!, y! - dy!, z! - dz!, below);
      for (let node = 0; node < basis.count; node++) slopes[at++] = (above[node]! - below[node]!) / (2 * DELTA);
    }
  return slopes;
}

const [columns, atCentre, products] = [new Float64Array(9), new Float64Array(9), new Float64Array(9)];

/** The determinant of the dot products of `columns` with those at the centre. It suits curves and surfaces in space too. */
function jacobianAgainstCentre(dimension: number): number {
  const m = products;
  for (let i = 0; i < 3; i++)
    for (let j = 0; j < 3; j++) {
      let sum = 0;
      for (let k = 0; k < 3; k++) sum += columns[3 * i + k]! * atCentre[3 * j + k]!;
      m[3 * i + j] = i < dimension && j < dimension ? sum : Number(i === j);
    }
  return (
    m[0]! * (m[4]! * m[8]! - m[5]! * m[7]!) +
    m[1]! * (m[5]! * m[6]! - m[3]! * m[8]!) +
    m[2]! * (m[3]! * m[7]! - m[4]! * m[6]!)
  );
}

function folds(dimension: number, count: number, slopes: Float64Array, nodes: Float64Array): boolean {
  let middle = 0;
  for (let at = 0; at < slopes.length;) {
    const isCentre = at === 0;
    columns.fill(0);
    for (let axis = 0; axis < dimension; axis++)
      for (let node = 0; node < count; node++, at++)
        for (let k = 0; k < 3; k++) columns[3 * axis + k]! += slopes[at]! * (nodes[3 * node + k]! - nodes[k]!);
    if (isCentre) atCentre.set(columns);
    const jacobian = jacobianAgainstCentre(dimension);
    if (isCentre) middle = jacobian;
    else if (jacobian < FLOOR * middle) return true;
  }
  return false;
}

/**
 * Reports cells of order 3 or more that their nodes fold, and makes their `signs` 0. The Jacobian is sampled, so a fold
 * between the samples is found only in the refined cells.
 */
export function checkHighOrder(data: MeshData, signs: Int8Array, problems: Problems): void {
  if (data.highOrder === undefined) return;
  const { order, vertices } = data.highOrder;
  if (!Number.isInteger(order) || order < 3 || order > MAX_LATTICE_ORDER) return;
  const starts = startsByShape(data.shapes, latticeCounts(order));
  const nodes = new Float64Array(3 * (order + 1) ** 3);
  const known = new Map<number, { basis: LatticeBasis; slopes: Float64Array }>();
  data.shapes.forEach((shape, cell) => {
    if (signs[cell] === 0) return;
    const { basis, slopes } = entryOf(known, shape, () => {
      const made = new LatticeBasis(shape, order);
      return { basis: made, slopes: sampleSlopes(shape, made) };
    });
    const own = vertices.subarray(starts[cell]!, starts[cell + 1]!);
    for (let i = 0; i < 3 * basis.count; i++) nodes[i] = data.vertices[3 * own[Math.floor(i / 3)]! + (i % 3)] ?? NaN;
    basis.prepare(nodes, 3);
    const { dimension, name } = SHAPES[shape]!;
    if (!folds(dimension, basis.count, slopes, nodes)) return;
    signs[cell] = 0;
    problems.add('tangled', data, [cell], [], ([label]) => {
      return `Cell ${label}, a ${name} of order ${order}, is tangled: its nodes fold it over.`;
    });
  });
}
