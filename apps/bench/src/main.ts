import { cpus } from 'node:os';
import { wholeNumber } from '@coppice/terminal';
import { Command, Option } from 'commander';
import type { Row, Suite } from './suite.js';
import { advection } from './suites/advection.js';
import { assembly } from './suites/assembly.js';
import { command } from './suites/command.js';
import { cycle } from './suites/cycle.js';
import { fromC } from './suites/from-c.js';
import { hexes } from './suites/hexes.js';
import { python } from './suites/python.js';
import { ranks } from './suites/ranks.js';
import { reading } from './suites/reading.js';
import { remeshing } from './suites/remeshing.js';
import { scale } from './suites/scale.js';
import { shapes } from './suites/shapes.js';
import { writing } from './suites/writing.js';

const SUITES: Readonly<Record<string, Suite>> = {
  hexes,
  shapes,
  scale,
  ranks,
  reading,
  writing,
  command,
  cycle,
  remeshing,
  advection,
  assembly,
  c: fromC,
  python,
};

function describe({ what, detail, value, atLeast, atMost }: Row): string {
  const target = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
  const met = value !== undefined && value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
  const verdict = value === undefined ? 'no peer' : met ? 'met' : 'MISSED';
  return `${what.padEnd(56)} ${(value?.toFixed(2) ?? '-').padStart(6)}  ${target.padEnd(12)} ${verdict.padEnd(7)} ${detail}`;
}

const program = new Command('npm run bench --')
  .description('Times coppice beside its peers, on the sphere shell')
  .addOption(new Option('--only <suites...>', 'run these suites alone').choices(Object.keys(SUITES)))
  .option('--level <n>', 'finest level of the hexes; the targets are set for 10', wholeNumber('--level', 7, 11), 10)
  .option('--runs <n>', 'runs, of which the median counts', wholeNumber('--runs', 1, 99), 3)
  .option('--json', 'print the rows as JSON')
  .addOption(new Option('--job <call...>').hideHelp())
  .parse();
const options = program.opts<{ only?: string[]; level: number; runs: number; json?: boolean; job?: string[] }>();

if (options.job !== undefined) {
  const [name, ...args] = options.job;
  const job = Object.values(SUITES).find(({ jobs }) => name! in jobs)!.jobs[name!]!;
  console.log(JSON.stringify(await job(...args)));
} else {
  const notes = new Set([
    `Node ${process.versions.node} on ${cpus().length} cores (${cpus()[0]?.model}); median of ${options.runs}.`,
  ]);
  const rows = (options.only ?? Object.keys(SUITES)).flatMap((name) => {
    const found = SUITES[name]!.measure(options, (text) => notes.add(text));
    if (!options.json) console.log(found.map(describe).join('\n'));
    return found;
  });
  console.log(options.json ? JSON.stringify({ rows, notes: [...notes] }, null, 2) : `\n${[...notes].join('\n')}`);
}
