import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLI, run, userFolder } from '../../../test/support/built.js';
import { has } from '../../../test/support/environment.js';
import { thorough, THOROUGH } from '../../../test/support/thorough.js';
import { compiler, ENVIRONMENT, onRanks, succeed } from './compile.js';

const SLOW = Boolean(process.env['COPPICE_SLOW']);
const compile = compiler();
const cwd = userFolder({
  'endless.js': 'console.log(process.pid); for (;;);',
  'inner/old.cjs': "Object.defineProperty(process.versions, 'node', { value: '18.19.0' });",
  'old-node': `#!/bin/sh\nexec "${process.execPath}" --require ./inner/old.cjs "$@"`,
});
chmodSync(join(cwd, 'old-node'), 0o755);

const runCase = (name: string, env: NodeJS.ProcessEnv = {}) =>
  run(compile('faults.c'), [name], { cwd, env: { ...ENVIRONMENT, ...env } });
const HELD = { status: 0, stdout: expect.stringMatching(/held\n$/), stderr: '' };

/** A client whose engine is in the middle of a call. Both hold its output open, so 'close' tells that both have ended. */
async function busyClient() {
  const client = spawn(compile('faults.c'), ['endless call'], { cwd, env: ENVIRONMENT });
  const closed = once(client, 'close');
  const [line] = await once(client.stdout, 'data');
  client.stdout.resume();
  return { client, enginePid: Number.parseInt(String(line)), closed };
}

describe.skipIf(!has('gcc'))('a C program', () => {
  test('gets an error of the right kind for each bad call, whatever its environment holds for other programs', () => {
    const others = { NODE_OPTIONS: '--require ./absent.js', NODE_CHANNEL_FD: '3', OMPI_COMM_WORLD_RANK: '2' };
    expect(runCase('bad calls', others)).toEqual(HELD);
  });

  test('goes on with its engine after a Ctrl-C that it catches, and through other signals', () => {
    expect(runCase('interrupted')).toEqual(HELD);
  });

  test('gets an error if its idle engine is killed', () => {
    expect(runCase('engine killed')).toEqual(HELD);
  });

  test('gets an error if its engine is killed during a call', async () => {
    const { enginePid, closed } = await busyClient();
    process.kill(enginePid, 'SIGKILL');
    expect(await closed).toEqual([0, null]);
  });

  test.each(['SIGKILL', 'SIGINT'] as const)('takes a busy engine with it when %s ends it', async (signal) => {
    const { client, closed } = await busyClient();
    client.kill(signal);
    expect(await closed).toEqual([null, signal]);
  });

  test.for([
    ['no Node', { COPPICE_NODE: '', PATH: cwd }, /Cannot start node.*Node\.js 20 or later\. Install it/],
    ['an old Node', { COPPICE_NODE: './old-node' }, /needs Node\.js 20 or later, but .* Install a newer one/],
    ['a Node that cannot run the engine', { COPPICE_NODE: 'false' }, /false ended before .* Node\.js 20 or later/],
    ['no engine', { COPPICE_ENGINE: 'absent.js' }, /Cannot find the engine absent\.js\. Set COPPICE_ENGINE/],
  ] as const)('says what to do about %s', ([, env, message]) => {
    expect(runCase('fatal', env)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  });

  test('finds the engine of the command on its PATH, and by default ends at an error, with its message', () => {
    symlinkSync(CLI, join(cwd, 'coppice'));
    const stderr = expect.stringMatching(/^coppice: marks has 1 values.* 4 cells\.\n$/);
    expect(runCase('fatal', { COPPICE_ENGINE: '', PATH: `/absent::${cwd}` })).toEqual({
      status: 1,
      stdout: '',
      stderr,
    });
  });

  thorough('does not grow in ten thousand cycles, and nor does its engine', () => {
    expect(runCase('cycles')).toEqual(HELD);
  });

  test.skipIf(!SLOW)('passes an array of over 4 GB both ways', () => {
    expect(runCase('over 4 GB')).toEqual(HELD);
  });

  test.for([
    { flavour: 'openmpi', runs: THOROUGH },
    { flavour: 'mpich', runs: SLOW },
  ] as const)(
    "gets one rank's error on all ranks of $flavour, and never waits for ever",
    ({ flavour, runs }, { skip }) => {
      skip(!runs || !has(flavour));
      const program = compile('faults.c', flavour);
      expect(succeed(...onRanks(flavour, 3, program, ['ranks'], cwd)).match(/held/g)).toHaveLength(3);
      const { status, stderr } = run(...onRanks(flavour, 3, program, ['fatal'], cwd));
      expect([status, stderr.match(/coppice: Rank 2: marks has 1 values/g)?.length]).toEqual([1, 1]);
    },
  );
});
