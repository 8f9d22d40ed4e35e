// Builds the page into OUT/viewer: node apps/viewer/build.mjs OUT
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { libraries, ROOT } from '../../tools/workspace.mjs';

const PAGE = 'apps/viewer/page';
const out = resolve(process.argv[2], 'viewer');

rmSync(out, { recursive: true, force: true });
mkdirSync(out, { recursive: true });

// What a user's plugin may import. These share their modules with the worker. src/server/plugin-modules.ts names them.
const forPlugins = libraries()
  .filter(({ name }) => /^(browser|scheme|plugin-.*)$/.test(name))
  .map(({ name, source }) => [`library-${name}`, source]);

const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: {
    page: `${PAGE}/main.ts`,
    worker: `${PAGE}/worker.ts`,
    style: `${PAGE}/style.css`,
    ...Object.fromEntries(forPlugins),
  },
  outdir: out,
  bundle: true,
  splitting: true,
  format: 'esm',
  target: 'es2023',
  minify: true,
  banner: { js: '/*! coppice viewer. The licences of all that it holds are in THIRD-PARTY-NOTICES.txt. */' },
  metafile: true,
  logLevel: 'error',
}).catch(() => process.exit(1));

for (const file of [`${PAGE}/index.html`, `${PAGE}/icon.svg`, 'examples/hybrid-channel.msh']) {
  copyFileSync(join(ROOT, file), join(out, basename(file)));
}

// An exported site travels without the package, so it carries its own notices.
const packages = Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
const notices = [...new Set(['.', ...packages])].toSorted().map((folder) => {
  const read = (name) => readFileSync(join(ROOT, folder, name), 'utf8');
  const { name, version, license } = JSON.parse(read('package.json'));
  const file = readdirSync(join(ROOT, folder)).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version} (${license})\n\n${file ? read(file) : ''}`;
});
writeFileSync(join(out, 'THIRD-PARTY-NOTICES.txt'), notices.join('\n\n'));
