// Where meshes come from: the menu, the server, and files that are dropped or opened.
import type { Recipe, Source } from '../src/engine/protocol.js';
import { EXAMPLE, type Start } from '../src/start.js';

/** A mesh, with the settings that it opens with. */
export interface Opening {
  readonly recipe: Pick<Recipe, 'source'> & Partial<Recipe>;
  /** Its name in the menu, unless it is one of the user's own. */
  readonly menuEntry?: string;
  readonly cut?: { readonly axis: 'x' | 'y' | 'z'; readonly at: number; readonly flip: boolean };
}

const MAX_FILE_BYTES = 2 ** 30;
/** Of several files, one of these is the mesh and the others are its parts. */
const MAIN_FILES = [
  /\.pvtu$/i,
  /\.ele$/i,
  /(?<!_facets|_edges|_vertices)\.xd?mf$/i,
  /\.(inp|exo|e|g|cgns|msh|vtu|vtk|mesh|su2|json|coppice)(\.gz)?$/i,
];

const SPHERE = 'abs(hypot(x - 1, y, z - 1) - 0.7) < 0.6 * h';
const CIRCLE = 'abs(hypot(x - 0.5, y - 0.5) - 0.3) < 0.6 * h';
const BUILT_IN: Readonly<Record<string, Partial<Recipe>>> = {
  'cube:hybrid': { where: SPHERE, level: 1, maxLevel: 4 },
  'cube:hex': { where: SPHERE, level: 2, maxLevel: 5 },
  'cube:tet': { where: SPHERE, level: 1, maxLevel: 4 },
  'cube:prism': { where: SPHERE, level: 2, maxLevel: 5 },
  'cube:pyramid': { where: SPHERE, level: 1, maxLevel: 4 },
  'brick:4x2x2': { where: 'abs(hypot(x - 2, y, z - 2) - 1.3) < 0.5 * h', level: 1, maxLevel: 4 },
  'square:quad': { where: CIRCLE, level: 2, maxLevel: 6 },
  'square:triangle': { where: CIRCLE, level: 2, maxLevel: 6 },
  'brick:4x2': { where: 'abs(y - 1 - 0.5 * sin(pi * x)) < h', level: 1, maxLevel: 5 },
  line: { where: 'abs(x - 0.3) < 1.5 * h', level: 2, maxLevel: 6 },
};

export const MENU: readonly string[] = [EXAMPLE, ...Object.keys(BUILT_IN)];

let examplePath = `examples/${EXAMPLE}`;
let sitePlugins: Start['plugins'];
let loadings = 0;
const sourceOf = (argument: string, files?: Source['files']): Source => ({
  id: ++loadings,
  argument,
  files,
  plugins: sitePlugins,
});

async function fetchFile(url: string, name: string): Promise<Blob> {
  const response = await fetch(url).catch(() => undefined);
  if (response?.ok) return response.blob();
  throw new Error(`${name}: the server ${response ? 'no longer has this file' : 'does not answer'}.`);
}

/** An entry of the menu, refined so that there is something to see. */
export async function openFromMenu(name: string): Promise<Opening> {
  if (name !== EXAMPLE) return { recipe: { source: sourceOf(name), ...BUILT_IN[name] }, menuEntry: name };
  const source = sourceOf(examplePath, [{ path: name, content: await fetchFile(name, name) }]);
  const where = 'abs(y - 1 - 0.45 * sin(2 * x)) < 0.75 * h';
  return {
    recipe: { source, where, maxLevel: 2, transition: 'conforming' },
    menuEntry: name,
    cut: { axis: 'z', at: 0.6, flip: false },
  };
}

/** What `coppice view` was given. */
export async function openFromServer(): Promise<Opening> {
  const {
    example,
    builtIn,
    file,
    plugins,
    schemes = [],
  } = JSON.parse(await (await fetchFile('start.json', 'start.json')).text()) as Start;
  examplePath = example ?? examplePath;
  sitePlugins = plugins;
  const opening = await openNamed({ builtIn, file });
  return { ...opening, recipe: { ...opening.recipe, scheme: schemes.join('\n') } };
}

async function openNamed({ builtIn, file }: Start): Promise<Opening> {
  if (builtIn !== undefined)
    return { recipe: { source: sourceOf(builtIn) }, menuEntry: MENU.find((name) => name === builtIn) };
  if (file === undefined) return openFromMenu(EXAMPLE);
  const files = await Promise.all(
    file.parts.map(async ({ path, url }) => ({ path, content: await fetchFile(url, path) })),
  );
  return { recipe: { source: sourceOf(file.argument, files) } };
}

export async function openFiles(given: readonly File[]): Promise<Opening> {
  const huge = given.find(({ size }) => size > MAX_FILE_BYTES);
  if (huge !== undefined)
    throw new Error(`${huge.name}: the file is larger than 1 GiB, which is too much for a browser.`);
  // A copy, since a browser refuses to read a file again once it has changed on disk.
  const copy = async (file: File): Promise<Blob> => {
    const bytes = await file.arrayBuffer().catch(() => undefined);
    if (bytes === undefined) throw new Error(`${file.name}: this cannot be read. Drop files, not a folder.`);
    return new Blob([bytes]);
  };
  const candidates = MAIN_FILES.map((pattern) => given.filter(({ name }) => pattern.test(name))).find(
    (files) => files.length > 0,
  );
  const main = await includingFile(candidates ?? given);
  const ordered = [main, ...given.filter((file) => file !== main)];
  const files = await Promise.all(ordered.map(async (file) => ({ path: file.name, content: await copy(file) })));
  return { recipe: { source: sourceOf(main.name, files) } };
}

/** Of several Abaqus decks, the one that no other names. Otherwise the first file. */
async function includingFile(files: readonly File[]): Promise<File> {
  const decks = files.filter(({ name }) => /\.inp$/i.test(name));
  if (decks.length < 2) return files[0]!;
  const texts = await Promise.all(decks.map((deck) => deck.text()));
  const inputs = texts.flatMap((text) => text.match(/^\*[^*].*input\s*=.*$/gim) ?? []).join();
  return decks.find(({ name }) => !inputs.includes(name)) ?? decks[0]!;
}
