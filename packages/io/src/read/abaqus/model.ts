import { abaqusCellType, isAbaqusConnector } from '../../cell-types/abaqus.js';
import type { CellType } from '../../cell-types/cell-type.js';
import { IntList, RealList } from '../build/lists.js';
import { checkFinite } from '../build/mesh-builder.js';
import { startsNumber, type Scanner } from '../bytes/scanner.js';
import { CUT_OFF, quoted, type Fail } from '../mesh-format-error.js';
import { failHere, type Deck, type Keyword } from './deck.js';
import { readInstanceMotion, readPoint, readSystem, toCartesian, type Motion } from './motion.js';

/** A bare number is a label, even if a set has that name. */
export type Reference = number | string;

export interface ElementBlock {
  readonly type: CellType;
  readonly isShell: boolean;
  /** For each element: its label, then its nodes' labels. */
  readonly rows: RealList;
  /** For messages: the file, and where in it each element stands. */
  readonly scanner: Scanner;
  readonly places: IntList;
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

/** These make or move nodes and elements, so passing over them would give a wrong mesh. */
const GENERATORS = new Set(['NGEN', 'NFILL', 'NCOPY', 'NMAP', 'ELGEN', 'ELCOPY', 'IMPORT']);

const required = ({ name, parameters, fail }: Keyword, parameter: string): string =>
  parameters.get(parameter) || fail(`*${name} has no ${parameter}`);

function startSet(scope: Scope, kind: SetLines['kind'], name: string | undefined, keyword: Keyword): SetLines {
  const set: SetLines = { kind, name: name ?? '', keyword, labels: new RealList(), ranges: [], references: [] };
  if (name) scope.sets.push(set);
  return set;
}

function readNodes(deck: Deck, keyword: Keyword, scope: Scope, motion: Motion | undefined): void {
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
function actualType(deck: Deck, name: string, named: CellType): CellType {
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
  return actual?.shape === named.shape ? actual : named;
}

function readElements(deck: Deck, keyword: Keyword, scope: Scope): void {
  const name = required(keyword, 'TYPE').toUpperCase();
  const set = startSet(scope, 'element', keyword.parameters.get('ELSET'), keyword);
  if (isAbaqusConnector(name)) return;
  const named =
    abaqusCellType(name) ??
    keyword.fail(
      `element type ${quoted(name)} is not supported`,
      'Name a standard type of the same shape, such as C3D8',
    );
  // Beams may add a node for their orientation, and cohesive and variable elements further ones.
  const mayHaveMore = named.shape.dimension === 1 || /^COH|V/.test(name);
  const type = !mayHaveMore && deck.nextData() ? actualType(deck, name, named) : named;
  let block: ElementBlock | undefined;
  for (; deck.nextData(); deck.scanner.skipLine()) {
    if (!deck.hasValue()) continue;
    const { scanner } = deck;
    if (block?.scanner !== scanner) {
      block = { type, isShell: /^D?S/.test(name), rows: new RealList(), scanner, places: new IntList() };
      scope.blocks.push(block);
    }
    const start = scanner.at;
    const label = deck.integer('an element number');
    const wrongCount = (amount: string, remedy?: string): never =>
      failHere(scanner, start)(
        `element ${label} does not have the ${type.nodes} nodes of a ${name}, but ${amount}`,
        remedy,
      );
    block.places.push(start);
    block.rows.push(label);
    for (let node = 0; node < type.nodes; node++) {
      if (!deck.hasValue() && !deck.nextData()) wrongCount(`only ${node}`, scanner.peek() < 0 ? CUT_OFF : undefined);
      block.rows.push(deck.integer('a node number'));
    }
    while (!mayHaveMore && deck.hasValue()) if (deck.integer('a node number') !== 0) wrongCount('another number');
    if (set.name) set.labels.push(label);
  }
}

function readSet(deck: Deck, keyword: Keyword, scope: Scope): void {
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

function readSurface(deck: Deck, keyword: Keyword, scope: Scope): void {
  const kind = keyword.parameters.get('TYPE')?.toLowerCase() ?? 'element';
  // The others are analytical, or made of other surfaces.
  if ((kind !== 'element' && kind !== 'node') || keyword.parameters.has('COMBINE') || keyword.parameters.has('CROP'))
    return;
  const surface: SurfaceLines = { kind, name: required(keyword, 'NAME'), rows: [] };
  scope.surfaces.push(surface);
  for (; deck.nextData(); deck.scanner.skipLine()) {
    const fail = failHere(deck.scanner);
    if (!deck.hasValue()) continue;
    const reference = startsLabel(deck.scanner) ? deck.integer('a number or a name') : deck.text();
    surface.rows.push({ reference, side: deck.text().toUpperCase(), fail });
  }
}

/** Reads the whole deck: the instances, and last the top level, whose name is empty. */
export function readModel(deck: Deck): Instance[] {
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
  }
  const unclosed = open.at(-1);
  unclosed?.fail(`*${unclosed.name} has no *END ${unclosed.name}`, CUT_OFF);
  return [...(instances.length > 0 ? instances : parts.values()), { name: '', scopes: [top] }];
}
