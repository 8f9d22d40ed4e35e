// Takes CalculiX's own test decks through the library, and has CalculiX judge what comes out.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { createContainer, createMesh, encodeMesh, InputError, placeDeck, uniform, type Deck } from '@coppice/facade';
import { parseMesh } from '@coppice/io';
import { CCX_DECKS, ROOT } from '../support/environment.js';
import { cardsOf, ccx, membersOf, printed, withProbe, type Run } from './ccx.js';

function fileNamed(name: string): Buffer {
  const path = join(CCX_DECKS, name);
  return existsSync(path) ? readFileSync(path) : gunzipSync(readFileSync(`${path}.gz`));
}

export const deckNames = () => readdirSync(CCX_DECKS).flatMap((file) => /^(.*)\.inp(\.gz)?$/.exec(file)?.[1] ?? []);
export const deckNamed = (name: string) => fileNamed(`${name}.inp`).toString('latin1');
export const isStatic = (name: string) => cardsOf(deckNamed(name), 'STATIC').length > 0;

/** The refined deck, or the error that refuses it. At level 1/2, every third element is refined, and nodes hang. */
export function refined(name: string, level: number, deck: boolean): string | InputError {
  const sibling = (path: string) => ({ name: path, bytes: fileNamed(path) });
  try {
    const data = parseMesh({ ...sibling(`${name}.inp`), sibling }, createContainer());
    const forest = uniform(createMesh(data), Math.floor(level));
    const partly = forest.refine(({ tree }) => level % 1 > 0 && tree % 3 === 0, { maxLevel: 1 });
    const hasShells = level % 1 > 0 && (placeDeck(data, forest) as Deck).hasShells;
    const cells = hasShells ? partly.balance('edge').transition('conforming') : partly;
    const chunks = encodeMesh('inp', cells, { deck, hanging: 'equations', onNote() {} });
    return Buffer.concat([...chunks]).toString();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

const CACHE = join(ROOT, '.cache', 'ccx');

/** A run's results are kept, by the text of its deck. */
function run(folder: string, deck: string, seconds: number): Run {
  const path = join(CACHE, createHash('sha1').update(deck).digest('hex'));
  const known: (Run & { seconds: number }) | undefined = existsSync(path)
    ? JSON.parse(readFileSync(path, 'utf8'))
    : undefined;
  if (known && (known.outcome !== 'timed out' || known.seconds >= seconds)) return known;
  for (const [, input] of deck.matchAll(/INPUT=(\w+\.frd)/g)) {
    const name = [input!, `${input}.ref`].find((each) =>
      ['', '.gz'].some((end) => existsSync(join(CCX_DECKS, each + end))),
    );
    if (name) writeFileSync(join(folder, input!), fileNamed(name));
  }
  const found = ccx(folder, deck, seconds);
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(path, JSON.stringify({ ...found, seconds }));
  return found;
}

export type Verdict = {
  readonly kind: 'right' | 'wrong' | 'refused' | 'failed' | 'timed out' | 'no original';
  readonly detail: string;
};

/** The largest difference between two .dat files, as a share of the largest number in its table. */
function difference(a: string, b: string): number {
  const [ours, theirs] = [a, b].map((text) => text.split(/\n(?= *[a-zA-Z])/).map((table) => table.match(/\S+/g) ?? []));
  if (String(ours!.map(({ length }) => length)) !== String(theirs!.map(({ length }) => length))) return Infinity;
  return ours!.reduce((worst, words, table) => {
    const size = words.reduce(
      (most, word) => (word.includes('E') ? Math.max(most, Math.abs(+word) || 0) : most),
      1e-300,
    );
    const gap = (word: string, other: string) => (word === other ? 0 : Math.abs(+word - +other) / size);
    return words.reduce((most, word, i) => Math.max(most, gap(word, theirs![table]![i]!)), worst);
  }, 0);
}

/** Without refinement, CalculiX must print what it prints for the original. */
export function judgeUnrefined(folder: string, name: string, seconds: number): Verdict {
  const deck = refined(name, 0, true);
  if (typeof deck !== 'string') return { kind: 'refused', detail: deck.message };
  const original = run(folder, deckNamed(name), seconds);
  if (original.outcome !== 'ran')
    return { kind: original.outcome === 'failed' ? 'no original' : 'timed out', detail: original.error };
  const ours = run(folder, deck, 2 * seconds);
  if (ours.outcome !== 'ran') return { kind: ours.outcome, detail: ours.error };
  const gap = difference(ours.results, original.results);
  return { kind: gap < 1e-6 ? 'right' : 'wrong', detail: `${gap}` };
}

/** The sum of the forces at the nodes that have a support, the sum of their sizes, and all displacements. */
function response(deck: string, found: Run) {
  // A later step prints its modes in the same tables.
  const modes = found.results.indexOf('E I G E N', found.results.indexOf('PROBE'));
  const results = modes < 0 ? found.results : found.results.slice(0, modes);
  const [forces, members] = [printed(results, 'forces', 'PROBE'), membersOf(deck)];
  const rows = cardsOf(deck, 'BOUNDARY').flatMap((card) => card.rows);
  const held = (dof: number) =>
    new Set(
      rows
        .filter(([, first, last]) => +first! <= dof && dof <= +(last || first!))
        .flatMap(([nodes]) => members(nodes!)),
    );
  // Radial forces on a ring balance each other.
  const reaction = (/TYPE=CAX/.test(deck) ? [2] : [1, 2, 3]).map((dof) =>
    [...held(dof)].reduce((sum, node) => sum + (forces.get(node)?.[dof - 1] ?? 0), 0),
  );
  const size = [...forces.values()].reduce((sum, force) => sum + Math.hypot(...force), 0) / 2;
  return { reaction, size, displacements: printed(results, 'displacements', 'PROBE') };
}

/** The decks' loads are 0.001 or more. Far below that, a force is rounding. */
const NO_FORCE = 1e-5;

/** How far the answer at level 1 is from that at level 0: its total reaction, and its displacements at the original nodes. */
export function compareLevels(
  folder: string,
  name: string,
  seconds: number,
  level = 1,
): Verdict | { reaction: number; displacement: number } {
  const decks = [0, level].map((each) => refined(name, each, true));
  const refusal = decks.find((deck) => typeof deck !== 'string');
  if (refusal) return { kind: 'refused', detail: refusal.message };
  const responses = [];
  for (const deck of decks as string[]) {
    const found = run(folder, withProbe(deck, 'U,RF'), responses.length === 0 ? Math.ceil(seconds / 8) : seconds);
    if (found.outcome !== 'ran')
      return {
        kind: found.outcome === 'failed' && responses.length === 0 ? 'no original' : found.outcome,
        detail: found.error,
      };
    responses.push(response(deck, found));
  }
  const [coarse, fine] = [responses[0]!, responses[1]!];
  const gap = (a: number[], b: number[] = []) => Math.hypot(...a.map((value, i) => value - b[i]!));
  const moves = [...coarse.displacements];
  const norm = (of: (node: number, u: number[]) => number) =>
    Math.sqrt(moves.reduce((sum, [node, u]) => sum + of(node, u) ** 2, 0));
  return {
    reaction:
      gap(coarse.reaction, fine.reaction) / Math.max(Math.hypot(...coarse.reaction), coarse.size / 10, NO_FORCE),
    displacement: norm((node, u) => gap(u, fine.displacements.get(node))) / (norm((_, u) => Math.hypot(...u)) || 1),
  };
}
