import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, watch } from 'node:fs';
import { expect, test } from 'vitest';
import { CLI, run, runCli } from '../../../test/support/built.js';
import { has } from '../../../test/support/environment.js';
import { mpirun } from '../../../test/support/mpirun.js';
import { essence, file, report } from './support.js';
import { thorough } from '../../../test/support/thorough.js';

const COMMAND = 'refine cube:hybrid --level 1 --max-level 4 --where hypot(x,y,z-0.3)<2*h --transition conforming';

async function expectSerialReport(stdout: string, size: number) {
  const parallel = JSON.parse(stdout);
  expect(essence(parallel)).toEqual(essence(await report(COMMAND)));
  expect(parallel.ranks).toHaveLength(size);
  for (const { leaves, ghosts } of parallel.ranks) {
    expect(Math.abs(leaves - parallel.leaves / size)).toBeLessThan(1);
    expect(ghosts).toBeGreaterThan(0);
  }
}

test('three threads give the serial report, and files that hold the same cells', async () => {
  const outputs = [file('threads.msh'), file('threads.coppice')];
  const { stdout, stderr } = runCli([
    ...`${COMMAND} --ranks 3 --json`.split(' '),
    ...outputs.flatMap((path) => ['-o', path]),
  ]);
  expect(stderr).toBe('');
  await expectSerialReport(stdout, 3);
  const serial = await report(COMMAND);
  expect(await report('info', outputs[0]!)).toMatchObject({ cellsByShape: serial.cellsByShape, problems: [] });
  expect(essence(await report('refine', outputs[1]!))).toEqual(essence(serial));
});

test('an interrupt while threads write leaves no file behind', async () => {
  mkdirSync(file('interrupted'));
  const args = ['refine', 'cube:hex', '--level', '6', '--ranks', '2', '-o', file('interrupted/big.msh')];
  const child = spawn(process.execPath, [CLI, ...args]);
  const watcher = watch(file('interrupted')).once('change', () => child.kill('SIGINT'));
  const [, signal] = await once(child, 'exit');
  watcher.close();
  expect([signal, readdirSync(file('interrupted'))]).toEqual(['SIGINT', []]);
});

test('a run that outgrows memory on one thread ends all with one message', () => {
  const { status, stderr } = runCli(
    'refine cube:hex --where x<0.6 --max-level 30 --max-memory 0.166 --ranks 2'.split(' '),
  );
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/^coppice: .*memory.*\n$/) });
});

thorough.skipIf(!has('openmpi'))(
  'mpirun gives the serial report, once, also on a partitioned coarse mesh',
  async () => {
    await expectSerialReport(
      run(...mpirun('openmpi', 2, [CLI, ...`${COMMAND} --mpi --partition-mesh --json`.split(' ')])).stdout,
      2,
    );
  },
);

test.skipIf(!has('mpich'))('under mpirun, bad input gets one message and exit code 2', () => {
  const { status, stderr } = run(...mpirun('mpich', 2, [CLI, 'refine', 'missing.msh', '--mpi']));
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/^coppice: missing\.msh: .*\n$/) });
});

test('a reader that closes the pipe is no error', async () => {
  const child = spawn(process.execPath, [CLI, 'schemes']);
  child.stdout.destroy();
  const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: [] });
});
