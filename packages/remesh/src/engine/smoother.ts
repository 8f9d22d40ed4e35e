import { grown, IntList } from '@coppice/kernel';
import { solve, squaredLength } from '../tensor.js';
import { FOLD, GOOD_FIT } from './cavity.js';
import type { Domain } from './domain.js';
import { bearing, orientation } from './euclid.js';
import type { Measure } from './measure.js';
import type { MetricField } from './metric-field.js';
import type { Twins } from './twins.js';
import { ALL_SWEEPS, type WorkMesh } from './work-mesh.js';

/** Edges between these lengths cost nothing. */
const SHORT = 0.78;
const LONG = 1.3;
/** The longest step, and the shortest that is worth taking, in the metric. */
const MAX_STEP = 0.4;
const MIN_STEP = 0.015;
const OVERSHOOT = 1.4;
/** A cell may get worse for the sake of the others only down to this fullness. */
const SAFE = 0.3;
/** After a step this long, the neighbours are looked at again. */
const WAKE = 0.04;

/** How far a length is outside the free range, as a share of it: negative if it is too short. */
const excess = (length: number): number =>
  length > LONG ? 1 - LONG / length : length < SHORT ? length / SHORT - 1 : 0;

/**
 * Moves one vertex by a step of Newton's method. The energy is the sum of 1 / fullness² over its cells, which the worst
 * of them rule, and of the squared excess of its edges' lengths.
 */
export class Smoother {
  /** How much the lengths count beside the shapes. */
  tension = 0;
  private readonly ball = new IntList(64);
  private readonly rim = new IntList(64);
  private readonly features = new IntList(16);
  private fullness = new Float64Array(64);
  private bearings = new Float64Array(48);
  private readonly force = new Float64Array(4);
  private readonly hessian = new Float64Array(10);
  private readonly step = new Float64Array(4);
  private readonly vector = new Float64Array(4);
  private readonly edge = new Float64Array(4);
  private readonly tangents = new Float64Array(12);
  private readonly reduced = new Float64Array(10);
  /** The vertex's point, tensor and density. */
  private readonly saved = new Float64Array(15);

  constructor(
    private readonly mesh: WorkMesh,
    private readonly domain: Domain,
    private readonly field: MetricField,
    private readonly measure: Measure,
    private readonly twins: Twins | undefined,
  ) {}

  /** Tells whether the vertex moved. One whose cells all have the fullness `enough` is left. */
  smooth(vertex: number, enough: number): boolean {
    const { mesh, ball, rim, step, saved } = this;
    const { dimension, cells, tensorSize, tensors, points } = mesh;
    const k = mesh.freedom[vertex]!;
    if (k === 0 || mesh.seam[vertex]! >= 0) return false;
    cells.around(vertex, -1, ball);
    let worst = 1;
    for (let i = 0; i < ball.length; i++) worst = Math.min(worst, cells.fullness[ball.values[i]!]!);
    if (worst >= enough) return false;
    mesh.listVertices(cells, ball, vertex, -1, rim);
    const before = this.assemble(vertex);
    if (!this.findStep(vertex, k)) return false;
    const reach = Math.sqrt(squaredLength(dimension, tensors, vertex * tensorSize, step));
    if (!(reach > MIN_STEP * Math.min(1, 4 * worst))) return false;

    for (let i = 0; i < dimension; i++) saved[i] = points[dimension * vertex + i]!;
    for (let i = 0; i < tensorSize; i++) saved[4 + i] = tensors[tensorSize * vertex + i]!;
    saved[14] = mesh.density[vertex]!;
    const fit = k < dimension ? this.surveyPatches(vertex, true) : 1;
    for (let share = Math.min(OVERSHOOT, MAX_STEP / reach), tries = 0; tries < 2; share /= 3, tries++) {
      for (let i = 0; i < dimension; i++) points[dimension * vertex + i] = saved[i]! + share * step[i]!;
      this.settle(vertex, k);
      const gain = this.gain(vertex, before, worst);
      if (!(gain > 0)) continue;
      if (k < dimension && this.surveyPatches(vertex, false) < Math.min(fit, GOOD_FIT)) continue;
      if (k < mesh.top && this.twins?.move(vertex, saved, gain, SAFE) === false) continue;
      for (let i = 0; i < ball.length; i++) cells.fullness[ball.values[i]!] = this.fullness[i]!;
      if (k === mesh.top)
        for (let i = 1; i < ball.length && k === dimension; i++)
          cells.host[ball.values[i]!] = cells.host[ball.values[0]!]!;
      mesh.origin[vertex] = -1;
      mesh.pending[vertex] = ALL_SWEEPS;
      if (share * reach > WAKE) for (let i = 0; i < rim.length; i++) mesh.pending[rim.values[i]!] = ALL_SWEEPS;
      return true;
    }
    for (let i = 0; i < dimension; i++) points[dimension * vertex + i] = saved[i]!;
    for (let i = 0; i < tensorSize; i++) tensors[tensorSize * vertex + i] = saved[4 + i]!;
    mesh.density[vertex] = saved[14]!;
    return false;
  }

  /** Returns the energy, and sets its negative gradient and a positive definite estimate of its Hessian. */
  private assemble(vertex: number): number {
    const { mesh, measure, ball, rim, force, hessian, vector, edge, tension } = this;
    const { dimension, cells, tensors, tensorSize } = mesh;
    const { lift, pull } = measure;
    for (let i = 0; i < dimension; i++) force[i] = 0;
    for (let i = 0; i < tensorSize; i++) hessian[i] = 0;
    let energy = 0;
    let stiffness = 0;
    for (let n = 0; n < ball.length; n++) {
      const cell = ball.values[n]!;
      const at = cell << cells.shift;
      let corner = 0;
      while (cells.corners[at + corner] !== vertex) corner++;
      measure.slopes(cells.corners, at, corner);
      const weight = 1 / (cells.fullness[cell]! * cells.fullness[cell]!);
      energy += weight;
      stiffness += 2 * weight * measure.stiffness;
      for (let i = 0, entry = 0; i < dimension; i++) {
        const slope = (vector[i] = lift[i]! - pull[i]!);
        force[i]! += 2 * weight * slope;
        for (let j = 0; j <= i; j++)
          hessian[entry++]! += 2 * weight * (lift[i]! * lift[j]! - pull[i]! * pull[j]! + 2 * slope * vector[j]!);
      }
    }
    for (let n = 0; n < rim.length && tension > 0; n++) {
      const over = excess(measure.length(vertex, rim.values[n]!));
      if (over === 0) continue;
      energy += tension * over * over;
      measure.between(vertex, rim.values[n]!, edge);
      const scale = 1 / squaredLength(dimension, tensors, vertex * tensorSize, edge);
      multiply(dimension, tensors, vertex * tensorSize, edge, vector);
      for (let i = 0, entry = 0; i < dimension; i++) {
        force[i]! += 2 * tension * over * (vector[i]! *= scale);
        for (let j = 0; j <= i; j++) hessian[entry++]! += 2 * tension * vector[i]! * vector[j]!;
      }
    }
    for (let i = 0; i < tensorSize; i++) hessian[i]! += stiffness * tensors[vertex * tensorSize + i]!;
    return energy;
  }

  /** Solves for the step, along the edges of one of the vertex's simplices if it is on a patch. */
  private findStep(vertex: number, k: number): boolean {
    const { dimension, layers } = this.mesh;
    const { force, hessian, step, tangents, reduced, edge, vector } = this;
    for (let i = 0; i < dimension; i++) step[i] = k === dimension ? force[i]! : 0;
    if (k === dimension) return solve(dimension, hessian, step);
    const { first, corners, shift } = layers[k]!;
    for (let at = (first[vertex]! >> shift) << shift, n = 0, entry = 0; n < k; at++) {
      if (corners[at] === vertex) continue;
      this.measure.between(vertex, corners[at]!, edge);
      for (let i = 0; i < dimension; i++) tangents[4 * n + i] = edge[i]!;
      multiply(dimension, hessian, 0, edge, vector);
      for (let j = 0; j <= n; j++) reduced[entry++] = dot(dimension, tangents, 4 * j, vector);
      n++;
    }
    for (let n = 0; n < k; n++) vector[n] = dot(dimension, tangents, 4 * n, force);
    if (!solve(k, reduced, vector)) return false;
    for (let n = 0; n < k; n++) for (let i = 0; i < dimension; i++) step[i]! += vector[n]! * tangents[4 * n + i]!;
    return true;
  }

  /** Puts a vertex that has moved back onto its patch, and gives it the metric there. */
  private settle(vertex: number, k: number): void {
    const layer = this.mesh.layers[k]!;
    const carrier = layer.first[vertex]! >> layer.shift;
    if (this.domain.isCurved(k, carrier)) this.domain.project(vertex, k, carrier);
    this.field.update(vertex, this.ball.values[0]!);
  }

  /** How far the energy has fallen, or 0 if a cell is too poor. */
  private gain(vertex: number, before: number, worst: number): number {
    const { dimension, top, cells, points } = this.mesh;
    const { ball, rim, measure, tension } = this;
    if (this.fullness.length < ball.length) this.fullness = grown(this.fullness, ball.length);
    const floor = Math.min(worst, SAFE);
    let energy = 0;
    for (let i = 0; i < ball.length; i++) {
      const at = ball.values[i]! << cells.shift;
      const fullness = (this.fullness[i] = measure.fullness(cells.corners, at));
      if (!(fullness > 0 && fullness >= floor)) return 0;
      energy += 1 / (fullness * fullness);
    }
    for (let i = 0; i < rim.length && tension > 0; i++)
      energy += tension * excess(measure.length(vertex, rim.values[i]!)) ** 2;
    if (!(energy < before)) return 0;
    for (let i = 0; i < ball.length && top === dimension; i++)
      if (!(orientation(dimension, points, cells.corners, ball.values[i]! << cells.shift) > 0)) return 0;
    return before - energy;
  }

  /**
   * The least fit of the simplices around a vertex to their patches. It notes their bearings before a move, and after
   * it gives -1 if one has turned over.
   */
  private surveyPatches(vertex: number, isBefore: boolean): number {
    const { dimension, top, layers, points } = this.mesh;
    const { features, domain, vector } = this;
    let least = 1;
    for (let k = 1, n = 0; k < dimension && (domain.hasCurves || top < dimension); k++) {
      const layer = layers[k]!;
      layer.around(vertex, -1, features);
      for (let i = 0; i < features.length; i++, n += 3) {
        const simplex = features.values[i]!;
        bearing(dimension, points, layer.corners, simplex << layer.shift, k + 1, vector);
        if (n + 3 > this.bearings.length) this.bearings = grown(this.bearings, n + 3);
        if (isBefore) for (let j = 0; j < 3; j++) this.bearings[n + j] = vector[j]!;
        else if (!(dot(3, this.bearings, n, vector) > FOLD)) return -1;
        if (domain.isCurved(k, simplex))
          least = Math.min(least, domain.fit(k, layer.corners, simplex << layer.shift, layer.host[simplex]!));
      }
    }
    return least;
  }
}

function dot(dimension: number, vectors: Float64Array, at: number, other: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < dimension; i++) sum += vectors[at + i]! * other[i]!;
  return sum;
}

function multiply(dimension: number, tensors: Float64Array, at: number, vector: Float64Array, out: Float64Array): void {
  for (let i = 0; i < dimension; i++) {
    out[i] = 0;
    for (let j = 0; j <= i; j++, at++) {
      out[i]! += tensors[at]! * vector[j]!;
      if (j < i) out[j]! += tensors[at]! * vector[i]!;
    }
  }
}
