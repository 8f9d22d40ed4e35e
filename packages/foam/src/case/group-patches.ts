// A mesh that came from no case: its groups become patches and zones.
import { entryOf, forEachEdgeInGroup, forEachNodeInGroup, IntList, periodicSideIn, type Group } from '@coppice/kernel';
import type { Pieces } from '../forest/pieces.js';
import { sideCountOf, type Polyhedra } from '../forest/polyhedra.js';
import { flipsAlong } from '../mesh/orient.js';
import type { Patch, Zone } from '../mesh/poly-mesh.js';
import { ZONE_KINDS } from '../mesh/read-poly-mesh.js';

/** Gives out names that OpenFOAM takes, each once. */
export class Names {
  readonly changes: string[] = [];
  private readonly taken = new Set<string>();

  take(wanted: string, kind: string, isUsers: boolean = true): string {
    const word = wanted.replace(/[^\w.:-]+/g, '_').replace(/^(?![A-Za-z_])/, kind === 'patch' ? kind : 'zone');
    let name = word;
    for (let copy = 2; this.taken.has(`${kind} ${name}`); copy++) name = `${word}_${copy}`;
    this.taken.add(`${kind} ${name}`);
    if (name !== wanted && isUsers) this.changes.push(`${JSON.stringify(wanted)} is ${name}`);
    return name;
  }
}

export interface SideLabels {
  readonly patches: readonly Omit<Patch, 'start' | 'count'>[];
  readonly patchOfSide: Int32Array;
  readonly faceZones: ReadonlyMap<Group, IntList>;
}

/** The sides that become one patch. They share their group, and if periodic also their half of a map and the group opposite. */
interface Bunch {
  readonly group: Group | undefined;
  readonly half: number;
  readonly twin: string;
  readonly sides: IntList;
}

/** A boundary face goes to the patch of its first group, and is in a face zone for each further one. */
export function labelSides(pieces: Pieces, names: Names): SideLabels {
  const { cells } = pieces;
  const periodicSide = periodicSideIn(cells.mesh);
  const outer = new Map<number, { groups: readonly Group[]; half: number }>();
  cells.forEachBoundaryFace(
    (face) => void outer.set(8 * face.cell + face.cellFace, { groups: face.groups, half: periodicSide(face) }),
  );
  const bunches = new Map<string, Bunch>();
  const faceZones = new Map<Group, IntList>();
  const addToZones = (groups: readonly Group[], side: number): void => {
    for (const group of groups) entryOf(faceZones, group, () => new IntList()).push(side);
  };
  let side = -2;
  cells.forEachFace((face) => {
    side += 2;
    if (face.neighbour >= 0 && !face.periodic) return addToZones(face.groups, side);
    const ends = [outer.get(8 * face.cell + face.cellFace)!];
    if (face.periodic) ends.push(outer.get(8 * face.neighbour + face.neighbourFace)!);
    const keys = ends.map(({ groups, half }) => `${half} ${groups[0]?.tag} ${groups[0]?.name}`);
    ends.forEach(({ groups: [group, ...further], half }, i) => {
      const [key, twin] = [`${keys[i]} ${keys[1 - i]}`, `${keys[1 - i]} ${keys[i]}`];
      entryOf(bunches, key, () => ({ group, half, twin, sides: new IntList() })).sides.push(side + i);
      addToZones(further, side + i);
    });
  });

  const placeOf = ({ group }: Bunch): number => (group ? cells.mesh.groups.indexOf(group) : cells.mesh.groups.length);
  const sorted = [...bunches].toSorted(([, a], [, b]) => placeOf(a) - placeOf(b) || a.half - b.half);
  const nameOf = new Map(
    sorted.map(([key, { group, half }]) => {
      const fallback = half < 0 ? 'defaultFaces' : `periodic${half >> 1}_half${half & 1}`;
      return [key, names.take(group?.name ?? fallback, 'patch', group !== undefined)];
    }),
  );
  // The caps, which follow the pieces, make up the last patch.
  const patchOfSide = new Int32Array(sideCountOf(pieces)).fill(sorted.length).fill(-1, 0, 2 * pieces.count);
  const patches = sorted.map(([key, { half, twin, sides }], place) => {
    for (const each of sides.view()) patchOfSide[each] = place;
    const name = nameOf.get(key)!;
    return half < 0 ? { name, type: 'patch' } : { name, type: 'cyclic', neighbourPatch: nameOf.get(twin) };
  });
  if (cells.mesh.dimension < 3) patches.push({ name: names.take('frontAndBack', 'patch', false), type: 'empty' });
  return { patches, patchOfSide, faceZones };
}

/** Regions become cell zones, and groups of edges or vertices become point zones. */
export function zonesOf(pieces: Pieces, mesh: Polyhedra, { faceZones }: SideLabels, names: Names): Zone[] {
  const { cells } = pieces;
  const { groups, dimension } = cells.mesh;
  const members = new Map(groups.map((group) => [group, new IntList()]));
  cells.forEachCell((cell) => cell.groups.forEach((group) => members.get(group)!.push(cell.index)));
  const faceOfSide = new Int32Array(sideCountOf(pieces));
  mesh.sideOfFace.forEach((side, face) => {
    faceOfSide[side] = face;
    if (face < mesh.neighbour.length) faceOfSide[side ^ 1] = face;
  });
  for (const [group, sides] of faceZones) for (const side of sides.view()) members.get(group)!.push(faceOfSide[side]!);
  const sheets = 1 << (3 - dimension);
  const addCorner = (group: number, cell: number, corner: number): void => {
    for (let sheet = 0; sheet < sheets; sheet++)
      members.get(groups[group]!)!.push(mesh.sheets.numbers[sheets * pieces.cornerOf(cell, corner) + sheet]!);
  };
  forEachNodeInGroup(pieces.nodes, addCorner);
  forEachEdgeInGroup(cells, (group, cell, ...ends) => ends.forEach((corner) => addCorner(group, cell, corner)));
  return [...members].flatMap(([group, list]): Zone[] => {
    if (list.length === 0) return [];
    const kind = ZONE_KINDS[Math.min(dimension - group.dimension, 2)]!;
    const sorted = (kind === 'point' ? Int32Array.from(new Set(list.view())) : list.view()).toSorted();
    const flips = kind === 'face' ? flipsAlong(mesh, sorted) : undefined;
    return [{ name: names.take(group.name, kind), kind, members: sorted, flips }];
  });
}
