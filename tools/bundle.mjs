// Builds the package: every entry in one flat folder, with one shared copy of each module.
//
//   node tools/bundle.mjs                         dist/, as it is published; does nothing if that is up to date
//   node tools/bundle.mjs --no-types --out DIR    a quick private build
//     --bench                                     also bench.js and its rank programs, which are not published
//     --inline                                    with the outside packages in it and no links, as the wheel carries it
//
// A private build is a package of its own. Run `node DIR/cli.js ...`. A plugin or rank program under DIR can
// `import 'coppice'`; for one elsewhere, link DIR as node_modules/coppice in its folder. Tests get such
// a build from test/support/built.ts.
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import { warmQuickScript, writeQuickScript } from './quick-start.mjs';
import { assemble } from './assemble.mjs';
import { exists, fingerprint, libraries, programs, readJson, ROOT } from './workspace.mjs';

const { values: flags } = parseArgs({
  options: {
    out: { type: 'string' },
    bench: { type: 'boolean' },
    inline: { type: 'boolean' },
    'no-types': { type: 'boolean' },
  },
});
const isPrivate = flags.out !== undefined;
const out = isPrivate ? resolve(flags.out) : join(ROOT, 'dist');

const manifest = readJson('package.json');
const dependencies = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });
// These load as hundreds of small files, which would triple the start-up time.
const INLINED = flags.inline ? Object.keys(manifest.dependencies) : ['inversify', 'reflect-metadata'];
// Packages in CommonJS need this to reach Node's own modules.
const REQUIRE =
  "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);";
// The benchmark compiles these.
const BENCH_SOURCES = [
  'apps/bench/p4est/shell.c',
  'apps/bench/c/from-c.c',
  'packages/c/src/coppice.c',
  'packages/c/src/coppice.h',
];
const STAMP = '.coppice-build';

function write(file, text) {
  mkdirSync(dirname(join(out, file)), { recursive: true });
  writeFileSync(join(out, file), text);
}

const OPTIONS = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: 'node',
  target: 'node20',
  // Folds constants into the hot loops of other modules. Names and lines stay, for stack traces.
  minifySyntax: true,
  logLevel: 'silent',
};

async function bundle(entries) {
  const quickScript = flags.inline ? undefined : await writeQuickScript(out, OPTIONS);
  return build({
    ...OPTIONS,
    entryPoints: entries.map(({ name, source }) => ({ in: source, out: name })),
    outdir: out,
    splitting: true,
    format: 'esm',
    define: { QUICK_SCRIPT: String(JSON.stringify(quickScript)) },
    external: dependencies.filter((name) => !INLINED.includes(name)),
    banner: flags.inline ? { js: REQUIRE } : {},
    metafile: true,
  });
}

/** The licences of the outside code that the bundle holds. */
function writeNotices({ inputs }) {
  const inQuickScript = ['node_modules/commander'];
  const folders = new Set(
    [...Object.keys(inputs), ...inQuickScript].flatMap(
      (file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [],
    ),
  );
  const notices = [...folders].toSorted().map((folder) => {
    const { name, version, license } = readJson(`${folder}/package.json`);
    const file = readdirSync(join(ROOT, folder)).find((each) => /^licen[cs]e/i.test(each));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(ROOT, folder, file), 'utf8') : ''}`;
  });
  write('THIRD-PARTY-NOTICES.txt', notices.join('\n\n'));
}

function makeStandalone() {
  const { name, version, type } = manifest;
  const exports = JSON.parse(JSON.stringify(manifest.exports).replaceAll('./dist/', './'));
  write('package.json', JSON.stringify({ name, version, type, exports }, null, 2));
  if (flags.inline) return;
  rmSync(join(out, 'node_modules'), { recursive: true, force: true });
  mkdirSync(join(out, 'node_modules'));
  symlinkSync('..', join(out, 'node_modules', name), 'junction');
  for (const each of dependencies.filter((dependency) => exists(`node_modules/${dependency}`))) {
    mkdirSync(dirname(join(out, 'node_modules', each)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', each), join(out, 'node_modules', each), 'junction');
  }
}

async function main() {
  await assemble();
  const stamp = `${fingerprint()} ${JSON.stringify(flags)}`;
  const earlier = existsSync(join(out, STAMP)) ? readFileSync(join(out, STAMP), 'utf8') : undefined;
  if (!isPrivate && earlier === stamp) return;
  if (!isPrivate) rmSync(out, { recursive: true, force: true });
  else if (earlier === undefined && ['package.json', 'node_modules'].some((file) => existsSync(join(out, file)))) {
    throw new Error(`${out} holds another package. Give --out a folder of its own.`);
  }
  write(STAMP, '');

  const entries = [...libraries(), ...programs(flags)];
  const twin = entries.find(({ name }, i) => entries.findIndex((other) => other.name === name) < i);
  if (twin) throw new Error(`${twin.source}: another entry is called ${twin.name} too. Rename one.`);
  const { metafile } = await bundle(entries);
  writeNotices(metafile);

  write('cli.js', readFileSync(join(out, 'cli.js'), 'utf8').replace(/^(#!.*\n)?/, '#!/usr/bin/env node\n'));
  chmodSync(join(out, 'cli.js'), 0o755);
  if (flags.bench) for (const file of BENCH_SOURCES) write(basename(file), readFileSync(join(ROOT, file)));
  if (isPrivate) makeStandalone();
  if (!flags.inline) warmQuickScript(out);
  execFileSync(process.execPath, [join(ROOT, 'apps/viewer/build.mjs'), out], { cwd: ROOT, stdio: ['ignore', 2, 2] });
  if (!flags['no-types']) {
    const { writeDeclarations } = await import('./declarations.mjs');
    writeDeclarations(join(out, 'types'));
  }
  write(STAMP, stamp);
}

await main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
