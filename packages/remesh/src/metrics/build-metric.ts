import { dimensionOf, type CoarseMesh, type DataArray, type MeshData } from '@coppice/kernel';
import { InputError, LimitError, SHAPES } from '@coppice/scheme';
import { checkOption } from '../checks.js';
import type { Metric, RemeshOptions } from '../options.js';
import { remesh } from '../remesh.js';
import { mapEigenvalues, tensorSize } from '../tensor.js';
import { eigenvaluesOf, intersect } from './algebra.js';
import { CellCount } from './cell-count.js';
import { EdgeGraph } from './edge-graph.js';
import { curvatureTensors } from './from-curvature.js';
import { fieldTensors } from './from-fields.js';
import { grade } from './gradation.js';
import { asMetric, interpolating, sampleAt, samplerOf, type Sampler } from './sampler.js';

/** What `buildMetric` makes a metric of. In each direction, the least size that any source asks for counts. */
export interface MetricOptions extends Pick<RemeshOptions, 'keep' | 'angle' | 'maxCells' | 'onNote' | 'communicator'> {
  readonly metrics?: readonly Metric[] | undefined;
  /** Values at the mesh's vertices, to be resolved. Each field is scaled to a range of 1. */
  readonly fields?: readonly DataArray[] | undefined;
  /** For `fields`: by their Hessians, which is the default, or by the errors along the edges (Sari et al. 2018). */
  readonly criterion?: 'hessian' | 'edges' | undefined;
  /** For Hessians: the p of the Lp norm of the error. The default is 2. Higher ones favour the strongest features. */
  readonly norm?: number | undefined;
  /** Resolves a curved surface or boundary: the angle in degrees between it and an edge. 4 is usual. */
  readonly curvature?: number | undefined;
  /**
   * About how many cells the result has, kept ones included. It scales the sizes of `fields`, and without those all
   * sizes. With `fields` the default is the mesh's own count.
   */
  readonly targetCells?: number | undefined;
  readonly minSize?: number | undefined;
  readonly maxSize?: number | undefined;
  /** The most that cells are stretched. The default is 100 for the sizes of `fields`, and no limit for others. */
  readonly maxAspect?: number | undefined;
  /** The most that sizes grow from one cell to the next. The default is 1.2. */
  readonly gradation?: number | 'none' | undefined;
}

function checkOptions(options: MetricOptions): void {
  const { metrics = [], fields = [], curvature, targetCells, minSize = 0, maxSize, gradation, criterion } = options;
  const rules: [keyof MetricOptions, (value: number) => boolean, string][] = [
    ['norm', (p) => p >= 1, '1 or more'],
    ['curvature', (angle) => angle > 0 && angle <= 45, 'degrees above 0, and at most 45'],
    ['targetCells', (count) => count >= 1, '1 or more'],
    ['minSize', (size) => size > 0 && size < Infinity, 'a positive size'],
    ['maxSize', (size) => size > 0 && size >= minSize, 'a positive size, no less than the least'],
    ['maxAspect', (ratio) => ratio >= 1, '1 or more'],
    ['gradation', (ratio) => gradation === 'none' || ratio > 1, "a ratio above 1, or 'none'"],
    ['criterion', () => criterion === 'hessian' || criterion === 'edges', "'hessian' or 'edges'"],
  ];
  for (const [name, holds, wanted] of rules)
    if (options[name] !== undefined) checkOption(name, options[name], holds(options[name] as number), wanted);
  if (metrics.length + fields.length === 0 && (curvature ?? targetCells ?? maxSize) === undefined)
    throw new InputError('No sizes are asked for. Give a metric, a field, a curvature, a target or a greatest size.');
}

function intersection(dimension: number, samplers: readonly Sampler[]): Sampler | undefined {
  const other = new Float64Array(tensorSize(dimension));
  if (samplers.length < 2) return samplers[0];
  return (point, tensor, vertex) => {
    samplers[0]!(point, tensor, vertex);
    for (let i = 1; i < samplers.length; i++) {
      samplers[i]!(point, other, vertex);
      intersect(dimension, tensor, 0, other);
    }
  };
}

/** The sources of a metric, in a part that a target scales and a part that it does not. */
class Sources {
  private readonly scaled: Sampler;
  private readonly fixed: Sampler | undefined;
  private readonly other: Float64Array;

  constructor(
    private readonly input: EdgeGraph,
    private readonly options: MetricOptions,
  ) {
    const { data, dimension, diagonal } = input;
    const {
      metrics = [],
      fields = [],
      curvature,
      angle = 40,
      criterion = 'hessian',
      norm = 2,
      maxAspect = 100,
    } = options;
    const given = metrics.map((metric) => samplerOf(input, metric));
    if (curvature !== undefined) {
      const tensors = curvatureTensors(input, (curvature * Math.PI) / 180, (angle * Math.PI) / 180);
      given.push(interpolating(data, dimension, tensors));
    }
    const all = intersection(dimension, given);
    this.fixed = fields.length > 0 ? all : undefined;
    this.scaled =
      fields.length > 0
        ? interpolating(data, dimension, fieldTensors(input, fields, { criterion, norm, maxAspect }))
        : (all ?? samplerOf(input, () => diagonal));
    this.other = new Float64Array(tensorSize(dimension));
  }

  /** The metric anywhere, within its limits, but not graded. */
  at(scale: number): Sampler {
    const { dimension, diagonal } = this.input;
    const { fields = [], minSize = 0, maxAspect = Infinity } = this.options;
    // Where a field is linear, it asks for cells without bound.
    const { maxSize = fields.length > 0 ? Math.max(diagonal, minSize) : Infinity } = this.options;
    const isLimited = minSize > 0 || maxSize < Infinity || maxAspect < Infinity;
    let floor = 0;
    const limit = (value: number): number => Math.min(Math.max(value, floor, maxSize ** -2), minSize ** -2);
    return (point, tensor, vertex) => {
      this.scaled(point, tensor, vertex);
      for (let i = 0; i < tensor.length; i++) tensor[i]! *= scale;
      if (this.fixed !== undefined) {
        this.fixed(point, this.other, vertex);
        intersect(dimension, tensor, 0, this.other);
      }
      if (maxAspect < Infinity)
        floor = Math.min(eigenvaluesOf(dimension, tensor, 0)[0]!, minSize ** -2) / maxAspect ** 2;
      if (isLimited) mapEigenvalues(dimension, tensor, 0, limit);
    };
  }

  /** The graded metric at the vertices of a mesh of the domain, scaled from `scale` on until it asks for the target. */
  fit(graph: EdgeGraph, scale: number, target: number | undefined) {
    const { gradation = 1.2, keep = [] } = this.options;
    const counter = new CellCount(graph, keep);
    const half = dimensionOf(graph.data) / 2;
    if (target !== undefined && target <= counter.kept)
      throw new InputError(
        `${graph.data.source ?? 'mesh'}: ${counter.kept} cells stay as they are, so a target of ${target} cannot be met.`,
      );
    let [slope, lastMiss, step] = [half, 0, 0];
    // Limits and gradation bend the count away from a power of the scale, so the secant method finds it.
    for (let round = 0; ; round++) {
      const tensors = sampleAt(graph, this.at(scale), graph === this.input);
      const plain = counter.of(tensors);
      const isFirstGuess = round === 0 && target !== undefined && scale === 1;
      const isGraded = gradation !== 'none' && !isFirstGuess && grade(graph, tensors, gradation);
      const cells = isGraded ? counter.of(tensors) : plain;
      const miss = target === undefined ? 0 : Math.log((target - counter.kept) / cells);
      const isStuck = round > 4 && Math.abs(miss - lastMiss) < 1e-4;
      if (!isFirstGuess && (Math.abs(miss) < 0.01 || isStuck || round === 16))
        return { tensors, scale, isGraded, cells, plain };
      if (round > 1) slope = Math.min(half, Math.max(half / 8, (lastMiss - miss) / step || half));
      [lastMiss, step] = [miss, miss / slope];
      scale *= Math.exp(step);
    }
  }
}

/**
 * Makes one metric for `remesh` or `moveNodes` out of sizes, tensors, fields and curvature. It is an array of tensors,
 * unless a source is a function. A function is graded and counted on a trial mesh, since the input may not resolve it.
 */
export function buildMetric(mesh: MeshData | CoarseMesh, options: MetricOptions): Metric {
  checkOptions(options);
  const data = 'data' in mesh ? mesh.data : mesh;
  const { metrics = [], fields = [], gradation, keep, angle, maxCells = 20e6, onNote, communicator } = options;
  const { targetCells = fields.length > 0 ? data.shapes.length : undefined } = options;
  const checkCount = (cells: number): void => {
    if (cells <= maxCells) return;
    const cause = `the metric asks for about ${cells.toPrecision(2)} cells, and the limit is ${Math.floor(maxCells)}`;
    throw new LimitError('cells', `${data.source ?? 'mesh'}: ${cause}. Ask for fewer cells or larger sizes.`);
  };
  checkCount(targetCells ?? 0);
  const input = new EdgeGraph(data);
  const sources = new Sources(input, options);
  const hasFunction = metrics.some((metric) => typeof metric === 'function');
  if (hasFunction && gradation === 'none' && targetCells === undefined) return asMetric(input, sources.at(1));

  const top = dimensionOf(data);
  const counter = new CellCount(input, keep ?? []);
  const canRemesh =
    top > 1 && data.shapes.some((id) => SHAPES[id]!.dimension === top && SHAPES[id]!.corners.length === top + 1);
  let [graph, scale] = [input, 1];
  if (hasFunction && canRemesh) {
    if (fields.length > 0) ({ scale } = sources.fit(input, scale, targetCells));
    else if (targetCells !== undefined)
      scale = (Math.max(targetCells - counter.kept, 1) / counter.sampled(sources.at(1))) ** (2 / top);
    graph = new EdgeGraph(
      remesh(mesh, asMetric(input, sources.at(scale)), { keep, angle, maxCells, communicator, passes: 1 }).mesh,
    );
  }
  const fitted = sources.fit(graph, scale, targetCells);
  checkCount(fitted.cells);
  if (gradation === undefined && targetCells === undefined && metrics.length > 0 && fitted.cells > 1.1 * fitted.plain) {
    const more = Math.round(100 * (fitted.cells / fitted.plain - 1));
    const message = `The sizes grow faster than the default gradation of 1.2 allows, which adds ${more} % of cells. The gradation none takes them as they are.`;
    onNote?.({ kind: 'remark', code: 'graded', message });
  }
  if (!hasFunction) return fitted.tensors;
  if (!fitted.isGraded) return asMetric(input, sources.at(fitted.scale));
  return asMetric(input, interpolating(graph.data, graph.dimension, fitted.tensors));
}
