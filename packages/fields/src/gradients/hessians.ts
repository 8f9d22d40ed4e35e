import { lagrangeBasis } from '@coppice/scheme';
import { cellsOf, type Field, type NodeField } from '../field.js';
import { gradients } from './gradients.js';
import { leastSquaresOf, type LeastSquares } from './least-squares.js';
import { Moments } from './moments.js';

const MOST_RINGS = 5;
/** The independent share of each monomial that ends the search for more rings, and that which the last ring must reach. */
const [GOOD, USABLE] = [0.03, 1e-8];
/** A step shorter than this share of its length is rounding. Left in, it would pass for a direction of its own. */
const ROUNDING = 1e-12;

const byDimension: Moments[] = [];

/** Around each cell, the values in some rings of face neighbours. A cell pools its neighbours' clouds to gain a ring. */
class Clouds {
  sums: Float64Array;
  private spare: Float64Array;
  /** The value from which each cell's cloud is measured, extended as by the links. */
  private readonly origins: Float64Array;
  private readonly step = new Float64Array(4);

  constructor(
    field: Field,
    private readonly fit: LeastSquares,
    readonly moments: Moments,
  ) {
    const { links } = fit;
    this.sums = new Float64Array(moments.width * links.firstImage);
    this.spare = new Float64Array(this.sums.length);
    this.origins = links.extend(field.nodes === undefined ? field.values : this.sowNodes(field));
    if (field.nodes === undefined) for (let at = 0; at < this.sums.length; at += moments.width) this.sums[at] = 1;
  }

  /** Only the flagged cells' clouds hold afterwards. Collective. */
  grow(flags: Uint8Array): void {
    const { sums, spare, moments, step, origins } = this;
    const { links, centroids } = this.fit;
    const { starts, others } = links;
    const { width } = moments;
    links.ghosts.exchange(sums);
    spare.set(sums);
    for (let cell = 0; cell < flags.length; cell++) {
      if (flags[cell] === 0) continue;
      for (let link = starts[cell]!; link < starts[cell + 1]!; link++) {
        const other = others[link]!;
        const original = links.unturnedOriginal(other);
        if (original < 0) continue;
        for (let axis = 0; axis < 3; axis++) step[axis] = centroids[3 * other + axis]! - centroids[3 * cell + axis]!;
        step[3] = origins[other]! - origins[cell]!;
        const noise = ROUNDING * (Math.abs(step[0]!) + Math.abs(step[1]!) + Math.abs(step[2]!));
        for (let axis = 0; axis < 3; axis++) if (Math.abs(step[axis]!) < noise) step[axis] = 0;
        moments.add(sums, width * original, step, spare, width * cell);
      }
    }
    [this.sums, this.spare] = [spare, sums];
  }

  /** Starts each cloud with the cell's nodes. Hanging ones hold no value of their own. Returns the origins. */
  private sowNodes({ nodes, values }: NodeField): Float64Array {
    const { cells, cellStarts, cellNodes, order, independentCount } = nodes;
    const { moments, step } = this;
    const { centroids } = this.fit;
    const origins = new Float64Array(cells.cellCount);
    const lone = new Float64Array(moments.width).fill(1, 0, 1);
    cells.forEachCell((cell) => {
      const { index, corners } = cell;
      const { points } = lagrangeBasis(cell.shapeId, order);
      const first = cellStarts[index]!;
      origins[index] = values[cellNodes[first]!]!;
      for (let i = 0; i < cellStarts[index + 1]! - first; i++) {
        if (cellNodes[first + i]! >= independentCount) continue;
        if (3 * i >= corners.length) cell.pointAt(points[3 * i]!, points[3 * i + 1]!, points[3 * i + 2]!, step);
        for (let axis = 0; axis < 3; axis++)
          step[axis] = (corners[3 * i + axis] ?? step[axis]!) - centroids[3 * index + axis]!;
        step[3] = values[cellNodes[first + i]!]! - origins[index];
        moments.add(lone, 0, step, this.sums, moments.width * index);
      }
    });
    return origins;
  }
}

/** Whether a line mesh leaves the x axis, or a surface the xy plane. Collective. */
function liesInSpace({ centroids, links }: LeastSquares): boolean {
  const { starts, others, cells } = links;
  let leaves = false;
  for (let axis = cells.mesh.dimension; axis < 3; axis++) {
    for (let cell = 0; cell < cells.cellCount; cell++) {
      for (let link = starts[cell]!; link < starts[cell + 1]!; link++) {
        const [from, to] = [3 * cell, 3 * others[link]!];
        const along = Math.abs(centroids[to]! - centroids[from]!) + Math.abs(centroids[to + 1]! - centroids[from + 1]!);
        if (Math.abs(centroids[to + axis]! - centroids[from + axis]!) > 1e-6 * along) leaves = true;
      }
    }
  }
  return cells.communicator.allReduce(Float64Array.of(Number(leaves)), 'max')[0] === 1;
}

/**
 * The nine second derivatives of a scalar field in each local cell, from a quadratic that is fitted to as few rings of
 * neighbours as pin it down. Prouvost takes the gradient of the gradient, but on tets that misses by more than its own
 * size. It serves only where no fit is possible: on surfaces in space, and on meshes under three cells thick. Collective.
 */
export function hessians(field: Field): Float64Array {
  const { cellCount, communicator, mesh } = cellsOf(field);
  const fit = leastSquaresOf(cellsOf(field));
  const found = new Float64Array(9 * cellCount);
  const open = new Uint8Array(cellCount).fill(1);
  if (!liesInSpace(fit)) {
    const moments = (byDimension[mesh.dimension] ??= new Moments(mesh.dimension));
    const clouds = new Clouds(field, fit, moments);
    const fewestRings = field.nodes === undefined ? 2 : 1;
    let growing: Uint8Array = open.slice();
    for (let rings = 1; rings <= MOST_RINGS; rings++) {
      clouds.grow(growing);
      if (rings < fewestRings) continue;
      const least = rings < MOST_RINGS ? GOOD : USABLE;
      for (let cell = 0; cell < cellCount; cell++)
        if (open[cell] === 1 && moments.fit(clouds.sums, moments.width * cell, least, found, 9 * cell)) open[cell] = 0;
      if (communicator.allReduce(Float64Array.of(Number(open.includes(1))), 'max')[0] === 0) return found;
      growing = fit.links.spread(open, MOST_RINGS - rings - 1);
    }
  }
  const second = fit.gradients(fit.links.extendVectors(gradients(field)), 3);
  for (let at = 0; at < found.length; at++) if (open[Math.floor(at / 9)] === 1) found[at] = second[at]!;
  return found;
}
