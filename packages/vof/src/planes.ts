import type { Forest } from '@coppice/kernel';
import { dotAt } from '@coppice/scheme';
import { isMixed } from './checks.js';
import { cutOffset } from './cut.js';
import { FRAME, cutFrame } from './frames.js';
import { stencilOf, type Stencil } from './stencils.js';

/** A cell's plane, in its reference cube: a unit normal out of the liquid, and the offset of `cutVolume`. */
export const PLANE = 4;

const MOST_ITERATIONS = 12;
/** In radians: the turn by which slopes are measured, the largest step, and the step that ends the search. */
const [PROBE, LONGEST, SETTLED] = [1e-7, 0.5, 1e-4];

/**
 * Pilliod and Puckett's (2004) least-squares reconstruction: of the planes that leave a cell its own fraction, the one
 * that, carried on, comes nearest to the fractions around it. It needs no grid of equal cells, and finds a flat
 * surface exactly.
 */
class PlaneFit {
  readonly normal = new Float64Array(3);
  private readonly trial = new Float64Array(3);
  /** Two unit vectors across the normal. */
  private readonly tangents = new Float64Array(6);
  private weights = new Float64Array(0);
  /** By member: the misfit of the normal, and of the normal turned a little along each tangent. */
  private misfits = [this.weights, this.weights, this.weights];
  private fraction = 0;

  constructor(
    private readonly stencil: Stencil,
    private readonly fractions: Float64Array,
    private readonly dimension: number,
  ) {}

  fit(cell: number): void {
    this.stencil.moveTo(cell);
    this.fraction = this.fractions[cell]!;
    this.guess();
    let cost = this.measure(this.normal, this.misfits[0]!);
    for (let iteration = 0; cost > 0 && iteration < MOST_ITERATIONS; iteration++) {
      const better = this.improve(cost);
      if (!(better < cost)) break;
      cost = better;
    }
  }

  /** Weighs the members, and starts from the direction in which the fraction falls, as Youngs does. */
  private guess(): void {
    const { normal, fractions, dimension } = this;
    const { count, members, shapes } = this.stencil;
    if (this.weights.length < count) {
      this.weights = new Float64Array(2 * count);
      this.misfits = this.misfits.map(() => new Float64Array(2 * count));
    }
    normal.fill(0);
    for (let member = 0, at = 0; member < count; member++, at += FRAME) {
      const squaredDistance = dotAt(shapes, at, shapes, at);
      const size =
        (dotAt(shapes, at + 3, shapes, at + 3) +
          dotAt(shapes, at + 6, shapes, at + 6) +
          dotAt(shapes, at + 9, shapes, at + 9)) /
        dimension;
      // Several small neighbours count together as one of the cell's own size.
      const share = Math.min(1, size);
      // Far neighbours count little, since a curved surface has left the plane there.
      this.weights[member] = Math.sqrt(share) / squaredDistance;
      const fall = (share * (this.fraction - fractions[members[member]!]!)) / squaredDistance;
      for (let i = 0; i < 3; i++) normal[i]! += fall * shapes[at + i]!;
    }
    if (!normalise(normal, 0)) normal.fill(0).fill(1, 0, 1);
  }

  /** Writes each member's weighted misfit under the plane with that normal, and returns the sum of their squares. */
  private measure(normal: Float64Array, misfits: Float64Array): number {
    const { fractions, weights } = this;
    const { count, members, shapes } = this.stencil;
    const offset = cutOffset(normal[0]!, normal[1]!, normal[2]!, this.fraction);
    let cost = 0;
    for (let member = 0; member < count; member++) {
      misfits[member] =
        weights[member]! * (cutFrame(normal, 0, offset, shapes, FRAME * member) - fractions[members[member]!]!);
      cost += misfits[member]! ** 2;
    }
    return cost;
  }

  /** One step of Gauss and Newton, halved until it helps. Returns the new cost, or NaN if the search is over. */
  private improve(cost: number): number {
    const { misfits, trial, normal } = this;
    const here = misfits[0]!;
    const first = misfits[1]!;
    const second = this.dimension === 3 ? misfits[2]! : here;
    this.findTangents();
    this.measure(this.turned(PROBE, 0), first);
    if (this.dimension === 3) this.measure(this.turned(0, PROBE), second);
    let aa = 0;
    let ab = 0;
    let bb = 0;
    let ar = 0;
    let br = 0;
    for (let member = 0; member < this.stencil.count; member++) {
      const a = (first[member]! - here[member]!) / PROBE;
      const b = (second[member]! - here[member]!) / PROBE;
      aa += a * a;
      ab += a * b;
      bb += b * b;
      ar += a * here[member]!;
      br += b * here[member]!;
    }
    // The damping keeps the step finite where the neighbours say nothing of one direction.
    const damping = 1e-8 * (aa + bb);
    const determinant = (aa + damping) * (bb + damping) - ab * ab;
    const along = (ab * br - (bb + damping) * ar) / determinant;
    const across = (ab * ar - (aa + damping) * br) / determinant;
    const length = Math.sqrt(along * along + across * across);
    for (let step = Math.min(length, LONGEST); step > 0; step = step > SETTLED ? step / 2 : 0) {
      const found = this.measure(this.turned((along * step) / length, (across * step) / length), here);
      if (!(found < cost)) continue;
      normal.set(trial);
      return step > SETTLED ? found : NaN;
    }
    return NaN;
  }

  private findTangents(): void {
    const { normal, tangents } = this;
    const steep = Math.abs(normal[2]!) > 0.7;
    tangents[0] = steep ? 0 : -normal[1]!;
    tangents[1] = steep ? -normal[2]! : normal[0]!;
    tangents[2] = steep ? normal[1]! : 0;
    normalise(tangents, 0);
    for (let i = 0; i < 3; i++)
      tangents[3 + i] = normal[(i + 1) % 3]! * tangents[(i + 2) % 3]! - normal[(i + 2) % 3]! * tangents[(i + 1) % 3]!;
  }

  private turned(along: number, across: number): Float64Array {
    const { normal, tangents, trial } = this;
    for (let i = 0; i < 3; i++) trial[i] = normal[i]! + along * tangents[i]! + across * tangents[3 + i]!;
    normalise(trial, 0);
    return trial;
  }
}

/** Returns false for a vector without a direction. */
export function normalise(vector: Float64Array, at: number): boolean {
  const length = Math.sqrt(dotAt(vector, at, vector, at));
  for (let i = at; i < at + 3; i++) vector[i]! /= length;
  return length > 0;
}

/** Writes the plane of each local cell that holds both fluids, or of those that `wanted` flags. Collective. */
export function findPlanes(
  forest: Forest,
  fractions: Float64Array,
  planes: Float64Array,
  wanted?: Uint8Array,
): Float64Array {
  const stencil = stencilOf(forest);
  const fit = new PlaneFit(stencil, stencil.ghosts.extend(fractions), forest.mesh.dimension);
  const { normal } = fit;
  for (let cell = 0; cell < forest.cellCount; cell++) {
    if (!isMixed(fractions[cell]!) || wanted?.[cell] === 0) continue;
    fit.fit(cell);
    planes.set(normal, PLANE * cell);
    planes[PLANE * cell + 3] = cutOffset(normal[0]!, normal[1]!, normal[2]!, fractions[cell]!);
  }
  return planes;
}
