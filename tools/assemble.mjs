// Compiles the innermost loops of the kernel and of io to WebAssembly: node tools/assemble.mjs. The build and the tests call it.
//
// The loops are plain TypeScript, and can run as they are. A few replacements make AssemblyScript of them:
// a number is a 32-bit integer unless it is a `Real`, a typed array is an address, and each state object lies at a fixed address.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { filesUnder, readJson, ROOT } from './workspace.mjs';

const KERNEL = 'packages/kernel/src';
/** Each folder of loops, with the other files that they import. */
const MODULES = {
  [`${KERNEL}/tree/loops`]: [`${KERNEL}/tree/branch.ts`, `${KERNEL}/constants.ts`],
  'packages/io/src/digits/loops': [],
};
/** A function of at most so many statements is inlined, unless it calls itself. */
const MOST_INLINED = 16;
/** Room for the fields of one state object. `Workspace` puts arrays after them all. */
const STATE_BYTES = 256;

const arrayClass = (name, type) => `@global @unmanaged class ${name} {
  @inline @operator('[]') get(i: i32): i32 { return load<${type}>(changetype<usize>(this) + (<usize>i << alignof<${type}>())); }
  @inline @operator('[]=') set(i: i32, value: i32): void { store<${type}>(changetype<usize>(this) + (<usize>i << alignof<${type}>()), value); }
}`;

const accessors = (name, type, value) => `
  @inline export function get${name}(at: i32, little: bool = true): ${value} { return load<${type}>(at); }
  @inline export function set${name}(at: i32, value: ${value}, little: bool = true): void { store<${type}>(at, value); }`;

/** Stands for io's heap.ts. */
const HEAP = `export type Real = f64;
export namespace heap { ${accessors('Uint8', 'u8', 'i32')} ${accessors('Int32', 'i32', 'i32')} ${accessors('Float64', 'f64', 'f64')} }
@inline export function whole(value: f64): i32 { return <i32>value; }
@external('host', 'putString') export declare function putString(at: i32, value: f64): i32;`;

/** A call costs as much as a few lines do, and the compiler by itself leaves most calls in. */
const isSmall = (code, name) => code.split(';').length <= MOST_INLINED && code.split(`${name}(`).length === 2;

function translate(file, nextAddress) {
  if (file.endsWith('/heap.ts')) return HEAP;
  const text = readFileSync(join(ROOT, file), 'utf8')
    .replaceAll(/\bnumber\b/g, 'i32')
    .replaceAll(/\b(Int32|Uint8)Array\b/g, '$1Address')
    .replaceAll('Math.clz32', 'clz<i32>')
    .replaceAll(/\btype (?=Real|\{)/g, '')
    .replaceAll(']!', ']')
    .replaceAll(".js'", "'")
    .replaceAll(/const \{([^}]+)\} = (\w+);/g, (_, names, object) =>
      names
        .match(/\w+/g)
        .map((name) => `const ${name} = ${object}.${name};`)
        .join(' '),
    );
  if (file.endsWith('/host.ts')) {
    const calls = Array.from(text.matchAll(/^ {2}(\w+)!: (\(.*\)) => (\w+);/gm));
    return `export declare namespace host { ${calls.map(([, name, inputs, result]) => `@external('host', '${name}') function ${name}${inputs}: ${result};`).join('\n')} }`;
  }
  return text
    .replaceAll(/^(?:export )?function (\w+)\([^]*?^}/gm, (code, name) =>
      isSmall(code, name) ? `@inline ${code}` : code,
    )
    .replaceAll(/^class /gm, '@unmanaged class ')
    .replaceAll(/^( {2}\w+: \w+) = .*;/gm, '$1;')
    .replaceAll(/^export const NO_.*/gm, '')
    .replaceAll(/^import \{ NO_.*/gm, '')
    .replaceAll(/= new (\w+)\(\);/g, (_, name) => `= changetype<${name}>(${nextAddress()});`);
}

/** Does nothing if the sources have not changed. */
async function assembleModule(folder, imports) {
  const target = join(ROOT, `${folder}.generated.ts`);
  const sources = [...filesUnder(folder), ...imports];
  let address = 0;
  const texts = new Map(sources.map((file) => [file, translate(file, () => (address += STATE_BYTES))]));
  texts.set('arrays.ts', arrayClass('Int32Address', 'i32') + arrayClass('Uint8Address', 'u8'));
  const { assemblyscript: version } = readJson('package.json').devDependencies;
  const hash = createHash('sha1')
    .update(JSON.stringify([version, `${assembleModule}`, ...texts]))
    .digest('hex');
  if (existsSync(target) && readFileSync(target, 'utf8').includes(hash)) return;

  const { default: compiler } = await import('assemblyscript/asc');
  let binary;
  const flags = [
    ...'--outFile out.wasm -O3 --runtime stub --importMemory --noExportMemory'.split(' '),
    ...'--noAssert --uncheckedBehavior always --use abort='.split(' '),
  ];
  const { error, stderr } = await compiler.main(['arrays.ts', `${folder}/index.ts`, ...flags], {
    readFile: (name) => texts.get(name.replace(/^\.\//, '')) ?? null,
    writeFile: (_, bytes) => void (binary = bytes),
    listFiles: () => [],
  });
  if (error) throw new Error(`The loops do not compile to WebAssembly:\n${stderr}`);
  const draft = `${target}.${process.pid}`;
  writeFileSync(
    draft,
    `// Made by tools/assemble.mjs from loops/, ${hash}.\nexport const LOOPS: string = '${Buffer.from(binary).toString('base64')}';\n`,
  );
  renameSync(draft, target);
}

export async function assemble() {
  for (const [folder, imports] of Object.entries(MODULES)) await assembleModule(folder, imports);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await assemble();
