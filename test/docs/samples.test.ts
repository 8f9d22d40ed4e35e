import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { coppice } from '../../apps/cli/test/support.js';
import { runCli, runNode, userFolder } from '../support/built.js';
import { ROOT } from '../support/environment.js';
import { PAGES, blocksOf } from './manual.js';

const wordsOf = (line) =>
  [...line.matchAll(/"((?:[^"\\]|\\.)*)"|'([^']*)'|(\S+)/g)].map(
    ([, double, single, bare]) => double ?? single ?? bare,
  );

describe.each(PAGES)('$path', (page) => {
  // The samples of one page share a folder, and run in order.
  const folder = userFolder();
  cpSync(join(ROOT, 'examples'), join(folder, 'examples'), { recursive: true });

  test('closes every code block', () => expect((page.text.match(/^```/gm) ?? []).length % 2).toBe(0));

  /** Runs something in this process, which spares the start of another, as if from a shell in the folder. */
  async function inFolder(run) {
    const before = process.cwd();
    process.chdir(folder);
    return run().finally(() => process.chdir(before));
  }

  test.each(blocksOf(page, 'ts'))('has a program that runs, at $place', async ({ code, place }) => {
    // A first line such as "// program.js" names the file, for a later sample to load.
    const name = /^\/\/ ([\w.-]+\.m?js)\b/.exec(code)?.[1] ?? `sample-${place.split(':')[1]}.js`;
    writeFileSync(join(folder, name), transformSync(code, { loader: 'ts', format: 'esm' }).code);
    if (/runRanks|process\./.test(code))
      return expect(runNode([name], { cwd: folder })).toMatchObject({ status: 0, stderr: '' });
    const spies = ['warn', 'error', 'log'].map((stream) =>
      vi.spyOn(console, stream).mockImplementation(() => undefined),
    );
    onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
    await inFolder(() => import(pathToFileURL(join(folder, name)).href));
    expect([...spies[0].mock.calls, ...spies[1].mock.calls]).toEqual([]);
  });

  // The solvers' and the viewer's commands run long, and have tests of their own.
  const commands = blocksOf(page, 'sh').flatMap(
    ({ code }) =>
      code
        .replaceAll('\\\n', ' ')
        .match(/npx coppice (refine|adapt|remesh|merge|extrude|info|schemes|new-scheme)\b[^#\n&]*/g) ?? [],
  );
  test.for(commands)('has a command that runs: %s', async (command, { skip }) => {
    const args = wordsOf(command).slice(2);
    const inputs = args.filter((word, i) => /\.[a-z]\w*$/.test(word) && !['-o', '--draw'].includes(args[i - 1]));
    if (args.includes('--mpi') || command.includes('$') || !inputs.every((file) => existsSync(join(folder, file))))
      skip("it needs the reader's own file, or mpirun");
    const { status, stderr } = /--ranks|--plugin|new-scheme/.test(command)
      ? runCli(args, { cwd: folder })
      : await inFolder(() => coppice('', ...args));
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});
