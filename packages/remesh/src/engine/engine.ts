import { InputError, LimitError } from '@coppice/scheme';
import { checkOption } from '../checks.js';
import type { Metric, RemeshOptions, RemeshReport } from '../options.js';
import { Domain, type Bend } from './domain.js';
import { content, orientation } from './euclid.js';
import { findFeatures, type FeatureRules } from './features.js';
import { measureOf } from './measure.js';
import { MetricField } from './metric-field.js';
import { Parts } from './parts.js';
import { reportOn } from './report.js';
import { Schedule } from './schedule.js';
import { Sweeps } from './sweeps.js';
import { Twins } from './twins.js';
import type { WorkMesh } from './work-mesh.js';

/** What the engine must know of its input, beside the simplices. */
export interface Problem extends Pick<FeatureRules, 'labelOf' | 'isBent'> {
  readonly source: string;
  readonly bend?: Bend | undefined;
  /** The matrices of the motions in `mesh.images`. */
  readonly turns?: readonly Float64Array[];
  /** How many of the edges that the mesh starts with, from the first, stay as they are. */
  readonly frozenEdges: number;
  cellLabel(cell: number): number;
  vertexLabel(vertex: number): number;
  /** Called when the features and the metric are known and nothing has changed yet. */
  onStart?(): void;
}

/** Adds a cell of the input, turned if need be so that its volume is positive. Tells whether it has a volume. */
export function addCell(mesh: WorkMesh, corners: Int32Array): boolean {
  const { dimension, top, points } = mesh;
  const volume =
    top === dimension ? orientation(dimension, points, corners, 0) : content(dimension, points, corners, 0, top + 1);
  if (volume < 0) [corners[0], corners[1]] = [corners[1]!, corners[0]!];
  mesh.cells.add(corners);
  return Math.abs(volume) > 0;
}

/** Remeshes in place. */
export function runEngine(mesh: WorkMesh, problem: Problem, metric: Metric, options: RemeshOptions): RemeshReport {
  const { angle = 40, passes = 8, maxCells = 20e6, onProgress } = options;
  checkOption('angle', angle, typeof angle === 'number' && angle >= 0 && angle <= 80, 'degrees from 0 to 80');
  checkOption(
    'passes',
    passes,
    Number.isInteger(passes) && passes >= 1 && passes <= 1000,
    'a whole number from 1 to 1000',
  );
  checkOption('maxCells', maxCells, typeof maxCells === 'number' && maxCells >= 1, 'a positive number');
  const { source } = problem;
  const { cells } = mesh;

  const patches = findFeatures(mesh, {
    // In 4D no patch is curved: every kink stays.
    angle: mesh.dimension === 4 ? 1e-10 : Math.max((angle * Math.PI) / 180, 1e-10),
    labelOf: problem.labelOf,
    isBent: problem.isBent,
    overlap: (first, second) =>
      new InputError(
        `${source}: cells ${problem.cellLabel(first)} and ${problem.cellLabel(second)} overlap, since one is inverted ` +
          'or both are the same. Mend the mesh before remeshing it.',
      ),
  });
  const domain = new Domain(mesh, patches, problem.frozenEdges, problem.bend);
  const name = (vertex: number): string => `vertex ${problem.vertexLabel(vertex)} of ${source}`;
  const field = new MetricField(mesh, domain.backgrounds[mesh.top]!, metric, name);
  // Places in the arrays of corners are 32-bit integers.
  const limit = Math.floor(Math.min(maxCells, (2 ** 30) >> cells.shift));
  const wanted = field.idealCells();
  if (!(wanted <= limit))
    throw new LimitError(
      'cells',
      `${source}: the metric asks for about ${wanted.toPrecision(2)} cells, and the limit is ${limit}. Give larger sizes.`,
    );

  problem.onStart?.();
  const measure = measureOf(mesh);
  // Round-off may hide the volume of a sliver, which is known to be positive.
  for (let cell = 0; cell < cells.end; cell++)
    cells.fullness[cell] = Math.max(measure.fullness(cells.corners, cell << cells.shift) || 0, 1e-18);
  const twins = problem.turns?.length ? new Twins(mesh, domain, field, measure, problem.turns) : undefined;
  const sweeps = new Sweeps(mesh, domain, field, measure, twins, Math.ceil(1.25 * Math.max(limit, cells.count)));
  const schedule = new Schedule(mesh, sweeps, new Parts(mesh, options.communicator), (pass) =>
    onProgress?.({ pass, passes, cells: cells.count }),
  );
  const fits = schedule.resize();
  // The input may have been too coarse to sample a function well.
  const idealCells = fits || typeof metric !== 'function' ? wanted : field.idealCells();
  schedule.improve(passes, idealCells, fits);
  return reportOn(mesh, measure, idealCells);
}
