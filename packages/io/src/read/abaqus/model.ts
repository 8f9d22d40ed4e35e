import { abaqusCellType, familyOf, isAbaqusConnector, type Family } from '../../cell-types/abaqus.js';
import type { CellType } from '../../cell-types/cell-type.js';
import { IntList, RealList } from '../build/lists.js';
import { checkFinite } from '../build/mesh-builder.js';
import { startsNumber, type Scanner } from '../bytes/scanner.js';
import { CUT_OFF, quoted, type Fail } from '../mesh-format-error.js';
import { failHere, normalised, type DeckLines, type Keyword } from './lines.js';
import { readInstanceMotion, readPoint, readSystem, toCartesian, type Motion } from './motion.js';

/** A bare number is a label, even if a set has that name. */
export type Reference = number | string;

export interface ElementBlock {
  /** Of the type, in upper case. */
  readonly name: string;
  readonly keyword: Keyword;
  /** Undefined for springs, masses and the like. */
  readonly type: CellType | undefined;
  readonly family: Family;
  /** For each element: its label, the number of its nodes, and their labels. */
  readonly rows: RealList;
  /** For messages: the file, and where in it each element stands. */
  readonly scanner: Scanner;
  readonly places: IntList;
  /** Whether a row has more nodes than the type takes. */
  hasExtras?: boolean;
}

/** One *NSET or *ELSET, or the set that *NODE or *ELEMENT names. */
export interface SetLines {
  readonly kind: 'node' | 'element';
  readonly name: string;
  readonly keyword: Keyword;
  readonly labels: RealList;
  readonly ranges: [first: number, last: number, step: number][];
  /** Other sets, and members given as instance.label. */
  readonly references: string[];
}

export interface SurfaceLines {
  readonly kind: 'node' | 'element';
  readonly name: string;
  readonly keyword: Keyword;
  readonly rows: { readonly reference: Reference; readonly side: string; readonly fail: Fail }[];
}

/** What a part, an instance or the file's top level defines. Each has its own labels and names. */
export class Scope {
  /** For each node: label, x, y, z. */
  readonly nodes = new RealList();
  readonly blocks: ElementBlock[] = [];
  readonly sets: SetLines[] = [];
  readonly surfaces: SurfaceLines[] = [];
}

export interface Instance {
  readonly name: string;
  /** Its part's, and its own. */
  readonly scopes: readonly Scope[];
  readonly motion?: Motion | undefined;
}

/** A keyword with its data lines. */
export interface Card {
  readonly keyword: Keyword;
  readonly scope: Scope;
  /** Whether it is part of the mesh: nodes, elements, sets, surfaces, and the parts that hold them. */
  readonly isMesh: boolean;
}

/** These make or move nodes and elements, so passing over them would give a wrong mesh. */
const GENERATORS = new Set(['NGEN', 'NFILL', 'NCOPY', 'NMAP', 'ELGEN', 'ELCOPY', 'IMPORT']);

const MESH_CARDS = /^(NODE|ELEMENT|NSET|ELSET|SYSTEM|(END)?(PART|ASSEMBLY|INSTANCE))$/;

const required = ({ name, parameters, fail }: Keyword, parameter: string): string =>
  parameters.get(parameter) || fail(`*${name} has no ${parameter}`);

function startSet(scope: Scope, kind: SetLines['kind'], name: string | undefined, keyword: Keyword): SetLines {
  const set: SetLines = { kind, name: name ?? '', keyword, labels: new RealList(), ranges: [], references: [] };
  if (name) scope.sets.push(set);
  return set;
}

function readNodes(deck: DeckLines, keyword: Keyword, scope: Scope, motion: Motion | undefined): void {
  const set = startSet(scope, 'node', keyword.parameters.get('NSET'), keyword);
  const system = keyword.parameters.get('SYSTEM')?.toUpperCase();
  for (; deck.nextData(); deck.scanner.skipLine()) {
    if (!deck.hasValue()) continue;
    const label = deck.integer('a node number');
    const local = toCartesian(system, readPoint(deck));
    const point = motion?.(local) ?? local;
    checkFinite(label, ...point, deck.scanner.fail);
    scope.nodes.push(label);
    for (const coordinate of point) scope.nodes.push(coordinate);
    if (set.name) set.labels.push(label);
  }
}

/** Gmsh writes second-order cells for which Abaqus has no name under the first-order one. The first row tells. */
function actualType(deck: DeckLines, name: string, named: CellType): CellType {
  const { scanner } = deck;
  const start = scanner.at;
  let numbers = 0;
  for (let line = 0; line < 2 && startsNumber(scanner.peek()); line++) {
    const text = scanner.restOfLine();
    numbers += text.match(/[1-9]\d*/g)?.length ?? 0;
    if (numbers < 16 || !text.endsWith(',')) break;
  }
  scanner.at = start;
  const actual = numbers - 1 > named.nodes ? abaqusCellType(name, numbers - 1) : undefined;
  // Where the full row has a name of its own, CalculiX reads its first nodes alone.
  return actual?.shape === named.shape && ![6, 8, 10, 20].includes(actual.nodes) ? actual : named;
}

/** Reads the nodes of one element into `rows`. As in CalculiX, the row may go on with numbers that its type does not need. */
function readRow(deck: DeckLines, block: ElementBlock): void {
  const { name, type, rows } = block;
  const { scanner } = deck;
  const start = scanner.at;
  const label = deck.integer('an element number');
  const tooFew = (count: number, remedy?: string): never =>
    failHere(scanner, start)(
      `element ${label} does not have the ${type!.nodes} nodes of a ${name}, but only ${count}`,
      remedy,
    );
  rows.push(label);
  rows.push(0);
  const first = rows.length;
  let onFirstLine = -1;
  for (let node = 0; node < (type?.nodes ?? 0); node++) {
    if (!deck.hasValue()) {
      if (onFirstLine < 0) onFirstLine = node;
      if (!deck.nextData()) tooFew(node, scanner.peek() < 0 ? CUT_OFF : undefined);
    }
    rows.push(deck.integer('a node number'));
  }
  while (deck.hasValue()) {
    const node = deck.integer('a node number');
    // A short row that goes on with more than it lacks has run into the next element.
    if (node !== 0 && onFirstLine >= 0 && onFirstLine < 8) tooFew(onFirstLine);
    // Beams may add a node for their orientation, and cohesive and variable elements further ones.
    if (type === undefined || type.shape.dimension === 1 || /^COH|V/.test(name)) rows.push(node);
    else block.hasExtras ||= node !== 0;
  }
  rows.values[first - 1] = rows.length - first;
}

function readElements(deck: DeckLines, keyword: Keyword, scope: Scope): void {
  const name = normalised(required(keyword, 'TYPE'));
  const set = startSet(scope, 'element', keyword.parameters.get('ELSET'), keyword);
  let type = isAbaqusConnector(name)
    ? undefined
    : (abaqusCellType(name) ??
      keyword.fail(
        `element type ${quoted(name)} is not supported`,
        'Name a standard type of the same shape, such as C3D8',
      ));
  if (type !== undefined && type.shape.dimension > 1 && !/^COH|V/.test(name) && deck.nextData())
    type = actualType(deck, name, type);
  let block: ElementBlock | undefined;
  for (; deck.nextData(); deck.scanner.skipLine()) {
    if (!deck.hasValue()) continue;
    const { scanner } = deck;
    if (block?.scanner !== scanner) {
      block = { name, keyword, type, family: familyOf(name), rows: new RealList(), scanner, places: new IntList() };
      scope.blocks.push(block);
    }
    const row = block.rows.length;
    block.places.push(scanner.at);
    readRow(deck, block);
    if (set.name) set.labels.push(block.rows.values[row]!);
  }
}

function readSet(deck: DeckLines, keyword: Keyword, scope: Scope): void {
  const set = startSet(scope, keyword.name === 'NSET' ? 'node' : 'element', required(keyword, keyword.name), keyword);
  const generates = [...keyword.parameters.keys()].some((parameter) => parameter.startsWith('GEN'));
  for (; deck.nextData(); deck.scanner.skipLine()) {
    if (generates && deck.hasValue()) {
      const first = deck.integer('the start of a range');
      const last = deck.hasValue() ? deck.integer('the end of a range') : first;
      const step = (deck.hasValue() && deck.integer('a step')) || 1;
      if (last < first || step < 0) deck.scanner.fail(`the range from ${first} to ${last} by ${step} runs backwards`);
      set.ranges.push([first, last, step]);
    }
    while (!generates && deck.hasValue()) {
      if (startsLabel(deck.scanner)) set.labels.push(deck.integer('a number or a name'));
      else set.references.push(deck.text());
    }
  }
}

/** Whether a number follows, and not a name that begins with a digit. */
function startsLabel({ bytes, at }: Scanner): boolean {
  let end = at;
  while (startsNumber(bytes[end] ?? 0)) end++;
  return end > at && (end === bytes.length || bytes[end]! <= 32 || bytes[end] === 44);
}

function readSurface(deck: DeckLines, keyword: Keyword, scope: Scope): void {
  const kind = keyword.parameters.get('TYPE')?.toLowerCase() ?? 'element';
  // The others are analytical, or made of other surfaces.
  if ((kind !== 'element' && kind !== 'node') || keyword.parameters.has('COMBINE') || keyword.parameters.has('CROP'))
    return;
  const surface: SurfaceLines = { kind, name: required(keyword, 'NAME'), keyword, rows: [] };
  scope.surfaces.push(surface);
  for (; deck.nextData(); deck.scanner.skipLine()) {
    const fail = failHere(deck.scanner);
    if (!deck.hasValue()) continue;
    const reference = startsLabel(deck.scanner) ? deck.integer('a number or a name') : deck.text();
    surface.rows.push({ reference, side: deck.text().toUpperCase(), fail });
  }
}

/** Reads the whole deck: the instances, and last the top level, whose name is empty. */
export function readModel(deck: DeckLines): { instances: Instance[]; cards: Card[] } {
  const cards: Card[] = [];
  const top = new Scope();
  const parts = new Map<string, Instance>();
  const instances: Instance[] = [];
  const open: Keyword[] = [];
  let scope = top;
  let system: Motion | undefined;
  for (let keyword = deck.nextKeyword(); keyword !== undefined; keyword = deck.nextKeyword()) {
    const { name, parameters, fail } = keyword;
    if (GENERATORS.has(name)) fail(`*${name} is not supported`, 'Export the mesh with all nodes and elements listed');
    if (parameters.has('INPUT') && /^(NODE|ELEMENT|NSET|ELSET)$/.test(name)) deck.include(keyword);
    if (/^(PART|ASSEMBLY|INSTANCE)$/.test(name)) open.push(keyword);
    const surfaces = scope.surfaces.length;
    if (name === 'NODE') readNodes(deck, keyword, scope, system);
    else if (name === 'ELEMENT') readElements(deck, keyword, scope);
    else if (name === 'NSET' || name === 'ELSET') readSet(deck, keyword, scope);
    else if (name === 'SURFACE') readSurface(deck, keyword, scope);
    else if (name === 'SYSTEM') system = readSystem(deck, fail);
    else if (name === 'PART') {
      const part = { name: parameters.get('NAME') || `Part-${parts.size + 1}`, scopes: [(scope = new Scope())] };
      if (parts.has(part.name.toUpperCase())) fail(`the part ${quoted(part.name)} is defined twice`);
      parts.set(part.name.toUpperCase(), part);
    } else if (name === 'INSTANCE') {
      const partName = required(keyword, 'PART');
      const part = parts.get(partName.toUpperCase()) ?? fail(`the part ${quoted(partName)} is not defined`);
      const scopes = [...part.scopes, (scope = new Scope())];
      instances.push({ name: parameters.get('NAME') || partName, scopes, motion: readInstanceMotion(deck, fail) });
    } else if (/^END(PART|ASSEMBLY|INSTANCE)$/.test(name)) {
      open.pop();
      [scope, system] = [top, undefined];
    }
    cards.push({
      keyword,
      scope,
      isMesh: name === 'SURFACE' ? scope.surfaces.length > surfaces : MESH_CARDS.test(name),
    });
  }
  const unclosed = open.at(-1);
  unclosed?.fail(`*${unclosed.name} has no *END ${unclosed.name}`, CUT_OFF);
  return { instances: [...(instances.length > 0 ? instances : parts.values()), { name: '', scopes: [top] }], cards };
}
