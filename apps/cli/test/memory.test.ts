import { createMesh, nodeField, uniform, writeMesh } from '@coppice/facade';
import { expect, test } from 'vitest';
import { CLI, runNode } from '../../../test/support/built.js';
import { coppice, file } from './support.js';

// On Linux, maxRSS starts at the size of the process that forked this one, and VmHWM does not.
const REPORTS_PEAK = `data:text/javascript,${encodeURIComponent(`
  import { existsSync, readFileSync } from 'node:fs';
  const own = () => existsSync('/proc/self/status') && /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'));
  process.on('exit', () => console.error('peak', own()?.[1] ?? process.resourceUsage().maxRSS));`)}`;

/** A run's exit code, and its peak resident size in GB. */
function measure(words: string, limit: number): { status: number | null; peak: number } {
  const { status, stderr } = runNode(['--import', REPORTS_PEAK, CLI, ...`${words} --max-memory ${limit}`.split(' ')]);
  return { status, peak: (Number([...stderr.matchAll(/peak (\d+)/g)].at(-1)![1]) * 1024) / 1e9 };
}

async function meshWithField(level: number): Promise<string> {
  const cells = uniform(createMesh('cube:hex'), level);
  const path = file(`field${level}.vtu`);
  await writeMesh(path, cells, {
    fields: [nodeField(cells.points(), 'u', (x, y, z) => Math.tanh(20 * (x + y * z - 0.6)))],
  });
  return path;
}

test('the error estimate of --field counts against --max-memory, however few cells are asked for', async () => {
  const path = await meshWithField(4);
  for (const command of ['refine', 'adapt']) {
    const { status, stderr } = await coppice(
      `${command} --field u --target-cells 4100 --max-memory 0.08 -o`,
      file('out.vtu'),
      path,
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining('estimating the error on 4,096 cells')]);
  }
});

test.skipIf(!process.env.COPPICE_SLOW)(
  'a run keeps the least --max-memory that it takes, and is refused within a smaller one',
  async () => {
    const runs = [
      `refine brick:25x25x25 --level 2 --ranks 2 -o ${file('large.msh')}`,
      `refine cube:hex --level 6 --order 2 -o ${file('large.vtu')}`,
      `refine ${await meshWithField(6)} --field u --target-cells 3e5`,
    ];
    for (const words of runs) {
      for (let limit = 0.15, status: number | null = 2; status === 2; limit *= 1.1) {
        const run = measure(words, limit);
        expect(run.peak, `${words} within ${limit} GB`).toBeLessThan(limit);
        expect([0, 2]).toContain((status = run.status));
      }
    }
  },
  600_000,
);
