// Writes the public API, as the published declarations have it, to api/coppice.api.md (signatures alone, so that a
// change shows in review) and docs/api.md (the reference). With --check it writes nothing and fails if either differs.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';
import { declarationOf } from './declarations.mjs';
import { exists, libraries, readJson, ROOT } from './workspace.mjs';

const entries = libraries().map((each) => ({ ...each, types: join(ROOT, 'dist/types', declarationOf(each.source)) }));
const { options } = ts.convertCompilerOptionsFromJson(readJson('tsconfig.base.json').compilerOptions, ROOT);
const program = ts.createProgram(
  entries.map(({ types }) => types),
  {
    ...options,
    types: [],
    lib: ['lib.es2023.d.ts', 'lib.webworker.d.ts'],
    skipLibCheck: false,
    skipDefaultLibCheck: true,
  },
);
const errors = ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), ts.createCompilerHost({}));
if (errors) throw new Error(`The public types do not stand alone. Does one name something internal?\n${errors}`);
const checker = program.getTypeChecker();
const style = await resolveConfig(join(ROOT, 'docs/api.md'));

const resolveAlias = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const isOutside = (node) =>
  program.isSourceFileFromExternalLibrary(node.getSourceFile()) ||
  program.isSourceFileDefaultLibrary(node.getSourceFile());
const isOurs = (symbol) => symbol.declarations?.some((node) => !isOutside(node)) ?? false;
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
const byName = (a, b) => a.name.localeCompare(b.name, 'en');
const isPrivate = (member) =>
  ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private ||
  (member.name && ts.isPrivateIdentifier(member.name));

/** Every export once, under the first entry that has it. */
function collectSections(seen) {
  return entries.map(({ specifier, types }) => {
    const section = { specifier, own: [], shared: [] };
    const module = checker.getSymbolAtLocation(program.getSourceFile(types));
    for (const exported of checker.getExportsOfModule(module).toSorted(byName)) {
      const symbol = resolveAlias(exported);
      const isValue =
        symbol.flags & ts.SymbolFlags.Value && !exported.declarations?.some(ts.isTypeOnlyExportDeclaration);
      const item = { name: exported.name, symbol, isValue };
      (seen.get(symbol) === item.name ? section.shared : section.own).push(item);
      if (!seen.has(symbol)) seen.set(symbol, item.name);
    }
    return section;
  });
}

/** The types that signatures name but no entry exports. A change in them breaks users too. */
function collectUnexported(seen) {
  const found = [];
  const visit = (node) => {
    const named = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const symbol = named && resolveAlias(named);
    const isTopLevel =
      symbol && symbol.declarations?.some((each) => statementOf(each).parent?.kind === ts.SyntaxKind.SourceFile);
    if (isTopLevel && isOurs(symbol) && !seen.has(symbol)) {
      seen.set(symbol, symbol.name);
      found.push({ name: symbol.name, symbol });
    }
    ts.forEachChild(node, visit);
  };
  for (const symbol of seen.keys()) if (isOurs(symbol)) symbol.declarations.forEach(visit);
  return found.toSorted(byName);
}

function signature({ name, symbol }, removeComments) {
  if (!isOurs(symbol)) return `export { ${name} }; // from inversify`;
  const printer = ts.createPrinter({ removeComments });
  const texts = symbol.declarations.map(statementOf).map((node) => {
    const { modifiers, typeParameters, heritageClauses, members } = node;
    const shown = ts.isClassDeclaration(node)
      ? ts.factory.updateClassDeclaration(
          node,
          modifiers,
          node.name,
          typeParameters,
          heritageClauses,
          members.filter((member) => !isPrivate(member)),
        )
      : node;
    return printer
      .printNode(ts.EmitHint.Unspecified, shown, node.getSourceFile())
      .replace(/^(\/\*[^]*?\*\/\s*)*(export )?(declare )?/, '')
      .replaceAll(/import\(["'][^"']+["']\)\./g, '');
  });
  return [...texts, ...(name === symbol.name ? [] : [`export { ${symbol.name} as ${name} };`])].join('\n');
}

const block = async (code) => `\`\`\`ts fragment\n${await format(code, { ...style, parser: 'typescript' })}\`\`\``;
const names = (items) => items.map(({ name }) => `\`${name}\``).join(', ');

function description({ symbol }) {
  if (!isOurs(symbol)) return '';
  return ts.displayPartsToString(symbol.getDocumentationComment(checker)).replaceAll(/^```ts$/gm, '```ts fragment');
}

async function renderReport(sections, unexported) {
  const parts = ['# API report', 'Written by `npm run api`. A line that changes or goes here may break a user.'];
  for (const { specifier, own, shared } of sections) {
    const list = [...own, ...shared].toSorted(byName).map(({ name, isValue }) => `${isValue ? '' : 'type '}${name}`);
    const code = [`import {${list.join(', ')}} from '${specifier}';\n`, ...own.map((item) => signature(item, true))];
    parts.push(`## ${specifier}`, await block(code.join('\n')));
  }
  if (unexported.length > 0)
    parts.push('## Not exported', await block(unexported.map((item) => signature(item, true)).join('\n')));
  return parts;
}

async function renderReference(sections, unexported) {
  const isPlugin = ({ specifier }) => specifier.startsWith('coppice/plugins/');
  const parts = [
    '# API reference',
    'Written from the source by `npm run api`. Each export stands under the first entry that has it.',
  ];
  const describe = async (items) => {
    for (const item of items) parts.push(`### ${item.name}`, description(item), await block(signature(item, false)));
  };
  for (const section of sections) {
    const { specifier, own, shared } = section;
    parts.push(`## ${specifier}`);
    if (shared.length > 0) parts.push(`From above: ${names(shared)}.`);
    if (!isPlugin(section)) await describe(own);
    else if (own.length > 0) {
      const commented = own.map(
        (item) => `${description(item).replaceAll(/^(?=.)/gm, '// ')}\n${signature(item, false)}`,
      );
      parts.push(await block(commented.join('\n')));
    }
  }
  if (unexported.length > 0) parts.push('## Types that are named but not exported');
  await describe(unexported);
  return parts;
}

const seen = new Map();
const sections = collectSections(seen);
const unexported = collectUnexported(seen);
const undocumented = sections.flatMap(({ own }) => own).filter((item) => isOurs(item.symbol) && !description(item));
if (undocumented.length > 0) console.warn(`No doc comment: ${names(undocumented)}`);

for (const [file, render] of [
  ['api/coppice.api.md', renderReport],
  ['docs/api.md', renderReference],
]) {
  const text = `${(await render(sections, unexported)).filter(Boolean).join('\n\n')}\n`;
  if (!process.argv.includes('--check')) {
    mkdirSync(dirname(join(ROOT, file)), { recursive: true });
    writeFileSync(join(ROOT, file), text);
  } else if (!exists(file) || readFileSync(join(ROOT, file), 'utf8') !== text) {
    console.error(
      `${file} differs from the source. If the change is meant, run \`npm run api\` and commit the result.`,
    );
    process.exitCode = 1;
  }
}
