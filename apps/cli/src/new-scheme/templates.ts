import type { ElementScheme } from '@coppice/scheme';

const BUILT_IN_MESHES = ['line', 'square:SHAPE', 'cube:SHAPE'];

const list = (values: readonly unknown[]): string => `[${values.join(', ')}]`;

function ruleSource(name: string, { rule, shape: { dimension }, cornerOrder, name: model }: ElementScheme): string {
  // A rule of one type takes the Gray code's order, in which siblings follow each other face to face.
  const inOrder = <T>(family: readonly T[]): readonly T[] =>
    rule.types.length === 1 ? family.map((_, i) => family[i ^ (i >> 1)]!) : family;
  const definition = `defineScheme({
  name: '${name}',
  // The parts into which a level cuts each axis of an element's cube.
  splits: ${list(rule.splits.slice(0, dimension))},
  // The ways for an element to sit in its cube. Corner (x, y, z) of the cube has the id x + 2y + 4z.
  types: [
${rule.types.map(({ shape, corners }) => `    { shape: '${shape}', corners: ${list(corners)} },`).join('\n')}
  ],
  rootType: ${rule.rootType},
  // For each type, its children in curve order, as [subcube, type]. Subcubes are numbered along x, then y, then z.
  children: [
${rule.children.map((family) => `    ${list(inOrder(family).map(list))},`).join('\n')}
  ],
})`;
  const head = "import { defineScheme } from 'coppice/scheme';\n";
  if (cornerOrder === undefined) return `${head}\nexport const scheme = ${definition};\n`;
  // Of the standard schemes, those of bisection have one.
  const source = model.replace('-b', 'B');
  return `import { ${source} } from 'coppice/plugins/bisection';
${head}
const defined = ${definition};

// The rule needs the corners of each root in a certain order.
export const scheme = { ...defined, cornerOrder: ${source}.cornerOrder };
`;
}

function testSource(mesh: string): string {
  return `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createMesh, uniform } from 'coppice';
import { checkScheme } from 'coppice/scheme-testkit';
import { scheme } from './index.js';

test('the scheme keeps every law', () => {
  const report = checkScheme(scheme);
  assert.ok(report.ok, report.message);
});

test('an adapted and balanced forest fills its mesh', () => {
  const mesh = createMesh('${mesh}', { schemes: [scheme] });
  const forest = uniform(mesh, 1)
    .refine((cell) => cell.x < 0.5, { maxLevel: 3 })
    .balance();
  assert.equal(forest.cell(0).scheme, scheme);
  assert.ok(Math.abs(forest.volumes().reduce((sum, volume) => sum + volume) - 1) < 1e-10);
});
`;
}

function manifest(name: string): string {
  const fields = {
    name,
    version: '0.1.0',
    description: 'An element scheme for coppice',
    type: 'module',
    exports: './index.js',
    files: ['index.js'],
    scripts: { test: 'node --test' },
    // Optional, so that npm fetches no second copy: a plugin uses the coppice of the project that loads it.
    peerDependencies: { coppice: '*' },
    peerDependenciesMeta: { coppice: { optional: true } },
  };
  return `${JSON.stringify(fields, undefined, 2)}\n`;
}

/** The built-in mesh whose trees have this shape. */
export function meshFor({ name, dimension }: { readonly name: string; readonly dimension: number }): string {
  return BUILT_IN_MESHES[dimension - 1]!.replace('SHAPE', name);
}

/** The files of a plugin package, by name. Its rule starts from that of `model`. */
export function pluginFiles(name: string, model: ElementScheme): Record<string, string> {
  const mesh = meshFor(model.shape);
  return {
    'package.json': manifest(name),
    'index.js': ruleSource(name, model),
    'index.test.js': testSource(mesh),
    'README.md': `# ${name}

An element scheme for coppice. Its rule is in \`index.js\`, and coppice's \`docs/writing-a-scheme.md\` explains each part.
With coppice installed in this folder or one above it:

\`\`\`sh
npm test
npx coppice schemes --plugin . --check --draw
npx coppice refine ${mesh} --plugin . --scheme ${name} --level 3 -o ${name}.vtu
\`\`\`
`,
  };
}
