import type { MeshReport, Note } from '@coppice/facade';
import { formatCount, formatCounts, formatTable, leafRows, MEASURES, rounded } from '@coppice/terminal';

/** What `coppice info --json` prints. */
export interface Info extends MeshReport {
  readonly bounds: { readonly min: readonly number[]; readonly max: readonly number[] };
  /** Of the cells: above 1 if they have nodes on their edges. */
  readonly order: number;
  readonly periodicMaps: number;
  readonly fields: readonly { readonly name: string; readonly components: number; readonly on: 'cells' | 'points' }[];
  /** What the reader left out or doubts. */
  readonly notes: readonly Note[];
  /** Only a checkpoint has one. */
  readonly forest?: {
    readonly leaves: number;
    readonly leavesPerLevel: Readonly<Record<string, number>>;
    readonly cells: number;
    readonly schemes: readonly string[];
    readonly transition: string;
  };
}

type Row = readonly string[];

function groupRows({ groups, dimension: meshDimension }: Info): Row[] {
  return groups.map(({ name, tag, dimension, ofCells, side, count, measure }) => {
    const member =
      dimension === meshDimension ? 'cell' : (ofCells ? ['', 'beam', 'shell'] : ['point', 'edge', 'face'])[dimension];
    const size = dimension === 0 ? '' : `${MEASURES[dimension]} ${rounded(measure, 7)}${side ? `, ${side} side` : ''}`;
    return [JSON.stringify(name), `tag ${tag}`, `${formatCount(count)} ${member}${count === 1 ? '' : 's'}`, size];
  });
}

/** Lines under one label. */
function section(label: string, lines: readonly string[]): Row[] {
  return lines.map((line, i) => [i === 0 ? label : '', line]);
}

/** The report for people. */
export function describeInfo(info: Info): string {
  const { dimension, bounds, forest, groups, problems } = info;
  const ranges = bounds.min.map((min, i) => `${'xyz'[i]} ${rounded(min, 7)} to ${rounded(bounds.max[i]!, 7)}`);
  const fields = info.fields.map(({ name, components, on }) => {
    return `${JSON.stringify(name)} on ${on}${components > 1 ? `, ${components} components` : ''}`;
  });
  return formatTable([
    ['dimension', String(dimension)],
    ['trees', `${formatCount(info.trees)} (${formatCounts(info.cellsByShape)})`],
    [
      MEASURES[dimension]!,
      `${rounded(info.volume, 10)}${info.order > 1 ? ` (of ${info.order === 2 ? 'second-order cells' : `cells of order ${info.order}`}, taken as straight)` : ''}`,
    ],
    ['bounds', ranges.join(', ')],
    ...section(
      'periodic',
      info.periodicMaps > 0 ? [`${info.periodicMaps} map${info.periodicMaps > 1 ? 's' : ''}`] : [],
    ),
    ...(forest === undefined
      ? []
      : [
          ...leafRows(forest.leaves, forest.leavesPerLevel),
          ['schemes', forest.schemes.join(', ')],
          [
            'transition',
            forest.transition === 'none' ? 'none' : `${forest.transition} (${formatCount(forest.cells)} cells)`,
          ],
        ]),
    ...section('groups', groups.length > 0 ? formatTable(groupRows(info)).split('\n') : ['none']),
    ...section('fields', fields),
    ...section(
      'notes',
      info.notes.map(({ message }) => message),
    ),
    ...section('problems', problems.length > 0 ? problems.map(({ message }) => message) : ['none']),
  ]);
}
