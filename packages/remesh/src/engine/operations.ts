import { IntList } from '@coppice/kernel';
import { squaredLength } from '../tensor.js';
import { Cavity } from './cavity.js';
import type { Domain } from './domain.js';
import type { Measure } from './measure.js';
import type { MetricField } from './metric-field.js';
import type { Twins } from './twins.js';
import type { WorkMesh } from './work-mesh.js';

/** What an operation may leave behind. */
export interface Limits {
  /** New edges are between these lengths, unless they replace a worse one. */
  readonly shortest: number;
  readonly longest: number;
  /** The worst new cell has this fullness, or else `keeps` times that of the worst old one. */
  readonly floor: number;
  readonly keeps: number;
  /** A swap may multiply the cost of its cells by this. */
  readonly cost: number;
}

/** No cell is made flatter than this, unless it replaces a flatter one. */
const FLAT = 1e-9;
/** Nor flatter than this by a split beside a longer edge that must stay. */
const FAIR = 0.15;
/** An edge longer than this is split at almost any price. */
const URGENT = 4;
/** Vertices give way to the split of an edge on a curved wall that is longer than this. */
const FAR_TOO_LONG = 2.2;

/** Splits, collapses and swaps of single edges. Each tells whether it changed the mesh. */
export class Operations {
  private readonly cavity: Cavity;
  private readonly rim = new IntList(64);
  private readonly star = new IntList(16);
  private readonly candidates = new IntList(16);
  private readonly edge = new Float64Array(4);

  constructor(
    private readonly mesh: WorkMesh,
    private readonly domain: Domain,
    private readonly field: MetricField,
    private readonly measure: Measure,
    private readonly twins: Twins | undefined,
  ) {
    this.cavity = new Cavity(mesh, domain, measure);
  }

  split(a: number, b: number, length: number, limits: Limits): boolean {
    const { mesh, cavity, rim, measure, domain } = this;
    const k = domain.layerOf(a, b);
    if (k === 0 || !cavity.open(a, b)) return false;
    const isCurvedWall = k < mesh.top && domain.isCurved(k, domain.carrier);
    const p = mesh.addVertex(k);
    this.placeOnEdge(p, k, this.shareOf(a, b, length));
    mesh.listVertices(mesh.cells, cavity.cells, a, b, rim);
    // A feature, or a very long edge, cannot wait for the cells beside it to make room.
    const shortest = length > URGENT ? 0 : k < mesh.top ? limits.shortest / 2 : limits.shortest;
    let isGood = true;
    for (let i = 0; i < rim.length && isGood; i++) isGood = measure.length(p, rim.values[i]!) >= shortest;
    const worst = isGood ? cavity.worstWith(p, length > URGENT ? 1e-4 * cavity.worst() : this.floorOf(limits)) : -1;
    // Beside a longer edge that must stay, each split would flatten the cells for good.
    isGood =
      worst > 0 && (worst >= Math.min(FAIR, cavity.worst()) || !cavity.isHeldAbove(1.2 * length, worst < FAIR / 5));
    if (isGood && cavity.admits(p) && this.commit(k, b, p, limits)) return true;
    // A split that must improve its cells is optional, and nothing gives way to it.
    const isBlocked = isCurvedWall && limits.keeps <= 1 && (length > FAR_TOO_LONG || cavity.worstWith(p, 0) < 0);
    mesh.vertexCount--;
    return isBlocked && this.makeRoom(limits) && this.split(a, b, length, limits);
  }

  /** Removes whichever end leaves the better cells. */
  collapse(a: number, b: number, limits: Limits): boolean {
    const { cavity, mesh } = this;
    if (mesh.cells.withEdge(a, b) < 0) return false;
    const k = this.domain.layerOf(a, b);
    if (k === 0) return false;
    const first = mesh.freedom[a] === k && mesh.seam[a]! < 0 ? this.worstWithout(a, b, limits, 0) : -1;
    const second = mesh.freedom[b] === k && mesh.seam[b]! < 0 ? this.worstWithout(b, a, limits, first) : -1;
    const kept = second > 0 && cavity.admits(a) ? a : first > 0 && cavity.open(a, -1) && cavity.admits(b) ? b : -1;
    return kept >= 0 && this.commit(k, kept, kept, limits);
  }

  /** Replaces an edge by those from the best vertex around it. `length` is the edge's own. */
  swap(a: number, b: number, length: number, limits: Limits): boolean {
    const { mesh, cavity, rim, candidates } = this;
    const k = this.domain.layerOf(a, b);
    if (k < 2 || !cavity.open(a, b)) return false;
    mesh.listVertices(mesh.cells, cavity.cells, a, b, rim);
    if (k < mesh.top) {
      mesh.layers[k]!.around(a, b, this.star);
      mesh.listVertices(mesh.layers[k]!, this.star, a, b, candidates);
    }
    const from = k < mesh.top ? candidates : rim;
    // On a surface, and where the cells around the edge leave one way to fill the hole, all vertices give the same.
    const count = k === 2 || (mesh.top === 3 && rim.length === 3) ? 1 : from.length;
    let best = -1;
    const floor = this.floorOf(limits);
    let budget = limits.cost * cavity.cost();
    for (let i = 0; i < count; i++) {
      const p = from.values[i]!;
      const cost = cavity.costWith(p, floor, budget);
      if (cost === Infinity) continue;
      if (!this.joinsWithin(p, Math.min(limits.shortest, length), Math.max(limits.longest, length))) continue;
      best = p;
      budget = cost;
    }
    return best >= 0 && cavity.admits(best) && this.commit(k, b, best, limits);
  }

  /** Removes a vertex of `rim` that is on no curved wall, since it may lie between a wall's edge and the true wall. */
  private makeRoom(limits: Limits): boolean {
    const { mesh, cavity, domain } = this;
    for (const vertex of this.rim.view().slice()) {
      const k = mesh.freedom[vertex]!;
      if (k === 0 || mesh.seam[vertex]! >= 0 || domain.isOnCurvedWall(vertex)) continue;
      cavity.open(vertex, -1);
      mesh.listVertices(mesh.cells, cavity.cells, vertex, -1, this.rim);
      let best = -1;
      let floor = Math.min(0.01, cavity.worst() / 10);
      for (const other of this.rim.view()) {
        const worst = domain.layerOf(vertex, other) === k ? cavity.worstWith(other, floor) : -1;
        if (worst > 0) [best, floor] = [other, worst];
      }
      if (best >= 0 && cavity.admits(best) && this.commit(k, best, best, limits)) return true;
    }
    return false;
  }

  /** Fills the cavity from p, if its twins can follow. `b` is the other end of its edge, which is in layer k. */
  private commit(k: number, b: number, p: number, limits: Limits): boolean {
    const { cavity, twins } = this;
    if (twins && k < this.mesh.top && !this.twinsFollow(twins, b, p, limits)) return false;
    cavity.fill(p);
    return true;
  }

  private twinsFollow(twins: Twins, b: number, p: number, limits: Limits): boolean {
    // The twins' cells need not get better, so long as they stay fair.
    const lenient = { ...limits, floor: Math.min(limits.floor, 0.3), keeps: Math.min(limits.keeps, 1) };
    return twins.follow(this.cavity, this.cavity.a, b, p, (cavity) => this.floorOf(lenient, cavity));
  }

  private floorOf({ floor, keeps }: Limits, cavity = this.cavity): number {
    const worst = cavity.worst();
    return Math.max(Math.min(floor, keeps * worst), Math.min(FLAT, worst), 0);
  }

  private worstWithout(a: number, b: number, limits: Limits, rival: number): number {
    const { mesh, cavity } = this;
    cavity.open(a, -1);
    mesh.listVertices(mesh.cells, cavity.cells, a, b, this.rim);
    for (let i = 0; i < this.rim.length; i++) {
      const other = this.rim.values[i]!;
      const length = this.measure.length(b, other);
      if (length > limits.longest && length > this.measure.length(a, other) * 1.05 && mesh.cells.withEdge(b, other) < 0)
        return -1;
    }
    return cavity.worstWith(b, Math.max(this.floorOf(limits), rival));
  }

  /** Whether the new edges from p to the rim have lengths in this range. */
  private joinsWithin(p: number, shortest: number, longest: number): boolean {
    for (let i = 0; i < this.rim.length; i++) {
      const other = this.rim.values[i]!;
      if (other === p) continue;
      const length = this.measure.length(p, other);
      if ((length < shortest || length > longest) && this.mesh.cells.withEdge(p, other) < 0) return false;
    }
    return true;
  }

  /** Where to split: at the middle in the metric (Linn and Awruch 2013), but so that both parts can end in unit edges. */
  private shareOf(a: number, b: number, length: number): number {
    const { dimension, tensors, tensorSize } = this.mesh;
    const edge = this.measure.between(a, b, this.edge);
    const ratio = Math.sqrt(
      squaredLength(dimension, tensors, b * tensorSize, edge) / squaredLength(dimension, tensors, a * tensorSize, edge),
    );
    const pieces = Math.max(Math.round(length), 2);
    const part = Math.floor(pieces / 2) / pieces;
    return Math.abs(ratio - 1) < 1e-3 ? part : Math.log(1 + part * (ratio - 1)) / Math.log(ratio);
  }

  private placeOnEdge(p: number, k: number, share: number): void {
    const { dimension, points, top } = this.mesh;
    const { a, b, cells } = this.cavity;
    for (let i = 0; i < dimension; i++)
      points[dimension * p + i] =
        points[dimension * a + i]! + share * (points[dimension * b + i]! - points[dimension * a + i]!);
    const carrier = k < top ? this.domain.carrier : cells.values[0]!;
    if (this.domain.isCurved(k, carrier)) this.domain.project(p, k, carrier);
    this.field.update(p, cells.values[0]!);
    const { host } = this.mesh.cells;
    if (k === top) for (let i = 1; i < cells.length; i++) host[cells.values[i]!] = host[cells.values[0]!]!;
  }
}
