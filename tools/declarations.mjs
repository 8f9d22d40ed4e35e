// The package's .d.ts files: what the libraries reach, without what is marked internal.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, relative } from 'node:path';
import ts from 'typescript';
import { filesUnder, libraries, projects, readJson, ROOT } from './workspace.mjs';

export const declarationOf = (source) => posix.normalize(source).replace(/\.[jt]s$/, '.d.ts');

/** From `@coppice/io/node` and its like to the declaration file. */
function workspaceSpecifiers() {
  return new Map(
    projects().flatMap((folder) => {
      const { name, exports = {} } = readJson(`${folder}/package.json`);
      return Object.entries(exports).map(([key, source]) => [
        name + key.slice(1),
        declarationOf(`${folder}/${source}`),
      ]);
    }),
  );
}

const isMarkedInternal = (node) =>
  (ts.getLeadingCommentRanges(node.getSourceFile().text, node.pos) ?? []).some(({ pos, end }) =>
    node.getSourceFile().text.slice(pos, end).includes('@internal'),
  );

/** `stripInternal` drops a declaration but not its re-exports, which would then dangle. */
function dropInternalExports(checker) {
  const isInternal = (symbol) =>
    symbol?.declarations?.every((node) => {
      if (ts.isExportSpecifier(node) && isMarkedInternal(node.parent.parent)) return true;
      return isMarkedInternal(ts.isVariableDeclaration(node) ? node.parent.parent : node);
    }) ||
    (symbol?.flags & ts.SymbolFlags.Alias && isInternal(checker.getImmediateAliasedSymbol(symbol)));
  const isPublic = (specifier) => !isInternal(checker.getSymbolAtLocation(ts.getOriginalNode(specifier).name));
  return (context) => (file) => {
    const visit = (node) => {
      if (ts.isNamedExports(node)) return context.factory.updateNamedExports(node, node.elements.filter(isPublic));
      return ts.isExportDeclaration(node) ? ts.visitEachChild(node, visit, context) : node;
    };
    return ts.visitEachChild(file, visit, context);
  };
}

function emitAll() {
  const { options } = ts.convertCompilerOptionsFromJson(readJson('tsconfig.base.json').compilerOptions, ROOT);
  const sources = projects(['packages', 'plugins'])
    .flatMap((folder) => filesUnder(`${folder}/src`))
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.test.ts'));
  const program = ts.createProgram(
    sources.map((file) => join(ROOT, file)),
    {
      ...options,
      types: ['node'],
      typeRoots: [join(ROOT, 'node_modules/@types')],
      declaration: true,
      emitDeclarationOnly: true,
      stripInternal: true,
      // `npm run typecheck` checks; an install need not.
      noCheck: true,
    },
  );
  const emitted = new Map();
  const keep = (file, text) => emitted.set(relative(ROOT, file).replaceAll('\\', '/'), text);
  const { diagnostics } = program.emit(undefined, keep, undefined, true, {
    afterDeclarations: [dropInternalExports(program.getTypeChecker())],
  });
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  return emitted;
}

/** The text of each declaration file, by its path from the root. They import each other by relative paths. */
function declarations() {
  const emitted = emitAll();
  const specifiers = workspaceSpecifiers();
  const reached = new Map(libraries().map(({ source }) => [declarationOf(source), '']));
  for (const file of reached.keys()) {
    if (!emitted.has(file)) throw new Error(`The public types need ${file}, which no source file gives`);
    let text = emitted.get(file);
    for (const { fileName, pos } of ts.preProcessFile(text).importedFiles.toReversed()) {
      const target = fileName.startsWith('.')
        ? declarationOf(`${dirname(file)}/${fileName}`)
        : specifiers.get(fileName);
      if (!target) continue;
      if (!reached.has(target)) reached.set(target, '');
      const path = posix.relative(dirname(file), target).replace(/\.d\.ts$/, '.js');
      text = text.slice(0, pos) + text.slice(pos).replace(fileName, path.startsWith('.') ? path : `./${path}`);
    }
    reached.set(file, text);
  }
  return reached;
}

export function writeDeclarations(folder) {
  for (const [file, text] of declarations()) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text);
  }
}
