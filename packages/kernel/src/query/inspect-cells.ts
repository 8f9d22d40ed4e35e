import { SHAPES, type Note } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import type { Cells } from '../cells/leaf-cells.js';
import { cellLabel } from '../coarse/topology/labels.js';
import type { CellCursor } from '../leaves/cell-cursor.js';
import { forEachLeaf } from '../leaves/leaves.js';
import { CAUSES, CellJudge, type Cause, type CheckOptions } from './cell-judge.js';
import { treeFaults } from './tree-faults.js';

/** What is wrong with the cells of all ranks. */
export interface CellReport {
  /** How many are flat, tangled or turned over. */
  readonly invalidCells: number;
  /** The length, area or volume of those that are turned over. It counts against the mesh's. */
  readonly invertedVolume: number;
  /** On the coarse mesh's faults, and on the invalid cells of each cause. Empty for a sound mesh. */
  readonly notes: readonly Note[];
}

/** For each cause that lies not in the input: what it is, and what helps. */
const ADVICE: Record<Exclude<Cause, 'input'>, string> = {
  rounding:
    'Cells so small are lost in the rounding of their coordinates. Lower --max-level, or move the mesh nearer to the origin',
  geometry:
    'The geometry folds that cell of the input, so no refinement helps. Use --geometry straight, or an input with shorter cells along the curved boundary',
  middles: 'Its middle nodes, which lie on the curved geometry, fold it. Use --order 1 or --geometry straight',
  order:
    'Its straight edges cross on the curved geometry. With --order 2 that cell is valid, and --geometry straight avoids them all',
  fill: 'Its leaf is too thin or twisted for the transition. Leave out --transition, or refine that leaf as far as its neighbours',
  chords:
    'It is too thin for its curvature, or the geometry flattens one of its corners. Use --geometry straight, or an input whose cells are shorter along the curved boundary and have only one face on it',
  twist: 'That cell of the input is too twisted to be split. Make its faces flatter',
};

/** Finding the cause takes far longer than the check, so after so many cells of a tree the last one's is taken. */
const DIAGNOSED_IN_A_TREE = 16;

interface Findings {
  notes: readonly Note[];
  invertedVolume: number;
  /** By cause: how many cells, and the first of them in words. */
  readonly counts: number[];
  readonly examples: string[];
}

function describe(cell: CellCursor, sign: number): string {
  const size = cell.h || 1;
  // Digits enough to find the cell.
  const digits = (value: number): number =>
    Math.min(17, Math.max(3, Math.ceil(Math.log10(Math.abs(value / size))) + 2));
  const place = [cell.x, cell.y, cell.z].map((value) => Number(value.toPrecision(digits(value))));
  const label = cellLabel(cell.mesh.data, cell.heldTree);
  const fault = sign < 0 ? 'inverted' : 'flat or tangled';
  return `The ${cell.shape} of level ${cell.level} at (${place.join(', ')}), in cell ${label} of the input, is ${fault}`;
}

function findLocally({ leaves, leafCells }: Cells, options: CheckOptions): Findings {
  const { mesh, levels } = leaves;
  const faults = treeFaults(mesh);
  // Where all ranks hold all trees, one looks for cracks.
  const notes = mesh.part !== undefined || leaves.communicator.rank === 0 ? faults.notes() : [];
  const found: Findings = { notes, invertedVolume: 0, counts: CAUSES.map(() => 0), examples: CAUSES.map(() => '') };
  const judge = new CellJudge(mesh, faults.signs, options);
  const { trustedLevels, trustsSubcells } = judge;
  let finest = 0;
  for (let leaf = 0; leaf < levels.length; leaf++) if (levels[leaf]! > finest) finest = levels[leaf]!;
  if (trustedLevels.every((level) => level >= finest) && (leafCells === undefined || !trustsSubcells.includes(0)))
    return found;

  let [tree, diagnosed, cause] = [-1, 0, 0];
  const check = (cell: CellCursor): void => {
    const { heldTree } = cell;
    if (cell.level <= trustedLevels[heldTree]! && (cell.subcell === undefined || trustsSubcells[heldTree] === 1))
      return;
    const sign = judge.signOf(cell);
    if (sign > 0) return;
    if (heldTree !== tree) [tree, diagnosed] = [heldTree, 0];
    if (diagnosed++ < DIAGNOSED_IN_A_TREE) cause = CAUSES.indexOf(judge.causeOf(cell));
    if (found.counts[cause]!++ === 0) found.examples[cause] = describe(cell, sign);
    const counts = SHAPES[cell.shapeId]!.dimension === mesh.dimension;
    if (counts && judge.isInverted(cell)) found.invertedVolume += cell.volume;
  };
  forEachLeaf(leaves, leafCells === undefined ? check : (leaf) => leafCells.forEachCellOf(leaf, check));
  return found;
}

function inspect(cells: Cells, options: CheckOptions): CellReport {
  const own = new TextEncoder().encode(JSON.stringify(findLocally(cells, options)));
  const all = cells.leaves.communicator
    .allGather(own)
    .map((bytes): Findings => JSON.parse(new TextDecoder().decode(bytes)));
  const sum = (term: (findings: Findings) => number): number => all.reduce((total, each) => total + term(each), 0);
  const notes = all
    .flatMap((findings) => findings.notes)
    .filter(({ code }, i, list) => list.findIndex((note) => note.code === code) === i);
  let invalidCells = 0;
  CAUSES.forEach((cause, i) => {
    const count = sum(({ counts }) => counts[i]!);
    invalidCells += count;
    if (count === 0 || cause === 'input') return;
    const example = all.find(({ counts }) => counts[i]! > 0)!.examples[i];
    const more =
      count > 1 ? `, and ${(count - 1).toLocaleString('en')} more like it ${count > 2 ? 'are' : 'is'} invalid` : '';
    notes.push({ kind: 'bad-cell', code: 'tangled', message: `${example}${more}. ${ADVICE[cause]}.` });
  });
  return { invalidCells, invertedVolume: sum(({ invertedVolume }) => invertedVolume), notes };
}

const reports = new WeakMap<Cells, Map<string, CellReport>>();

/** Checks every cell, and the coarse mesh under them. The result is kept. Collective the first time. */
export function inspectCells(cells: Cells, { order = 1, serendipity = false }: CheckOptions = {}): CellReport {
  const options = order === 2 ? { order, serendipity } : {};
  const known = entryOf(reports, cells, () => new Map<string, CellReport>());
  return entryOf(known, JSON.stringify(options), () => inspect(cells, options));
}
