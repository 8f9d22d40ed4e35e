import {
  SHAPES,
  uniform,
  type Adjacency,
  type Cell,
  type CellMesh,
  type CellReport,
  type Communicator,
  type Forest,
  type ShapeName,
  type TransitionMesh,
} from '@coppice/facade';
import type { ElementScheme } from '@coppice/scheme';
import { formatCount, formatCounts, formatTable, leafRows, MEASURES, rounded } from '@coppice/terminal';
import { countLevels, nonZero } from '../counts.js';

/** What `coppice refine --json` prints. All but `ranks` and `seconds` is the same on any number of ranks. */
export interface Report extends Census {
  readonly ranks: readonly { readonly leaves: number; readonly ghosts: number }[];
  readonly seconds: Readonly<Record<string, number>>;
}

interface Census {
  readonly dimension: number;
  readonly trees: number;
  readonly schemes: readonly string[];
  readonly leaves: number;
  readonly leavesPerLevel: Readonly<Record<string, number>>;
  readonly cells: number;
  readonly cellsByShape: Readonly<Partial<Record<ShapeName, number>>>;
  readonly subelements: number;
  /** How many are flat, tangled or inverted. All are checked. */
  readonly invalidCells: number;
  /** Inverted cells count against it. */
  readonly volume: number;
  /** The worst values among the cells that were measured. */
  readonly quality: { readonly scaledJacobian: number; readonly aspectRatio: number; readonly cellsMeasured: number };
}

/** Quality costs far more than counting, so in a larger mesh it is measured on a sample of at most this size. */
const QUALITY_SAMPLE = 1_000_000;

/** Past this many cells, the volume of a straight mesh is taken from its trees, which the cells fill exactly. */
const VOLUME_LIMIT = 10_000_000;

/** From this level on, the rounding of coordinates may tell equal cells apart. */
const COPIED_LEVELS = 10;

/** Adds to a sum that is kept as [value, lost part], so that the order of the terms does not show (Knuth's two-sum). */
function add(sum: Float64Array, term: number): void {
  const total = sum[0]! + term;
  const kept = total - sum[0]!;
  sum[1]! += sum[0]! - (total - kept) + (term - kept);
  sum[0] = total;
}

/** Every rank's numbers, by rank. */
function gather(communicator: Communicator, values: Float64Array): Float64Array[] {
  const parts = communicator.allGather(new Uint8Array(values.buffer));
  return parts.map(({ buffer, byteOffset }) => new Float64Array(buffer, byteOffset, values.length));
}

export function countByRank(forest: Forest, ghost: Adjacency | 'none' = 'face'): Report['ranks'] {
  const ghosts = ghost === 'none' || forest.communicator.size === 1 ? 0 : forest.ghosts(ghost).count;
  const counts = gather(forest.communicator, Float64Array.of(forest.leafCount, ghosts));
  return counts.map((pair) => ({ leaves: pair[0]!, ghosts: pair[1]! }));
}

/** A stride that shares no factor with the usual numbers of children, so that the sample meets every kind of child. */
function sampleStride(cells: number): number {
  let stride = Math.ceil(cells / QUALITY_SAMPLE);
  while ([2, 3, 5].some((prime) => stride % prime === 0)) stride++;
  return stride;
}

/**
 * Tells whether a cell is a shifted copy of one that it was asked about before. In a straight triangle or tet, all leaves of
 * one level and type are.
 */
function copyTest({ mesh }: CellMesh): (cell: Cell) => boolean {
  if (mesh.geometry !== undefined) return () => false;
  let tree = -1;
  let simplex: ElementScheme | undefined;
  /** By level, a bit for each type. */
  const seen = new Int32Array(COPIED_LEVELS);
  return (cell) => {
    if (cell.tree !== tree) {
      const scheme = mesh.schemeOf((tree = cell.tree));
      const { shape, stack } = scheme;
      simplex = stack === undefined && shape.corners.length === shape.dimension + 1 ? scheme : undefined;
      seen.fill(0);
    }
    if (cell.scheme !== simplex || cell.subelement >= 0 || cell.type >= 32 || cell.level >= COPIED_LEVELS) return false;
    const wasSeen = (seen[cell.level]! >> cell.type) & 1;
    seen[cell.level]! |= 1 << cell.type;
    return wasSeen === 1;
  };
}

/** Counts and measures the cells in one pass. Collective. */
export function takeCensus(cells: CellMesh, { invalidCells, invertedVolume }: CellReport, quality: boolean): Census {
  // A sample could miss the worst cells.
  const measuresAll = quality || invalidCells > 0;
  const { mesh, communicator, globalCellCount } = cells;
  const stride = measuresAll ? 1 : sampleStride(globalCellCount);
  const shapes = new Float64Array(SHAPES.length);
  const volume = new Float64Array(2);
  const worst = Float64Array.of(Infinity, Infinity);
  const measuresTrees = !measuresAll && globalCellCount > VOLUME_LIMIT && mesh.geometry === undefined;
  const measure = (cell: Cell): void => {
    // The areas of shells beside solids are no part of the volume.
    if (!mesh.mixed || SHAPES[cell.shapeId]!.dimension === mesh.dimension) add(volume, cell.volume);
  };
  if (measuresTrees) uniform(mesh, 0, { communicator }).forEachCell(measure);
  const subelements = (cells as Partial<TransitionMesh>).subelementCount ?? 0;
  let untilSample = (stride - (cells.firstCell % stride)) % stride;
  const isOneShape = new Set(mesh.schemes.flatMap(({ rule }) => rule.types.map(({ shape }) => shape))).size === 1;
  const countsShapes = subelements > 0 || !isOneShape;
  if (!countsShapes) shapes[mesh.schemes[0]!.shape.id] = cells.cellCount;
  const isCopy = copyTest(cells);
  cells.forEachCell((cell) => {
    if (countsShapes) shapes[cell.shapeId]!++;
    if (!measuresTrees) measure(cell);
    if (untilSample-- > 0) return;
    untilSample = stride - 1;
    if (!measuresAll && isCopy(cell)) return;
    worst[0] = Math.min(worst[0]!, cell.scaledJacobian);
    worst[1] = Math.min(worst[1]!, cell.aspectRatio);
  });

  const total = new Float64Array(2);
  for (const part of gather(communicator, volume)) part.forEach((term) => add(total, term));
  const [scaledJacobian, aspectRatio] = communicator.allReduce(worst, 'min');
  return {
    dimension: mesh.dimension,
    trees: mesh.treeCount,
    schemes: mesh.schemes.map(({ name }) => name),
    leaves: cells.forest.globalLeafCount,
    leavesPerLevel: nonZero(countLevels(cells), String),
    cells: globalCellCount,
    cellsByShape: nonZero(communicator.allReduce(shapes, 'sum'), (id) => SHAPES[id]!.name),
    subelements: communicator.allReduce(Float64Array.of(subelements), 'sum')[0]!,
    invalidCells,
    volume: rounded(total[0]! + total[1]! - 2 * invertedVolume, 14),
    quality: {
      scaledJacobian: rounded(scaledJacobian!, 6),
      aspectRatio: rounded(aspectRatio!, 6),
      cellsMeasured: Math.ceil(globalCellCount / stride),
    },
  };
}

function formatRange(counts: readonly number[]): string {
  const [least, most] = [counts.reduce((a, b) => Math.min(a, b)), counts.reduce((a, b) => Math.max(a, b))];
  return least === most ? formatCount(least) : `${formatCount(least)} to ${formatCount(most)}`;
}

/** The report for people, after the rows of `head`. */
export function describeReport(report: Report, outputs: readonly string[], head: readonly string[][] = []): string {
  const { quality, ranks } = report;
  const subelements = report.subelements > 0 ? `; ${formatCount(report.subelements)} are subelements` : '';
  const sample = quality.cellsMeasured < report.cells ? ` (of a sample; --quality measures all cells)` : '';
  const shares = (['leaves', 'ghosts'] as const).map((key) => `${formatRange(ranks.map((rank) => rank[key]))} ${key}`);
  const seconds = Object.entries(report.seconds).map(([step, time]) => `${step} ${time.toFixed(3)}`);
  return formatTable([
    ...head,
    ['trees', `${formatCount(report.trees)} (${report.schemes.join(', ')})`],
    ...leafRows(report.leaves, report.leavesPerLevel),
    ['cells', `${formatCount(report.cells)} (${formatCounts(report.cellsByShape)}${subelements})`],
    ...(report.invalidCells > 0 ? [['invalid', `${formatCount(report.invalidCells)} of them`]] : []),
    [MEASURES[report.dimension]!, String(rounded(report.volume, 10))],
    [
      'worst',
      `scaled Jacobian ${rounded(quality.scaledJacobian, 3)}, aspect ratio ${rounded(quality.aspectRatio, 3)}${sample}`,
    ],
    ...(ranks.length > 1 ? [['ranks', `${ranks.length}, each with ${shares.join(' and ')}`]] : []),
    ['seconds', seconds.join(', ')],
    ...outputs.map((path) => ['wrote', path]),
  ]);
}
