// Builds `coppice refine` and `coppice info` once more, as the one script that apps/cli/src/launch.ts runs.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from './workspace.mjs';

/** A script cannot import, so the launcher does that for it. The other commands never run from it. */
const forScript = {
  name: 'for-script',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /./ }, ({ path, importer, kind }) => {
      if (path === 'h5wasm') return { path, namespace: 'imported' };
      const isCommand = kind === 'dynamic-import' && /cli.src.program\.ts$/.test(importer);
      return isCommand && !/^\.\/(refine|info)\//.test(path) ? { path, external: true } : null;
    });
    onLoad({ filter: /./, namespace: 'imported' }, () => ({
      contents: `export const ready = importModule('h5wasm').then((library) => library.ready);`,
    }));
  },
};

/** Writes the script with the package's options of esbuild, and returns its name. */
export async function writeQuickScript(out, { plugins = [], ...options }) {
  const { outputFiles } = await build({
    ...options,
    entryPoints: ['apps/cli/src/main.ts'],
    format: 'cjs',
    minifyWhitespace: true,
    lineLimit: 200,
    external: ['fflate', 'koffi'],
    define: { ...options.define, 'import.meta.url': 'moduleUrl' },
    banner: { js: "(function (require, moduleUrl, importModule) { 'use strict';" },
    footer: { js: '})' },
    plugins: [forScript, ...plugins],
    write: false,
  });
  const { text } = outputFiles[0];
  const name = `quick-${createHash('sha1').update(text).digest('hex').slice(0, 8)}.cjs`;
  for (const earlier of readdirSync(out)) if (earlier.startsWith('quick-')) rmSync(join(out, earlier));
  writeFileSync(join(out, name), text);
  return name;
}

/** Runs a typical command, which leaves its compiled code beside the script. */
export function warmQuickScript(out) {
  const folder = mkdtempSync(join(tmpdir(), 'coppice-'));
  const refine = ['refine', join(ROOT, 'examples/hybrid-channel.msh'), '-o', 'a.msh', '-o', 'a.vtu'];
  try {
    execFileSync(process.execPath, [join(out, 'cli.js'), ...refine], { cwd: folder, stdio: ['ignore', 'ignore', 2] });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
