import {
  type Adjacency,
  type CellMesh,
  type CellReport,
  type Communicator,
  type Forest,
  type ShapeName,
  type TransitionMesh,
} from '@coppice/facade';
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

/** Counts and measures the cells in one pass. Collective. */
export function takeCensus(cells: CellMesh, { invalidCells, invertedVolume }: CellReport, quality: boolean): Census {
  // A sample could miss the worst cells.
  const measures = cells.measure({ all: quality || invalidCells > 0 });
  const { mesh, communicator, globalCellCount } = cells;
  const subelements = (cells as Partial<TransitionMesh>).subelementCount ?? 0;
  return {
    dimension: mesh.dimension,
    trees: mesh.treeCount,
    schemes: mesh.schemes.map(({ name }) => name),
    leaves: cells.forest.globalLeafCount,
    leavesPerLevel: nonZero(countLevels(cells), String),
    cells: globalCellCount,
    cellsByShape: measures.cellsByShape,
    subelements: communicator.allReduce(Float64Array.of(subelements), 'sum')[0]!,
    invalidCells,
    volume: rounded(measures.volume - 2 * invertedVolume, 14),
    quality: {
      scaledJacobian: rounded(measures.scaledJacobian, 6),
      aspectRatio: rounded(measures.aspectRatio, 6),
      cellsMeasured: measures.cellsMeasured,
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
