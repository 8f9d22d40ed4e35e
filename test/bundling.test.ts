import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build, type BuildOptions } from 'esbuild';
import { expect, test } from 'vitest';
import { runNode, userFolder } from './support/built.js';
import { thorough } from './support/thorough.js';

const MAIN = `
  import { InputError, runRanks } from 'coppice';
  runRanks('program.js', { ranks: 2 }).then(
    (results) => console.log(results.join()),
    (error) => console.log(error instanceof InputError ? 'refused:' : 'crashed:', error.message),
  );`;

const cwd = userFolder({
  'main.js': MAIN,
  'program.js': `export default async ({ rank }) => rank + (await import('made:up').catch(() => ({}))).default;`,
  'hook.js': `import { register } from 'node:module'; register('./resolve.js', import.meta.url);`,
  'resolve.js': `
    export const resolve = (name, context, next) => next(name === 'made:up' ? 'data:text/javascript,export default 10' : name);`,
  'page.js': `import { createMesh, uniform } from 'coppice'; report(uniform(createMesh('cube:hex'), 2).leafCount);`,
});

async function runBundled(outfile: string, options: BuildOptions): Promise<string> {
  const common = { absWorkingDir: cwd, entryPoints: ['main.js'], bundle: true, logLevel: 'silent' as const };
  await build({ ...common, platform: 'node', outfile, ...options });
  return runNode(['--import', './hook.js', outfile], { cwd }).stdout.trim();
}

test.each([[['main.js']], [['--input-type=module', '-e', MAIN]]])('threads get the hooks of node --import', (args) => {
  expect(runNode(['--import', './hook.js', ...args], { cwd })).toEqual({ status: 0, stdout: '10,11\n', stderr: '' });
});

thorough('a bundle that holds coppice says how to get threads, and that works', async () => {
  const refusal = /^refused: .*--format=esm --external:coppice/;
  expect(await runBundled('out/main.js', { format: 'esm' })).toMatch(refusal);
  expect(await runBundled('out/main.cjs', { format: 'cjs' })).toMatch(refusal);
  writeFileSync(join(cwd, 'out/worker.js'), `console.log("the user's own worker");`);
  expect(await runBundled('out/main.js', { format: 'esm' })).toMatch(refusal);
  expect(await runBundled('out/main.js', { format: 'esm', external: ['coppice'] })).toBe('10,11');
});

test("'coppice' bundles for a browser, and runs without Node's modules", async () => {
  const { outputFiles } = await build({ absWorkingDir: cwd, entryPoints: ['page.js'], bundle: true, write: false });
  let leaves;
  runInNewContext(outputFiles[0]!.text, { TextDecoder, TextEncoder, report: (count: number) => (leaves = count) });
  expect(leaves).toBe(64);
});
