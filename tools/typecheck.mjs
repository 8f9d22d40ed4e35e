// Checks the source, or that of one project: node tools/typecheck.mjs [packages/kernel]
//
// Libraries are checked with Node's types, and those that run in a browser once more without. Apps are checked against
// the published declarations, so they cannot use what is internal. An app with a tsconfig.json is checked by that too.
import { dirname, join, posix } from 'node:path';
import ts from 'typescript';
import { reportErrors, temporaryDeclarations } from './declarations.mjs';
import { exists, projects, readJson, ROOT } from './workspace.mjs';

const scope = process.argv[2] ? `${posix.normalize(process.argv[2]).replace(/\/$/, '')}/` : '';

function check(config, folders, heading, extraOptions = () => ({})) {
  const path = join(ROOT, config);
  const json = ts.readConfigFile(path, ts.sys.readFile).config;
  const { fileNames, options } = ts.parseJsonConfigFileContent(json, ts.sys, dirname(path), undefined, path);
  const prefixes = folders.filter((folder) => `${folder}/`.startsWith(scope)).map((folder) => join(ROOT, folder, '/'));
  const files = fileNames.filter((file) => prefixes.some((prefix) => join(file).startsWith(prefix)));
  if (files.length > 0) reportErrors(ts.createProgram(files, { ...options, ...extraOptions() }), heading);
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

const libraries = projects(['packages', 'plugins']);
check('tsconfig.json', libraries, 'In Node:');
check('tsconfig.browser.json', libraries, 'In a browser:');

const apps = projects(['apps']);
check('tsconfig.json', apps, 'Against the public API:', publishedTypes);
for (const app of apps.filter((folder) => exists(`${folder}/tsconfig.json`))) {
  check(`${app}/tsconfig.json`, [app], `Against the public API, by ${app}/tsconfig.json:`, publishedTypes);
}
