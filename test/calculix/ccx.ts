// Runs CalculiX, and reads decks and results by means of its own, which share nothing with the reader under test.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Run {
  readonly outcome: 'ran' | 'failed' | 'timed out';
  /** The first error, if any. */
  readonly error: string;
  /** The .dat file. */
  readonly results: string;
}

export function ccx(folder: string, deck: string, seconds = 60): Run {
  const results = join(folder, 'job.dat');
  rmSync(results, { force: true });
  writeFileSync(join(folder, 'job.inp'), deck);
  const { status, signal, stdout } = spawnSync('sh', ['-c', `ulimit -t ${seconds}; exec ccx job`], {
    cwd: folder,
    env: { ...process.env, OMP_NUM_THREADS: '1' },
    encoding: 'latin1',
    maxBuffer: 2 ** 28,
  });
  const error =
    /\*ERROR.*(\n.*)?/.exec(stdout)?.[0].replace(/\s+/g, ' ') ?? (status === 0 ? '' : `${signal ?? status}`);
  const outcome = signal === 'SIGKILL' || signal === 'SIGXCPU' ? 'timed out' : error ? 'failed' : 'ran';
  return { outcome, error, results: existsSync(results) ? readFileSync(results, 'latin1') : '' };
}

export interface Card {
  /** In upper case, without spaces. */
  readonly keyword: string;
  readonly rows: string[][];
}

export function cardsOf(deck: string, name: string): Card[] {
  const cards: Card[] = [];
  for (const line of deck
    .toUpperCase()
    .replace(/[ \t\r]/g, '')
    .split('\n')) {
    if (line.startsWith('**') || line === '') continue;
    if (line.startsWith('*')) cards.push({ keyword: line, rows: [] });
    else cards.at(-1)?.rows.push(line.replace(/,+$/, '').split(','));
  }
  return cards.filter(({ keyword }) => keyword.split(',')[0] === `*${name}`);
}

export const parameterOf = ({ keyword }: Card, name: string) => new RegExp(`,${name}=([^,]*)`).exec(keyword)?.[1];

export const nodesOf = (deck: string) =>
  new Map(
    cardsOf(deck, 'NODE').flatMap(({ rows }) =>
      rows.map(([label, ...at]) => [+label!, [0, 1, 2].map((i) => +(at[i] ?? 0))] as const),
    ),
  );

/** The nodes of a number or a set, in a deck whose sets list plain numbers. */
export function membersOf(deck: string): (name: string) => number[] {
  const sets = new Map<string | undefined, number[]>();
  for (const card of [...cardsOf(deck, 'NODE'), ...cardsOf(deck, 'NSET')]) {
    const name = parameterOf(card, 'NSET');
    const own = card.rows.flatMap((row) => (card.keyword.startsWith('*NODE') ? row.slice(0, 1) : row).map(Number));
    sets.set(name, [...(sets.get(name) ?? []), ...own]);
  }
  return (name) => (/^\d+$/.test(name) ? [+name] : (sets.get(name.toUpperCase()) ?? []));
}

/** By node: the last values that a .dat file gives under a heading, such as "displacements", for a set. */
export function printed(results: string, heading: string, set: string): Map<number, number[]> {
  const block = results
    .split(/\n(?= [a-z])/)
    .findLast((text) => text.trimStart().startsWith(heading) && text.includes(`set ${set} `));
  const rows = (block?.split('\n') ?? []).map((line) => line.replace(/ L$/, '').trim().split(/\s+/).map(Number));
  return new Map(
    rows
      .filter((row) => row.length > 1 && Number.isInteger(row[0]))
      .map(([node, ...values]) => [node!, values.map((value) => value || 0)]),
  );
}

/** The deck, asking for these values of all nodes at the end of each static step, and in no other. */
export function withProbe(deck: string, values: string): string {
  const set = `*NSET,NSET=PROBE\n${[...nodesOf(deck).keys()].join('\n')}\n`;
  return deck
    .replace(/^\*STEP/im, (step) => set + step)
    .replace(
      /^\*(STATIC|HEAT TRANSFER)[^]*?^(?=\*END ?STEP)/gim,
      (cards) => `${cards}*NODE PRINT,NSET=PROBE,FREQUENCY=10000,GLOBAL=YES\n${values}\n`,
    )
    .replace(
      /^\*(FREQUENCY|BUCKLE|[A-Z ]*DYNAMICS?|VISCO)\b[^]*?^(?=\*END ?STEP)/gim,
      (cards) => `${cards}*NODE PRINT,NSET=PROBE,FREQUENCY=0\nU\n`,
    );
}
