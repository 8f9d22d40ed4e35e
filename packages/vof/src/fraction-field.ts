import { cellField, type CellField } from '@coppice/fields';
import type { CellMesh } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { checkedForest } from './checks.js';
import { cutVolume } from './cut.js';
import { FRAME, writeDuals, writeFrame } from './frames.js';

/** By dimension, how often a cell at the surface is halved. The last boxes are cut by planes. */
const HALVINGS = [0, 0, 5, 3];
/** Corners are sampled just inside their box, so that a function which jumps at a face does not wet its far side. */
const REACH = 1 - 1e-6;

/** Measures the part of a cell in which a function is negative. */
class Sampler {
  liquid = 0;
  volume = 0;
  /** By halving, the corners of the box that is being looked at. */
  readonly boxes: Float64Array[];
  private readonly frame = new Float64Array(FRAME);
  private readonly duals = new Float64Array(9);
  private readonly point = new Float64Array(3);
  private readonly slopes = new Float64Array(3);

  constructor(
    private readonly distance: (x: number, y: number, z: number) => number,
    private readonly dimension: number,
  ) {
    this.boxes = Array.from({ length: HALVINGS[dimension]! + 1 }, () => new Float64Array(24));
  }

  add(halving: number): void {
    const { frame, slopes, point, dimension } = this;
    const box = this.boxes[halving]!;
    const count = 1 << dimension;
    writeFrame(box, 0, dimension, frame, 0);
    const centre = this.distance(frame[0]!, frame[1]!, frame[2]!);
    let change = 0;
    let mean = 0;
    slopes.fill(0);
    for (let corner = 0; corner < count; corner++) {
      for (let i = 0; i < 3; i++) point[i] = frame[i]! + REACH * (box[3 * corner + i]! - frame[i]!);
      const value = centre + (this.distance(point[0]!, point[1]!, point[2]!) - centre) / REACH;
      change = Math.max(change, Math.abs(value - centre));
      mean += value / count;
      for (let axis = 0; axis < dimension; axis++) slopes[axis]! += (((corner >> axis) & 1 ? 2 : -2) * value) / count;
    }
    // The margin catches a surface that bulges into the box between its corners.
    const near = Math.abs(centre) < 2 * change;
    if (near && halving + 1 < this.boxes.length) {
      for (let child = 0; child < count; child++) {
        this.halve(box, child, this.boxes[halving + 1]!);
        this.add(halving + 1);
      }
      return;
    }
    const volume = writeDuals(frame, 0, dimension, this.duals);
    // Simpson's rule for the function's mean, which takes up most of the surface's curvature.
    const share = near ? cutVolume(slopes[0]!, slopes[1]!, slopes[2]!, -(2 * centre + mean) / 3) : Number(centre < 0);
    this.volume += volume;
    this.liquid += Number.isFinite(centre + mean) ? share * volume : NaN;
  }

  /** Moves the corners halfway to one of them, axis by axis. */
  private halve(box: Float64Array, child: number, out: Float64Array): void {
    out.set(box);
    for (let bit = 1; bit < 1 << this.dimension; bit *= 2) {
      for (let corner = 0; corner < 1 << this.dimension; corner++) {
        if (((corner ^ child) & bit) === 0) continue;
        for (let i = 0; i < 3; i++) out[3 * corner + i] = 0.5 * (out[3 * corner + i]! + out[3 * (corner ^ bit) + i]!);
      }
    }
  }
}

/**
 * The share of each cell in which `distance` is negative: a volume fraction. The function should behave like the signed
 * distance from the liquid's surface. The cells must be a forest of quads or hexes. Collective.
 */
export function fractionField(
  cells: CellMesh,
  name: string,
  distance: (x: number, y: number, z: number) => number,
): CellField {
  const sampler = new Sampler(distance, checkedForest(cells).mesh.dimension);
  return cellField(cells, name, (cell) => {
    sampler.liquid = sampler.volume = 0;
    sampler.boxes[0]!.set(cell.corners);
    sampler.add(0);
    if (!Number.isNaN(sampler.liquid)) return sampler.liquid / sampler.volume;
    throw new InputError(`The distance for "${name}" is no finite number near (${cell.x}, ${cell.y}, ${cell.z}).`);
  });
}
