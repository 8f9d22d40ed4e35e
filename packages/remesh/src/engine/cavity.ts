import { IntList } from '@coppice/kernel';
import type { Domain } from './domain.js';
import { orientation } from './euclid.js';
import type { Measure } from './measure.js';
import { ALL_SWEEPS, type WorkMesh } from './work-mesh.js';

/** On a curved patch a new simplex may lean this far from the input (25°), or as far as those that it replaces. */
export const GOOD_FIT = 0.9;
/** Below this cosine between a new simplex and the one that it replaces, the surface folds (van Aken 2020). */
export const FOLD = 0.14;

/** A sum of these is ruled by the worst cells. Of two fillings of equal quality, the one with fewer cells costs less. */
const costOf = (fullness: number): number => 1 / (fullness * fullness) - 1;

/**
 * The one operator that changes the topology (Caplan 2019): it removes the simplices around a vertex a, or around an
 * edge ab, and joins a vertex p to the rim of the hole. Each simplex that lacks p gives way to a copy with p for a, and
 * one with p for b. The same is done in every layer, so the features follow, with their groups and directions.
 *
 * It is a collapse if there is no b, a split if p is new, and otherwise a swap. The loops in which `from` is a and then b
 * go through those copies. Each method has its own, since they are the hottest of the remesher and leave early.
 */
export class Cavity {
  a = -1;
  b = -1;
  readonly cells = new IntList(64);
  private readonly star = new IntList(64);
  private readonly rim = new IntList(64);
  private readonly trial = new Int32Array(5);

  constructor(
    private readonly mesh: WorkMesh,
    private readonly domain: Domain,
    private readonly measure: Measure,
  ) {}

  /** `b` is -1 for the cavity of a vertex. Tells whether there is one. */
  open(a: number, b: number): boolean {
    this.a = a;
    this.b = b;
    return this.mesh.cells.around(a, b, this.cells) > 0;
  }

  /** The least fullness of the cells in the cavity. */
  worst(): number {
    let least = Infinity;
    for (let i = 0; i < this.cells.length; i++)
      least = Math.min(least, this.mesh.cells.fullness[this.cells.values[i]!]!);
    return least;
  }

  /** The least fullness of the cells that would fill it, or -1 as soon as one is not above `floor`. */
  worstWith(p: number, floor: number): number {
    const { cells } = this.mesh;
    const { trial, a, b } = this;
    let least = Infinity;
    for (let i = 0; i < this.cells.length; i++) {
      const cell = this.cells.values[i]!;
      if (cells.has(cell, p)) continue;
      for (let from = a; from >= 0; from = from === a ? b : -1) {
        cells.copy(cell, from, p, trial);
        const fullness = this.measure.fullness(trial, 0);
        if (!(fullness > floor)) return -1;
        if (fullness < least) least = fullness;
      }
    }
    return least === Infinity && !this.domain.hasCurves ? -1 : least;
  }

  /**
   * Whether the cells have an edge above `length` that may never be split: one on a curved wall, or one beside a frozen
   * edge. Such an edge holds up its neighbours in turn, so with `isFarFelt` a frozen edge anywhere in the mesh counts.
   */
  isHeldAbove(length: number, isFarFelt: boolean): boolean {
    const { corners, shift, size } = this.mesh.cells;
    let isHeld = isFarFelt && this.domain.frozenEdges > 0;
    for (let n = 0; n < this.cells.length && !isHeld; n++)
      for (let at = this.cells.values[n]! << shift, i = 0; i < size; i++)
        isHeld ||= this.domain.isHeld(corners[at + i]!);
    for (let n = 0; n < this.cells.length && (isHeld || this.domain.hasCurves); n++)
      for (let at = this.cells.values[n]! << shift, i = 1; i < size; i++)
        for (let j = 0; j < i; j++) {
          const [a, b] = [corners[at + i]!, corners[at + j]!];
          if (this.measure.length(a, b) <= length) continue;
          const k = this.domain.layerOf(a, b);
          if (isHeld || (k < this.mesh.top && this.domain.isCurved(k, this.domain.carrier))) return true;
        }
    return false;
  }

  /** The sum of the costs of the cells in the cavity. */
  cost(): number {
    let sum = 0;
    for (let i = 0; i < this.cells.length; i++) sum += costOf(this.mesh.cells.fullness[this.cells.values[i]!]!);
    return sum;
  }

  /** The same for the cells that would fill it, or Infinity once it passes `budget` or a cell is not above `floor`. */
  costWith(p: number, floor: number, budget: number): number {
    const { cells } = this.mesh;
    const { trial, a, b } = this;
    let sum = 0;
    for (let i = 0; i < this.cells.length; i++) {
      const cell = this.cells.values[i]!;
      if (cells.has(cell, p)) continue;
      for (let from = a; from >= 0; from = from === a ? b : -1) {
        cells.copy(cell, from, p, trial);
        const fullness = this.measure.fullness(trial, 0);
        if (!(fullness > floor && (sum += costOf(fullness)) < budget)) return Infinity;
      }
    }
    return sum;
  }

  /** Whether the mesh would stay valid. Among flat patches, positive volumes are enough for that. */
  admits(p: number): boolean {
    const { dimension, top, points, cells, layers } = this.mesh;
    const { trial, a, b, star } = this;
    for (let i = 0; i < this.cells.length && top === dimension; i++) {
      const cell = this.cells.values[i]!;
      if (cells.has(cell, p)) continue;
      for (let from = a; from >= 0; from = from === a ? b : -1) {
        cells.copy(cell, from, p, trial);
        if (!(orientation(dimension, points, trial, 0) > 0)) return false;
      }
    }
    if (!this.domain.hasCurves && top === dimension) return true;
    let isCurved = top < dimension;
    for (let k = 1; k < dimension; k++) {
      layers[k]!.around(a, b, star);
      for (let i = 0; i < star.length; i++) isCurved ||= this.domain.isCurved(k, star.values[i]!);
    }
    if (!isCurved) return this.cells.length > 1 || b < 0 || cells.first[p]! < 0;
    for (let k = 1; k <= top; k++) {
      if (layers[k]!.around(a, b, star) === 0) continue;
      if (this.doublesAnEdge(k, p) || (k < dimension && !this.followsPatches(k, p))) return false;
    }
    return true;
  }

  fill(p: number): void {
    const { top, layers, pending } = this.mesh;
    const { trial, a, b, domain } = this;
    for (let k = top; k >= 1; k--) {
      const layer = layers[k]!;
      const star = k === top ? this.cells : this.star;
      if (k < top) layer.around(a, b, star);
      for (let i = 0; i < star.length; i++) {
        const old = star.values[i]!;
        for (let from = layer.has(old, p) ? -1 : a; from >= 0; from = from === a ? b : -1) {
          layer.copy(old, from, p, trial);
          const host = domain.isCurved(k, old) ? domain.hostOf(k, trial, 0, layer.host[old]!) : layer.host[old]!;
          const added = layer.add(trial, layer.source[old]!, host);
          if (k < top) continue;
          layer.fullness[added] = this.measure.fullness(trial, 0);
          for (let j = 0; j <= top; j++) pending[trial[j]!] = ALL_SWEEPS;
        }
        layer.remove(old);
      }
    }
  }

  /** Whether p would be joined to a vertex of the star that it is joined to elsewhere already. */
  private doublesAnEdge(k: number, p: number): boolean {
    const layer = this.mesh.layers[k]!;
    const { star, rim } = this;
    this.mesh.listVertices(layer, star, this.a, this.b, rim);
    for (let i = 0; i < rim.length; i++) {
      const vertex = rim.values[i]!;
      // On a seam, another rank may have that edge.
      const isOnSeam = this.mesh.seam[p]! >= 0 && this.mesh.seam[vertex]! >= 0;
      let isInStar = vertex === p || (!isOnSeam && layer.withEdge(p, vertex) < 0);
      for (let j = 0; j < star.length && !isInStar; j++)
        isInStar = layer.has(star.values[j]!, p) && layer.has(star.values[j]!, vertex);
      if (!isInStar) return true;
    }
    return false;
  }

  private followsPatches(k: number, p: number): boolean {
    const layer = this.mesh.layers[k]!;
    const { star, trial, domain, a, b } = this;
    const isSplit = this.mesh.cells.first[p]! < 0;
    let after = 1;
    for (let i = 0; i < star.length; i++) {
      const old = star.values[i]!;
      for (let from = layer.has(old, p) ? -1 : a; from >= 0; from = from === a ? b : -1) {
        layer.copy(old, from, p, trial);
        if (!(domain.agreement(k + 1, layer.corners, old << layer.shift, trial) > FOLD)) return false;
        if (!isSplit && domain.isCurved(k, old)) after = Math.min(after, domain.fit(k, trial, 0, layer.host[old]!));
      }
    }
    if (after >= GOOD_FIT) return true;
    for (let i = 0; i < star.length; i++) {
      const old = star.values[i]!;
      if (domain.isCurved(k, old) && domain.fit(k, layer.corners, old << layer.shift, layer.host[old]!) <= after)
        return true;
    }
    return false;
  }
}
