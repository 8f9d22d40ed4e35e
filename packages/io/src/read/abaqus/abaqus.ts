import type { MeshData } from '@coppice/kernel';
import { MeshBuilder } from '../build/mesh-builder.js';
import { sortMiddles } from '../build/sort-middles.js';
import { failIn } from '../mesh-format-error.js';
import type { MeshFile, MeshReader } from '../mesh-reader.js';
import { Assembly, type Placed } from './assembly.js';
import { Deck } from './deck.js';
import { readModel } from './model.js';
import { Sets, type NamedSet } from './sets.js';
import { addFreeFaces, addSide, addWhole } from './surfaces.js';

interface Named {
  readonly owner: Placed;
  readonly name: string;
}

/** A name that several instances use, or an instance and the top level, gets its instance in front. */
function groupNames(all: readonly Named[]): (named: Named) => string {
  const owners = new Map<string, Set<Placed>>();
  for (const { owner, name } of all) owners.set(name, (owners.get(name) ?? new Set<Placed>()).add(owner));
  return ({ owner: { instance }, name }) =>
    owners.get(name)!.size > 1 && instance.name !== '' ? `${instance.name}.${name}` : name;
}

function addGroups(assembly: Assembly, placed: readonly Placed[]): void {
  const { mesh } = assembly;
  const sets = new Sets(assembly, placed);
  const surfaces = placed.flatMap((owner) =>
    owner.instance.scopes.flatMap((scope) => {
      mesh.spend(100 * scope.surfaces.length);
      return scope.surfaces.map((surface) => ({ ...surface, owner }));
    }),
  );
  // Abaqus/CAE spells out each surface with internal sets, which mean nothing to the user.
  const usedBySurfaces = new Set<NamedSet | undefined>();
  for (const { owner, kind, rows } of surfaces) {
    mesh.spend(10 * rows.length);
    for (const { reference } of rows) usedBySurfaces.add(sets.find(owner, kind, reference));
  }
  const shown = sets.all.filter((set) => !(set.internal && usedBySurfaces.has(set)));
  const nameOf = groupNames([...shown, ...surfaces]);

  for (const set of shown) {
    const group = nameOf(set);
    for (const member of set.members.view()) {
      if (set.kind === 'node') mesh.addVertexToGroup(member, group);
      else addWhole(assembly, group, member);
    }
  }
  for (const surface of surfaces) {
    const group = nameOf(surface);
    const sideless: Int32Array[] = [];
    for (const { reference, side, fail } of surface.rows) {
      const members = sets.membersOf(surface.owner, surface.kind, reference, fail);
      if (surface.kind === 'node') members.forEach((vertex) => mesh.addVertexToGroup(vertex, group));
      else if (side === '') sideless.push(members);
      else members.forEach((element) => addSide(assembly, group, element, side, fail));
    }
    if (sideless.length > 0)
      addFreeFaces(
        assembly,
        group,
        sideless.flatMap((members) => Array.from(members)),
      );
  }
}

function readAbaqus(file: MeshFile): MeshData {
  const mesh = new MeshBuilder(file, failIn(file.name));
  const instances = readModel(new Deck(file, (included) => mesh.allow(included)));
  const assembly = new Assembly(mesh);
  addGroups(
    assembly,
    instances.map((instance) => assembly.place(instance)),
  );
  const data = mesh.finish();
  // Abaqus's own elements with edge nodes alone have one order. For the others, programs differ.
  const blocks = instances.flatMap(({ scopes }) => scopes.flatMap((scope) => scope.blocks));
  return blocks.some(({ type }) => [13, 14, 18, 27].includes(type.nodes)) ? sortMiddles(data) : data;
}

/** The input files of Abaqus and CalculiX. */
export const abaqusReader: MeshReader = {
  name: 'Abaqus',
  extensions: ['.inp'],
  recognizes: (head) => /^[ \t]*\*(heading|node|part)[ \t]*(,|$)/im.test(head),
  read: readAbaqus,
};
