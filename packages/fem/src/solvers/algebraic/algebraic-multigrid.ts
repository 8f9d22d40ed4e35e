import type { Preconditioner } from '../conjugate-gradients.js';
import { aggregate, gatherAll, gatherRows, globalCount } from './aggregation.js';
import { localDot, multiply, type BlockRows } from './block-rows.js';
import type { CellMatrix } from './cell-matrix.js';
import { DenseFactors } from './dense.js';
import { smootherOf } from './smoothers.js';

/** A level of so few rows is solved exactly. */
const DIRECT_ROWS = 48;
/** A level of so few rows is copied to every rank, since messages would cost more than its work. */
const GATHERED_ROWS = 1500;
/** A level that keeps more than this share of its rows is not worth making. */
const STALLED = 0.8;
/** A level is visited twice if it has at most this share of the rows above it. So all levels cost a few times the first. */
const CHEAP = 0.4;

/** Writes an estimate of A⁻¹ b into x, which has room for the copies of other ranks' rows. */
type Cycle = Preconditioner;

/**
 * A preconditioner whose iterations do not grow with the mesh: multigrid by aggregation, with the K-cycle of Notay (2010).
 * It takes diffusion with any jumps in its coefficient, upwind convection, and blocks of a velocity followed by a
 * pressure. A singular matrix needs a right-hand side in its range. The cycle is not linear, so use it in `Gmres` or
 * `ConjugateGradients`, which allow that. Make a new one when the entries change. Both calls are collective.
 */
export function algebraicMultigrid(matrix: CellMatrix): Preconditioner {
  const { rows } = matrix;
  const cycle = cycleOf(rows);
  const x = new Float64Array(rows.block * rows.width);
  const own = x.subarray(0, rows.block * rows.count);
  return (residual, out) => {
    cycle(residual, x);
    out.set(own);
  };
}

function cycleOf(rows: BlockRows): Cycle {
  const size = globalCount(rows);
  const isShared = rows.halo.communicator.size > 1;
  if (isShared && size <= GATHERED_ROWS) return gathered(rows);
  if (size <= DIRECT_ROWS) return direct(rows);

  const { count, block } = rows;
  const smoother = smootherOf(rows);
  const residual = new Float64Array(block * count);
  const { parents, coarse } = aggregate(rows);
  const kept = globalCount(coarse) / size;
  if (kept === 0 || kept > STALLED) {
    return (b, x) => {
      smoother.before(b, x, residual);
      smoother.after(b, x);
    };
  }
  const below = kept <= CHEAP ? twice(coarse, cycleOf(coarse)) : cycleOf(coarse);
  const [coarseResidual, correction] = [coarse.count, coarse.width].map((length) => new Float64Array(block * length));
  return (b, x) => {
    smoother.before(b, x, residual);
    restrict(parents, block, residual, coarseResidual!);
    below(coarseResidual!, correction!);
    prolong(parents, block, correction!, x);
    smoother.after(b, x);
  };
}

function restrict(parents: Int32Array, block: number, fine: Float64Array, coarse: Float64Array): void {
  coarse.fill(0);
  for (let i = 0; i < block; i++) {
    for (let row = 0; row < parents.length; row++)
      if (parents[row]! >= 0) coarse[block * parents[row]! + i]! += fine[block * row + i]!;
  }
}

function prolong(parents: Int32Array, block: number, coarse: Float64Array, fine: Float64Array): void {
  for (let i = 0; i < block; i++) {
    for (let row = 0; row < parents.length; row++)
      if (parents[row]! >= 0) fine[block * row + i]! += coarse[block * parents[row]! + i]!;
  }
}

/** Two cycles, combined so that the residual is orthogonal to both. This makes up for the constant prolongation. */
function twice(rows: BlockRows, cycle: Cycle): Cycle {
  if (globalCount(rows) <= DIRECT_ROWS) return cycle;
  const { communicator } = rows.halo;
  const length = rows.block * rows.count;
  const second = new Float64Array(rows.block * rows.width);
  const [image, secondImage, rest] = [new Float64Array(length), new Float64Array(length), new Float64Array(length)];
  const dot = (a: Float64Array, b: Float64Array): number => localDot(a, b, length);
  const total = (sums: Float64Array): Float64Array =>
    communicator.size > 1 ? communicator.allReduce(sums, 'sum') : sums;
  const [firstSums, secondSums] = [new Float64Array(2), new Float64Array(4)];
  return (b, x) => {
    cycle(b, x);
    multiply(rows, x, image);
    firstSums[0] = dot(x, image);
    firstSums[1] = dot(x, b);
    const first = total(firstSums);
    const energy = first[0]!;
    if (!(energy > 0)) return;
    const step = first[1]! / energy;
    for (let i = 0; i < length; i++) rest[i] = b[i]! - step * image[i]!;

    cycle(rest, second);
    multiply(rows, second, secondImage);
    secondSums[0] = dot(second, secondImage);
    secondSums[1] = dot(x, secondImage);
    secondSums[2] = dot(second, image);
    secondSums[3] = dot(second, rest);
    const sums = total(secondSums);
    const overlap = sums[1]! / energy;
    const secondEnergy = sums[0]! - overlap * sums[2]!;
    const secondStep = secondEnergy > 1e-12 * Math.abs(sums[0]!) ? sums[3]! / secondEnergy : 0;
    for (let i = 0; i < length; i++) x[i] = (step - secondStep * overlap) * x[i]! + secondStep * second[i]!;
  };
}

function gathered(rows: BlockRows): Cycle {
  const { whole, first } = gatherRows(rows);
  const { block, count, halo } = rows;
  const cycle = cycleOf(whole);
  const all = new Float64Array(block * whole.count);
  return (b, x) => {
    cycle(gatherAll(halo, b.subarray(0, block * count)), all);
    x.set(all.subarray(block * first, block * (first + count)));
  };
}

function direct({ count, block, starts, columns, entries }: BlockRows): Cycle {
  const size = block * count;
  const factors = new DenseFactors(size, block);
  for (let row = 0, at = 0; row < count; row++) {
    for (let k = starts[row]!; k < starts[row + 1]!; k++) {
      for (let i = 0; i < block; i++)
        for (let j = 0; j < block; j++)
          factors.entries[size * (block * row + i) + block * columns[k]! + j]! += entries[at++]!;
    }
  }
  factors.factor();
  return (b, x) => {
    for (let i = 0; i < size; i++) x[i] = b[i]!;
    factors.solve(x);
  };
}
