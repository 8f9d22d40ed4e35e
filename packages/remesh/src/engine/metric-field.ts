import { badMetric, checkMetricLength } from '../checks.js';
import type { Metric } from '../options.js';
import { determinant, mapEigenvalues, setIsotropic, squaredLength } from '../tensor.js';
import type { Background } from './background.js';
import { content } from './euclid.js';
import type { WorkMesh } from './work-mesh.js';

/** About as many points are taken to estimate the number of cells. */
const SAMPLES = 20_000;

/** The metric anywhere in the domain. Between the input's vertices the logarithms of their tensors are interpolated. */
export class MetricField {
  /** After `evaluate`. */
  readonly tensor: Float64Array;
  density = 0;
  private readonly point: Float64Array;
  private readonly logs: Float64Array | undefined;

  /** It sets the tensors of the mesh's vertices. `name` says how a message calls a vertex. */
  constructor(
    private readonly mesh: WorkMesh,
    private readonly background: Background,
    private readonly metric: Metric,
    name: (vertex: number) => string,
  ) {
    const { dimension, tensorSize, vertexCount } = mesh;
    const tensor = (this.tensor = new Float64Array(tensorSize));
    this.point = new Float64Array(dimension);
    if (typeof metric !== 'function') {
      checkMetricLength(metric, vertexCount, dimension);
      this.logs = new Float64Array(vertexCount * tensorSize);
    }
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      if (typeof metric === 'function') {
        this.take(vertex);
        this.call(metric, mesh.cells.first[vertex]! >= 0);
      } else {
        const size = metric.length === vertexCount ? metric[vertex]! : undefined;
        if (size === undefined) for (let i = 0; i < tensorSize; i++) tensor[i] = metric[vertex * tensorSize + i]!;
        if (!this.accept(size)) {
          if (mesh.cells.first[vertex]! < 0) continue;
          throw badMetric(name(vertex), size, tensor);
        }
        this.logs!.set(tensor, vertex * tensorSize);
        mapEigenvalues(dimension, this.logs!, vertex * tensorSize, Math.log);
      }
      this.store(vertex);
    }
  }

  /** Gives a vertex the metric at its place, which is in or near a cell. */
  update(vertex: number, cell: number): void {
    const { host } = this.mesh.cells;
    this.take(vertex);
    if (typeof this.metric === 'function') this.call(this.metric);
    else this.interpolate((host[cell] = this.background.locate(this.point, host[cell]!)));
    this.store(vertex);
  }

  /** How many regular cells of unit edges fill the mesh as it is now, by sampling each cell. */
  idealCells(): number {
    const { dimension, top, points, cells, density } = this.mesh;
    const { point } = this;
    const unit = Math.sqrt((top + 1) / 2 ** top) / [1, 1, 2, 6, 24][top]!;
    const samples = Math.ceil(SAMPLES / cells.count);
    const weights = new Float64Array(top + 1);
    let [total, drawn] = [0, 0];
    for (let cell = 0; cell < cells.end; cell++) {
      if (!cells.isLive(cell)) continue;
      const at = cell << cells.shift;
      let sum = 0;
      for (let sample = 0; sample < samples; sample++) {
        drawWeights(++drawn, weights);
        if (this.logs && top === dimension) {
          // The density is the exponential of a linear function in each cell of the input.
          let log = 0;
          for (let k = 0; k <= top; k++) log += weights[k]! * Math.log(density[cells.corners[at + k]!]!);
          sum += Math.exp(log);
          continue;
        }
        point.fill(0);
        for (let k = 0; k <= top; k++)
          for (let i = 0; i < dimension; i++)
            point[i]! += weights[k]! * points[dimension * cells.corners[at + k]! + i]!;
        if (typeof this.metric === 'function') this.call(this.metric);
        else this.interpolate(this.background.locate(point, cells.host[cell]!));
        sum += top === dimension ? this.density : this.densityAlong(at);
      }
      total += (sum / samples) * content(dimension, points, cells.corners, at, top + 1);
    }
    return total / unit;
  }

  /** A triangle's area in the current tensor, over its plain area. */
  private densityAlong(at: number): number {
    const { points, cells } = this.mesh;
    const { corners } = cells;
    const square = (from: number, to: number): number => {
      for (let i = 0; i < 3; i++)
        this.point[i] = points[3 * corners[at + to]! + i]! - points[3 * corners[at + from]! + i]!;
      return squaredLength(3, this.tensor, 0, this.point);
    };
    const [uu, vv, ww] = [square(0, 1), square(0, 2), square(1, 2)];
    return Math.sqrt(Math.max(4 * uu * vv - (uu + vv - ww) ** 2, 0)) / (4 * content(3, points, corners, at, 3)) || 0;
  }

  private take(vertex: number): void {
    const { dimension, points } = this.mesh;
    for (let i = 0; i < dimension; i++) this.point[i] = points[dimension * vertex + i]!;
  }

  private store(vertex: number): void {
    const { tensors, tensorSize, density } = this.mesh;
    for (let i = 0; i < tensorSize; i++) tensors[vertex * tensorSize + i] = this.tensor[i]!;
    density[vertex] = this.density;
  }

  private interpolate(simplex: number): void {
    const { dimension, tensorSize } = this.mesh;
    const { corners, shift, size, weights } = this.background;
    const { tensor } = this;
    for (let i = 0; i < tensorSize; i++) {
      let sum = 0;
      for (let k = 0; k < size; k++)
        sum += weights[k]! * this.logs![corners[(simplex << shift) + k]! * tensorSize + i]!;
      tensor[i] = sum;
    }
    let trace = 0;
    for (let i = 0; i < dimension; i++) trace += tensor[(i * (i + 3)) / 2]!;
    this.density = Math.exp(trace / 2);
    mapEigenvalues(dimension, tensor, 0, Math.exp);
  }

  private call(metric: Exclude<Metric, ArrayLike<number>>, isNeeded = true): void {
    for (let i = 0; i < this.tensor.length; i++) this.tensor[i] = 0;
    const result = metric(this.point, this.tensor);
    // An arrow function that ends in an assignment to the tensor returns a number too.
    const size = typeof result === 'number' && this.tensor[0] === 0 ? result : undefined;
    if (!this.accept(size) && isNeeded) throw badMetric(`(${this.point.join(', ')})`, size, this.tensor);
  }

  /** Takes a size, or else what is in `tensor`, and tells whether it is a metric. */
  private accept(size: number | undefined): boolean {
    const { dimension } = this.mesh;
    if (size !== undefined) setIsotropic(dimension, this.tensor, 0, 1 / (size * size));
    this.density = Math.sqrt(determinant(dimension, this.tensor, 0));
    return this.density > 0 && this.density < Infinity && (size === undefined || size > 0);
  }
}

const STRIDES = [2, 3, 5, 7, 11].map(Math.sqrt);

/** The n-th of a sequence of points that spreads evenly over a simplex, and is the same in every run. */
export function drawWeights(n: number, out: Float64Array): void {
  let sum = 0;
  for (let k = 0; k < out.length; k++) sum += out[k] = -Math.log(1 - ((n * STRIDES[k]!) % 1));
  for (let k = 0; k < out.length; k++) out[k]! /= sum;
}
