import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run, runNode, userFolder } from '../../../../test/support/built.js';
import { has } from '../../../../test/support/environment.js';
import { mpirun } from '../../../../test/support/mpirun.js';
import { thorough } from '../../../../test/support/thorough.js';

// Messages are a function of (round, sender, receiver), so every rank can work out by itself what it must get.
const PROGRAM = `
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { InputError } from 'coppice/scheme';

const LENGTHS = [0, 1, 7, 8, 65, 4096, 4097, 300_001];
const hash = (...parts) => parts.reduce((h, part) => Math.imul(h ^ (h >>> 15) ^ part, 0x2c1b3c6d) >>> 0, 12345) >>> 8;
const sends = (round, from, to) => round === 0 || (round > 1 && hash(round, from, to, 1) % 3 === 0);
function message(round, from, to) {
  const seed = hash(round, from, to);
  const bytes = new Uint8Array(3 + LENGTHS[seed % LENGTHS.length]).subarray(3);
  for (let i = 0; i < bytes.length; i++) bytes[i] = seed + i * 7 + (i >> 8);
  return bytes;
}
const ranksOf = ({ size }) => Array.from({ length: size }, (_, rank) => rank);
const one = Float64Array.of(1);

const cases = {
  exchange(c) {
    for (let round = 0; round < 8; round++) {
      const out = () => ranksOf(c).filter((to) => sends(round, c.rank, to)).map((to) => [to, message(round, c.rank, to)]);
      const outgoing = new Map(out().reverse());
      const incoming = c.exchange(outgoing);
      const senders = ranksOf(c).filter((from) => sends(round, from, c.rank));
      assert.deepEqual([...incoming], senders.map((from) => [from, message(round, from, c.rank)]));
      for (const each of incoming.values()) assert.equal(each.fill(0).byteOffset % 8, 0);
      assert.deepEqual(outgoing, new Map(out()));
    }
    return c.rank;
  },
  allGather(c) {
    for (let round = 0; round < 8; round++) {
      const mine = message(round, c.rank, 0);
      const all = c.allGather(mine);
      assert.deepEqual(all, ranksOf(c).map((from) => message(round, from, 0)));
      for (const each of all) assert.equal(each.fill(0).byteOffset % 8, 0);
      assert.deepEqual(mine, message(round, c.rank, 0));
    }
    assert.deepEqual(c.allGather(new Uint8Array()).map(({ length }) => length), ranksOf(c).map(() => 0));
    return c.rank;
  },
  allReduce(c) {
    for (const length of [0, 3, 1000]) {
      const ramp = (f) => Float64Array.from({ length }, (_, i) => f(i));
      const mine = new Float64Array([9, ...ramp((i) => i - c.rank)]).subarray(1);
      assert.deepEqual(c.allReduce(mine, 'sum'), ramp((i) => i * c.size - (c.size * (c.size - 1)) / 2));
      assert.deepEqual(c.allReduce(mine, 'min'), ramp((i) => i - c.size + 1));
      assert.deepEqual(c.allReduce(mine, 'max'), ramp((i) => i));
    }
    assert.ok(Number.isNaN(c.allReduce(Float64Array.of(c.rank === c.size - 1 ? NaN : 1), 'min')[0]));
    return c.rank;
  },
  rounding: (c) => c.allReduce(Float64Array.of([1, 1e16, 1, 1][c.rank] ?? 0), 'sum')[0] - 1e16,
  badRank: (c) => c.exchange(new Map([[c.size, new Uint8Array(1)]])),
  badOperation: (c) => c.allReduce(one, 'mean'),
  throws(c) {
    if (c.rank === c.size - 1) throw Object.assign(new InputError('a.msh:3: no such node'), { line: 3 });
    c.allReduce(one, 'sum');
  },
  otherCall: (c) => (c.rank === 0 ? c.allGather(new Uint8Array(5000)) : c.exchange(new Map([[0, new Uint8Array(1)]]))),
  otherLength: (c) => c.allReduce(new Float64Array(c.rank === 0 ? 1 : 2), 'sum'),
  returnsEarly: (c) => c.rank === 0 || c.allReduce(one, 'max'),
  swallows(c) {
    for (let i = 0; i <= c.rank; i++) try { cases.otherLength(c); } catch {}
  },
  async reports(c, report) {
    for (const step of ['a', 'b']) report(await step);
    return c.rank;
  },
  throwsWhileOthersCompute(c) {
    if (c.rank === 1) throw new InputError('a.msh:3: no such node');
    for (;;);
  },
  exits: (c) => (c.rank === 1 ? process.exit(0) : c.allReduce(one, 'sum')),
  neverSettles: (c) => (c.rank === 1 ? new Promise(() => {}) : c.allReduce(one, 'sum')),
  throwsInTimer: (c) => (c.rank === 1 ? new Promise(() => setTimeout(() => { throw new Error('late'); })) : cases.allGather(c)),
  killed: (c) => (c.rank === 1 ? process.kill(process.pid, 'SIGKILL') : c.allReduce(one, 'sum')),
  // A page of code that was written to is no longer the file's: Linux counts it as anonymous.
  patchedKilobytes: () =>
    [...readFileSync('/proc/self/smaps', 'utf8').matchAll(/r.xp .*\\/libc[.-][^]*?Anonymous: *(\\d+)/g)]
      .map((match) => +match[1])
      .reduce((sum, size) => sum + size),
  prints: (c) => ['first', 'second'].forEach((word) => console.log(word, c.rank)),
};
export default (communicator, name, report) => cases[name](communicator, report);
`;

// Runs the cases one after another, failing ones too, and writes what this process saw.
const MAIN = `
import { writeFileSync } from 'node:fs';
import { InputError, isLeadProcess, runRanks } from 'coppice';
import { simulateRanks } from 'coppice/kernel';
import program from './program.js';

const [kind, size, ...names] = process.argv.slice(2);
const outcomes = { isLead: isLeadProcess() };
for (const input of names) {
  const progress = [];
  const onProgress = (value, rank) => progress.push(rank + value);
  try {
    const results = kind === 'simulated'
      ? simulateRanks(+size, (communicator) => program(communicator, input))
      : await runRanks('program.js', { input, onProgress, ...(kind === 'threads' ? { ranks: +size } : { mpi: true }) });
    outcomes[input] = { results, progress };
  } catch (error) {
    outcomes[input] = { message: error.message, isInput: error instanceof InputError, line: error.line };
  }
}
writeFileSync('outcomes-' + (process.env.OMPI_COMM_WORLD_RANK ?? process.env.PMI_RANK ?? 0), JSON.stringify(outcomes));
`;

const isMpi = (kind) => kind.includes('mpi');
const upTo = (size) => Array.from({ length: size }, (_, rank) => rank);

function launch(kind, size, names) {
  const cwd = userFolder({ 'program.js': PROGRAM, 'main.js': MAIN });
  const args = ['main.js', kind, String(size), ...names];
  const ended = isMpi(kind) ? run(...mpirun(kind, size, args), { cwd }) : runNode(args, { cwd });
  const byProcess = () => {
    expect(ended.status, ended.stderr).toBe(0);
    return upTo(isMpi(kind) ? size : 1).map((rank) => JSON.parse(readFileSync(join(cwd, `outcomes-${rank}`), 'utf8')));
  };
  return { ...ended, byProcess };
}

const COMMON = ['throws', 'exchange', 'allGather', 'badRank', 'badOperation', 'allReduce', 'rounding'];
const MISMATCHES = ['otherCall', 'otherLength', 'returnsEarly', 'swallows'];

for (const [kind, size] of [
  ['simulated', 4],
  ['threads', 1],
  ['threads', 5],
  ['openmpi', 5],
  ['openmpi5', 2],
  ['mpich', 3],
]) {
  describe.skipIf(isMpi(kind) && !has(kind))(`${kind}, ${size} ranks`, () => {
    let seen;
    const names = [...(size > 1 ? MISMATCHES : []), ...COMMON, ...(kind === 'simulated' ? [] : ['reports'])];
    const outcomes = (name) => (seen ??= launch(kind, size, names).byProcess()).map((each) => each[name]);
    const results = (name) => outcomes(name).flatMap((outcome) => outcome.results ?? outcome);

    test.each(['exchange', 'allGather', 'allReduce'])('%s delivers aligned copies and spares its arguments', (name) => {
      expect(results(name)).toEqual(upTo(size));
    });

    test.runIf(size >= 4)('a sum is rounded in pairs, to the same bits on every rank', () => {
      expect(results('rounding')).toEqual(upTo(size).map(() => 1 + 1e16 + (1 + 1) - 1e16));
    });

    test('an unknown rank or operation is refused', () => {
      for (const { message } of outcomes('badRank')) expect(message).toContain(`Cannot send to rank ${size}`);
      for (const { message } of outcomes('badOperation')) expect(message).toContain("not 'mean'");
    });

    test("one rank's InputError is every process's", () => {
      for (const each of outcomes('throws'))
        expect(each).toEqual({ message: 'a.msh:3: no such node', isInput: true, line: 3 });
    });

    test.runIf(size > 1).each(MISMATCHES)('ranks that are out of step get an error: %s', (name) => {
      for (const { message } of outcomes(name))
        expect(message).toMatch(/^Mismatched collectives: rank \d .*, but rank/);
    });

    test.runIf(kind !== 'simulated')("progress arrives in each rank's order, and one process leads", () => {
      const progress = outcomes('reports').flatMap((outcome) => outcome.progress);
      const byRank = progress.toSorted((a, b) => parseInt(a) - parseInt(b));
      expect(byRank).toEqual(upTo(size).flatMap((rank) => [`${rank}a`, `${rank}b`]));
      expect(outcomes('isLead')).toEqual(outcomes('isLead').map((_, rank) => rank === 0));
    });
  });
}

const DEATHS = [
  ['throwsWhileOthersCompute', 'a.msh:3: no such node', 2],
  ['exits', 'exited with code 0 before it returned', 1],
  ['neverSettles', 'before it returned', 1],
  ['throwsInTimer', 'late', 1],
];

test('on threads, a rank that dies ends the run with its error', () => {
  const names = DEATHS.map(([name]) => name);
  const [outcomes] = launch('threads', 2, names).byProcess();
  for (const [name, message] of DEATHS) expect(outcomes[name].message).toContain(message);
});

for (const kind of ['openmpi', 'mpich']) {
  thorough.skipIf(!has(kind)).each(DEATHS)(`on ${kind}, a rank that dies aborts the job: %s`, (name, message, code) => {
    const { status, stderr } = launch(kind, 2, [name]);
    expect(stderr).toMatch(new RegExp(`Rank 1 failed: .*${message}`));
    // MPICH's launcher may report the signal with which it ended the other rank.
    if (kind === 'openmpi') expect(status).toBe(code);
    else expect(status).toBeGreaterThan(0);
  });

  test.skipIf(!has(kind))(`on ${kind}, a rank that is killed ends the job`, () => {
    const { status, stderr } = launch(kind, 2, ['killed']);
    expect(status).toBeGreaterThan(0);
    expect(stderr).not.toContain('ETIMEDOUT');
  });
}

test.skipIf(!has('mpich') || process.platform !== 'linux')('UCX does not patch the C library under Node', () => {
  const processes = launch('mpich', 2, ['patchedKilobytes']).byProcess();
  expect(processes.map((outcomes) => outcomes.patchedKilobytes.results)).toEqual([[0], [0]]);
});

test('what threads print is not lost when the run ends', () => {
  const { stdout } = launch('threads', 2, ['prints']);
  expect(stdout.trim().split('\n').toSorted()).toEqual(['first 0', 'first 1', 'second 0', 'second 1']);
});

test('a run that cannot start says why, as an InputError', () => {
  const main = `
    import { InputError, runRanks } from 'coppice';
    const attempt = (...args) => runRanks(...args).catch((e) => console.log(e instanceof InputError, e.message));
    for (const ranks of [0, 1.5, 129]) await attempt('empty.js', { ranks });
    await attempt('missing.js', { ranks: 2 });
    await attempt('empty.js');
    await attempt('empty.js', { mpi: true });
    process.env.COPPICE_MPI_LIBRARY = './no-mpi.so';
    await attempt('empty.js', { mpi: true });`;
  const { stdout } = runNode(['--input-type=module', '-e', main], { cwd: userFolder({ 'empty.js': '' }) });
  const causes = [
    '1 to 128',
    '1 to 128',
    '1 to 128',
    'missing.js: cannot load',
    'default export',
    'mpirun',
    'no-mpi.so',
  ];
  expect(stdout.trim().split('\n')).toEqual(causes.map((cause) => expect.stringMatching(`^true .*${cause}`)));
});
