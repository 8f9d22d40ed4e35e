// Checks the source, or that of one project: node tools/typecheck.mjs [packages/kernel]
//
// Libraries are checked with Node's types, and those that run in a browser once more without. Apps are checked against
// the published declarations, so they cannot use what is internal. An app may have a tsconfig.json of its own.
import { dirname, join, posix } from 'node:path';
import ts from 'typescript';
import { reportErrors, temporaryDeclarations } from './declarations.mjs';
import { filesUnder, readJson, ROOT } from './workspace.mjs';

const scope = process.argv[2] ? `${posix.normalize(process.argv[2]).replace(/\/$/, '')}/` : '';
const isUnder = (folder, file) => join(file).startsWith(join(ROOT, folder));

/** A configuration's options, and those of its files that are in scope. */
function read(config) {
  const path = join(ROOT, config);
  const json = ts.readConfigFile(path, ts.sys.readFile).config;
  const { fileNames, options } = ts.parseJsonConfigFileContent(json, ts.sys, dirname(path), undefined, path);
  return { config, options, files: fileNames.filter((file) => isUnder(scope, file)) };
}

function check({ config, options, files }, extraOptions = () => ({})) {
  if (files.length > 0) reportErrors(ts.createProgram(files, { ...options, ...extraOptions() }), `By ${config}:`);
}

let paths;
function publishedTypes() {
  paths ??= Object.fromEntries(
    temporaryDeclarations().map(({ source, types }) => {
      const [folder, file] = source.split('/src/');
      const subpath = file === 'index.ts' ? '' : `/${posix.basename(file, '.ts')}`;
      return [readJson(`${folder}/package.json`).name + subpath, [types]];
    }),
  );
  return { paths };
}

const all = read('tsconfig.json');
check({ ...all, files: all.files.filter((file) => !isUnder('apps/', file)) });
check(read('tsconfig.browser.json'));

const ownConfigs = filesUnder('apps')
  .filter((file) => /\/tsconfig[^/]*\.json$/.test(file))
  .map(read);
const claimed = new Set(ownConfigs.flatMap(({ files }) => files));
const otherApps = { ...all, files: all.files.filter((file) => isUnder('apps/', file) && !claimed.has(file)) };
for (const each of [otherApps, ...ownConfigs]) check(each, publishedTypes);
