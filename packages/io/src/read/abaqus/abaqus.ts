import { entryOf, type MeshData } from '@coppice/kernel';
import type { Note } from '@coppice/scheme';
import { loss } from '../../notes.js';
import { MeshBuilder } from '../build/mesh-builder.js';
import { sortMiddles } from '../build/sort-middles.js';
import { failIn, quoted } from '../mesh-format-error.js';
import type { MeshFile, MeshReader } from '../mesh-reader.js';
import { Assembly, type Placed } from './assembly.js';
import { remember, type Model } from './contents.js';
import { addGroups } from './groups.js';
import { DeckLines } from './lines.js';
import { readModel, type Card } from './model.js';
import { Sets, type NamedSet } from './sets.js';
import { resolveSurface } from './surfaces.js';
import { findUses } from './uses.js';

/** The types that a cell's shape and order say all about. */
const PLAIN_TYPES = /^(C3D|CPS|T3D)\d+$|^M3D9$/;

function distinctNames(all: readonly NamedSet[]): (set: NamedSet) => string {
  const owners = new Map<string, Set<Placed>>();
  for (const { owner, name } of all) entryOf(owners, name, () => new Set()).add(owner);
  return ({ owner: { instance }, name }) =>
    owners.get(name)!.size > 1 && instance.name !== '' ? `${instance.name}.${name}` : name;
}

function assemble(file: MeshFile): Model {
  const mesh = new MeshBuilder(file, failIn(file.name));
  const lines = new DeckLines(file, (included) => mesh.allow(included));
  const { instances, cards } = readModel(lines);
  const assembly = new Assembly(mesh);
  const placed = instances.map((instance) => assembly.place(instance));
  const sets = new Sets(assembly, placed);
  const inSurfaces = new Set<NamedSet | undefined>();
  const surfaces = placed.flatMap((owner) =>
    owner.instance.scopes.flatMap((scope) =>
      scope.surfaces.map((surface) => {
        for (const { reference } of surface.rows) inSurfaces.add(sets.find(owner, surface.kind, reference));
        return resolveSurface(assembly, sets, owner, surface);
      }),
    ),
  );
  const owners = new Map(placed.flatMap((owner) => owner.instance.scopes.map((scope) => [scope, owner] as const)));
  const ownerOf = ({ scope }: Card): Placed => owners.get(scope) ?? placed.at(-1)!;
  const uses = findUses(cards, sets, ownerOf);
  const shownSets = sets.all.filter((set) => !(set.internal && inSurfaces.has(set)) || uses.spread.has(set));
  const nameOf = distinctNames([...shownSets, ...surfaces]);
  return { preamble: lines.preamble, cards, assembly, placed, sets, shownSets, surfaces, uses, ownerOf, nameOf };
}

/** Shells, beams and whatever has a section are cells wherever they lie. Gmsh marks faces and edges with other elements. */
function keepStructure({ assembly, uses }: Model): void {
  const { mesh } = assembly;
  const keep = (element: number): void =>
    mesh.keepAsCell(assembly.blockOfElement(element).type?.shape.dimension ?? 0, assembly.indexInTable(element));
  for (const { kind, members } of uses.spread.keys()) if (kind === 'element') members.view().forEach(keep);
  for (let element = 0; element < assembly.elementCount; element++) {
    const { family, type } = assembly.blockOfElement(element);
    if (family !== 'shell' && family !== 'beam') continue;
    mesh.oriented ||= type!.shape.dimension === mesh.dimension;
    keep(element);
  }
}

function listed(names: readonly string[]): string {
  const distinct = [...new Set(names)].map((name) => quoted(name).slice(1, -1));
  return distinct.slice(0, 30).join(', ') + (distinct.length > 30 ? ` and ${distinct.length - 30} more` : '');
}

/** What the mesh alone does not hold. */
function notesOn({ name }: MeshFile, { cards, assembly }: Model): Note[] {
  const dropped = listed(
    cards
      .filter(({ isMesh, keyword }) => !isMesh && keyword.name !== 'HEADING')
      .map(({ keyword }) => keyword.text.split(',')[0]!.trim().toUpperCase()),
  );
  const { blocks } = assembly;
  const types = listed(
    blocks.filter((block) => block.type && !PLAIN_TYPES.test(block.name)).map((block) => block.name),
  );
  const connectors = listed(blocks.filter((block) => !block.type).map((block) => block.name));
  const notes: Note[] = [];
  const add = (code: string, what: string, remedy: string): number =>
    notes.push(loss(code, `${name}: ${what}. To keep them, write ${remedy}.`));
  if (dropped) add('deck-cards', `the cards ${dropped} are dropped`, '.inp by adapt, or by refine with --deck');
  if (types) add('deck-elements', `the element types ${types} are dropped, and only their shapes stay`, '.inp');
  if (connectors) add('deck-elements', `the elements of type ${connectors} are dropped`, '.inp');
  const long = listed(blocks.filter((block) => block.hasExtras).map((block) => block.name));
  const message = `${name}: elements of type ${long} list more nodes than that type has. As in CalculiX, only the first count.`;
  return long ? [...notes, { kind: 'remark', code: 'extra-nodes', message }] : notes;
}

function readAbaqus(file: MeshFile): MeshData {
  const model = assemble(file);
  const { mesh, blocks } = model.assembly;
  if (blocks.length > 0 && mesh.dimension < 1) {
    const cause = `the file holds no cells, but only elements of type ${listed(blocks.map(({ name }) => name))}`;
    blocks[0]!.keyword.fail(cause, 'Solids, plane elements, shells, beams and trusses can be refined');
  }
  keepStructure(model);
  addGroups(model);
  const notes = notesOn(file, model);
  const data = { ...mesh.finish(), ...(notes.length > 0 && { notes }) };
  remember({ ...model, data });
  // Abaqus's own elements with edge nodes alone have one order. For the others, programs differ.
  return blocks.some(({ type }) => [13, 14, 18, 27].includes(type?.nodes ?? 0)) ? sortMiddles(data) : data;
}

/** The input files of Abaqus and CalculiX. */
export const abaqusReader: MeshReader = {
  name: 'Abaqus',
  extensions: ['.inp'],
  recognizes: (head) => /^[ \t]*\*(heading|node|part)[ \t]*(,|$)/im.test(head),
  read: readAbaqus,
};
