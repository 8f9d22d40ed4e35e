import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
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

  test.each(blocksOf(page, 'ts'))('has a program that runs, at $place', ({ code }) => {
    // A first line such as "// program.js" names the file, for a later sample to load.
    const name = /^\/\/ ([\w.-]+\.m?js)\b/.exec(code)?.[1] ?? 'sample.js';
    writeFileSync(join(folder, name), transformSync(code, { loader: 'ts', format: 'esm' }).code);
    const { status, stderr } = runNode([name], { cwd: folder });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });

  // The solvers' and the viewer's commands run long, and have tests of their own.
  const commands = blocksOf(page, 'sh').flatMap(
    ({ code }) =>
      code.replaceAll('\\\n', ' ').match(/npx coppice (refine|adapt|remesh|info|schemes|new-scheme)\b[^#\n&]*/g) ?? [],
  );
  test.for(commands)('has a command that runs: %s', (command, { skip }) => {
    const args = wordsOf(command).slice(2);
    const inputs = args.filter((word, i) => /\.[a-z]\w*$/.test(word) && !['-o', '--draw'].includes(args[i - 1]));
    if (args.includes('--mpi') || command.includes('$') || !inputs.every((file) => existsSync(join(folder, file))))
      skip("it needs the reader's own file, or mpirun");
    const { status, stderr } = runCli(args, { cwd: folder });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});
