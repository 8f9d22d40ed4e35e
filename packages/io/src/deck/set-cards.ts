import { entryOf } from '@coppice/kernel';
import type { Keyword } from '../read/abaqus/lines.js';
import { rowsOf } from '../read/abaqus/rows.js';
import type { NamedSet } from '../read/abaqus/sets.js';
import type { Surface } from '../read/abaqus/surfaces.js';
import type { Follower } from './follower.js';
import { labelOf } from './names.js';
import { faceKey } from './slots.js';
import { verbatim } from './text.js';

/** A set, as numbers; or a surface, with a label for each element. */
export interface SetCard {
  readonly keyword: string;
  readonly numbers: readonly number[];
  readonly labels?: readonly string[];
}

/** Whether a set is just the elements of *ELEMENT cards, which then name it. */
export const isOfBlocks = ({ kind, keywords }: NamedSet): boolean =>
  kind === 'element' && keywords.every(({ name }) => name === 'ELEMENT');

function surfaceCard(name: string, sides: readonly (readonly [number, string])[]): SetCard {
  return {
    keyword: `*SURFACE, NAME=${name}, TYPE=ELEMENT`,
    numbers: sides.map(([number]) => number),
    labels: sides.map(([, label]) => label),
  };
}

function followSurface(follower: Follower, surface: Surface): SetCard {
  const { contents, numbers } = follower;
  const name = labelOf(contents, surface);
  if (surface.kind === 'node') {
    const nodes = follower.nodesOf(surface, 'surface').map((node) => numbers.nodes[node]!);
    return { keyword: `*SURFACE, NAME=${name}, TYPE=NODE`, numbers: nodes, labels: nodes.map(() => '') };
  }
  const sides = Array.from(surface.members.view(), (item, i) => [item, surface.labels[i]!] as const);
  const byLabel = new Map<string, (typeof sides)[number][]>();
  // A shell's top is one thing, and its bottom another.
  for (const side of sides)
    entryOf(byLabel, follower.faceOf(...side) === undefined ? side[1] : 'faces', () => []).push(side);
  for (const alike of byLabel.values()) follower.checkSides(alike, follower.cite(surface, 'surface'));
  return surfaceCard(
    name,
    sides.flatMap(([item, label]) => follower.sidesOf(item, label)),
  );
}

/** Gmsh marks faces and edges with elements that have no section. They become a surface, or a set of nodes. */
function followMarks(follower: Follower, set: NamedSet): SetCard[] {
  const { deck, cells, contents, numbers } = follower;
  const sides: [number, string][] = [];
  const nodes = new Set<number>();
  for (const item of set.members.view()) {
    if (deck.elementOf[item]! >= 0 || follower.isKept(item)) continue;
    const vertices = contents.assembly.verticesOf(item);
    const { corners: places, shape: marked } = contents.assembly.blockOfElement(item).type!;
    const corners = places.map((place) => vertices[place]!);
    const element = deck.elementsAt(corners[0]!).find((each) => deck.entityWith(each, corners) >= 0);
    if (element === undefined) continue;
    const { shape } = deck.slotsOf(element);
    const entity = deck.entityWith(element, corners);
    if (marked.dimension === shape.dimension - 1) {
      const first = deck.blockOf(element).family === 'shell' ? 3 : 1;
      const file = shape.faces.findIndex(
        (_, face) =>
          follower.faceOf(deck.itemOf[element]!, `S${face + first}`) === faceKey(element, entity - shape.firstFace),
      );
      for (const side of follower.sidesOf(deck.itemOf[element]!, `S${file + first}`)) sides.push(side);
    } else for (const node of deck.nodesOn(element, entity)) nodes.add(node);
  }
  if (cells.isUnchanged || sides.length + nodes.size === 0) return [];
  const cited = follower.cite(set);
  follower.ledger.note(
    'remark',
    'marks-converted',
    cited.fail,
    'elements without a section that lie on faces or edges become surfaces and node sets',
  );
  const name = labelOf(contents, set);
  const isTaken = (kind: readonly NamedSet[]): boolean =>
    kind.some((other) => other !== set && other.name.toUpperCase() === set.name.toUpperCase());
  const grown = follower.grow(nodes, cited).map((node) => numbers.nodes[node]!);
  return [
    ...(sides.length > 0 && !isTaken(contents.surfaces) ? [surfaceCard(name, sides)] : []),
    ...(nodes.size > 0 && !isTaken(contents.shownSets) ? [{ keyword: `*NSET, NSET=${name}`, numbers: grown }] : []),
  ];
}

/** A submodel's GLOBAL ELSET has the numbers of another model, so it stays as it is. */
function globalSets(follower: Follower): Set<NamedSet> {
  const { contents, ledger } = follower;
  const found = new Set<NamedSet>();
  for (const card of contents.cards) {
    const { set } = follower.resolve(card, 'element', card.keyword.parameters.get('GLOBALELSET'), card.keyword) ?? {};
    if (set === undefined) continue;
    const isPlain = set.keywords.every(
      ({ name, body }) =>
        name === 'ELSET' && [...rowsOf(body)].every(({ fields }) => fields.every((field) => /^\d*$/.test(field))),
    );
    if (isPlain && !contents.uses.spread.has(set)) found.add(set);
    else
      ledger.refuse(
        card.keyword.fail,
        `the set ${set.name} means elements of this model and of the global one`,
        'Give GLOBAL ELSET a set of its own, with plain numbers',
      );
  }
  return found;
}

const asItStands = ({ text, body }: Keyword): SetCard => ({
  keyword: [text, ...verbatim(body).filter((line) => !line.startsWith('**'))].join('\n'),
  numbers: [],
});

/** The sets and surfaces in the new mesh. Those that *ELEMENT cards name are checked, but need no card. */
export function followSets(follower: Follower): SetCard[] {
  const { contents, numbers } = follower;
  const { shownSets, sets, surfaces } = contents;
  const marks: SetCard[] = [];
  const foreign = globalSets(follower);
  // Cards may cite the sets that Abaqus/CAE keeps to itself.
  const cards = (follower.ledger.purpose === 'mesh' ? shownSets : sets.all).flatMap((set): SetCard[] => {
    if (foreign.has(set)) return set.keywords.map(asItStands);
    const name = labelOf(contents, set);
    if (set.kind === 'node')
      return [{ keyword: `*NSET, NSET=${name}`, numbers: follower.nodesOf(set).map((node) => numbers.nodes[node]!) }];
    const own = followMarks(follower, set);
    marks.push(...own);
    if (isOfBlocks(set)) {
      follower.merges.checkElements(follower.asElements(Array.from(set.members.view())), follower.cite(set));
      return [];
    }
    const members = follower.elementsOf(set.members.view(), follower.cite(set));
    return members.length === 0 && own.length > 0 ? [] : [{ keyword: `*ELSET, ELSET=${name}`, numbers: members }];
  });
  return [...cards, ...marks, ...surfaces.map((surface) => followSurface(follower, surface))];
}
