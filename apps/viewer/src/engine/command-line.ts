import { cellExpression, InputError, type Cell, type CoarseMesh } from '@coppice/facade/browser';
import { clickTerms } from './clicks.js';
import { outputStem } from './names.js';
import type { Recipe } from './protocol.js';

/** One word of a POSIX shell. */
function shellWord(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** The values of `--scheme`. */
export const wishesOf = ({ scheme }: Recipe): string[] => (scheme === '' ? [] : scheme.split('\n'));

function compiles(text: string, mesh: CoarseMesh): boolean {
  try {
    cellExpression(text, mesh);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** `--where` and `--max-level` that take in the clicks, or undefined if the expression would be too long. */
function withClicks(recipe: Recipe, mesh: CoarseMesh): Pick<Recipe, 'where' | 'maxLevel'> | undefined {
  const { where, maxLevel, clicks } = recipe;
  const holds = where === '' ? undefined : cellExpression(where, mesh);
  const isSplitAnyway = (cell: Cell): boolean =>
    cell.level < recipe.level || (cell.level < maxLevel && holds !== undefined && holds(cell));
  const terms = clickTerms(mesh, clicks, isSplitAnyway);
  if (terms.length === 0) return recipe;
  const deepest = Math.max(where === '' ? 0 : maxLevel, ...clicks.map((click) => click.level + 1));
  if (where !== '') terms.unshift(deepest > maxLevel ? `level < ${maxLevel} && (${where})` : `(${where})`);
  const joined = terms.join(' || ');
  return compiles(joined, mesh) ? { where: joined, maxLevel: deepest } : undefined;
}

/** The `coppice refine` that makes the same cells. */
export function commandLine(
  recipe: Recipe,
  mesh: CoarseMesh,
  usualTransition: string,
): { command: string; commandNote: string } {
  const { source, level, balance, transition, parts } = recipe;
  const expressed = withClicks(recipe, mesh);
  const { where, maxLevel } = expressed ?? recipe;
  const words = [
    'npx',
    'coppice',
    'refine',
    source.argument.startsWith('-') ? `./${source.argument}` : source.argument,
  ];
  for (const plugin of source.plugins ?? []) words.push('--plugin', plugin);
  for (const wish of wishesOf(recipe)) words.push('--scheme', wish);
  if (recipe.layers === 'auto') words.push('--layers', 'auto');
  if (level > 0) words.push('--level', `${level}`);
  if (where !== '' && maxLevel > level) words.push('--where', where, '--max-level', `${maxLevel}`);
  if (balance !== 'auto') words.push('--balance', balance);
  if (transition !== usualTransition) words.push('--transition', transition);
  if (parts > 1) words.push('--ranks', `${parts}`);
  words.push('-o', `${outputStem(source.argument)}.vtu`);
  return {
    command: words.map(shellWord).join(' '),
    commandNote: expressed ? '' : 'This command leaves out the clicks, which are too many for one expression.',
  };
}
