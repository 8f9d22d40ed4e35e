import { isRegion, periodicSideIn, type Group } from '@coppice/kernel';
import { counted, loss, named, remark } from '../notes.js';
import { Faces, taggedFaces } from './flat/faces.js';
import type { FlatMesh } from './flat/flat-mesh.js';
import { counted as countedLists, elementsByGroup, type Selection } from './flat/selections.js';
import { DistinctNames } from './names.js';

/** The faces of a mesh, each under one name. */
export interface Markers {
  readonly faces: Faces;
  readonly markers: readonly (Selection & { readonly name: string })[];
}

/** SU2 needs every boundary face in a marker. These are for faces in no group, by periodic side from -1 on. */
function spareMarkers({ cells, dimension }: FlatMesh): Group[][] {
  const sides = (cells.mesh.data.periodic ?? []).flatMap((_, map) => [
    `periodic_${map + 1}`,
    `periodic_${map + 1}_image`,
  ]);
  return ['boundary', ...sides].map((name) => [{ name, tag: 0, dimension: dimension - 1 }]);
}

/**
 * SU2 applies a condition for each marker of a face, and so counts its flux twice. A face keeps the smallest of its
 * groups, which says most about it. Collective.
 */
function oneGroupEach(mesh: FlatMesh, faces: Faces, all: Map<Group, Selection>): Map<Group, Selection> {
  const smallest = (groups: readonly Group[]): Group =>
    groups.reduce((best, group) => (all.get(group)!.total < all.get(best)!.total ? group : best));
  const lists = Array.from(all, ([group, { members }]) =>
    Int32Array.from(members).filter((face) => smallest(faces.groupsAt(face)) === group),
  );
  const kept = countedLists(mesh, lists);
  const cut = [...all].filter(([, { total }], i) => kept[i]!.total < total).map(([{ name }]) => name);
  if (cut.length > 0) {
    const rule = 'SU2 takes a face under one marker only, so faces of several groups stay in the smallest';
    mesh.onNote?.(loss('overlapping-markers', `${rule}, and go from ${named('group', cut)}.`));
  }
  return new Map([...all.keys()].map((group, i) => [group, kept[i]!] as const).filter(([, { total }]) => total > 0));
}

/** Of a face that is tagged from both sides, one side is written. Collective. */
function noteOtherSides(mesh: FlatMesh, written: Faces): void {
  const { groups } = mesh.cells.mesh;
  const sided = taggedFaces(mesh);
  const keyOf = (faces: Faces, face: number): number => 8 * faces.cellAt(face) + faces.sideAt(face);
  const lost = new Set<Group>();
  // Both lists ascend.
  for (let face = 0, other = 0; face < sided.count; face++) {
    while (other < written.count && keyOf(written, other) < keyOf(sided, face)) other++;
    if (other < written.count && keyOf(written, other) === keyOf(sided, face)) continue;
    for (const group of sided.groupsAt(face)) lost.add(group);
  }
  const flags = mesh.communicator.allReduce(
    Float64Array.from(groups, (group) => Number(lost.has(group))),
    'max',
  );
  const names = groups.flatMap(({ name }, i) => (flags[i] === 1 ? [name] : []));
  if (names.length > 0)
    mesh.onNote?.(
      loss(
        'side-dropped',
        `SU2 takes an inner face from one side only, and lacks the other in ${named('group', names)}.`,
      ),
    );
}

/** Collective. */
function noteOtherGroups(mesh: FlatMesh): void {
  const others = mesh.cells.mesh.groups.filter(
    (group) => group.dimension !== mesh.dimension - 1 || isRegion(group, mesh.dimension),
  );
  if (others.length === 0) return;
  // One region of all cells only names the mesh, and nothing that SU2 could use is lost.
  const isWhole = others.length === 1 && elementsByGroup(mesh, mesh).get(others[0]!)?.total === mesh.totalCells;
  const message = `The format su2 holds only groups of faces, so it lacks ${named(
    'group',
    others.map(({ name }) => name),
  )}.`;
  mesh.onNote?.((isWhole ? remark : loss)('group-dropped', message));
}

/** The markers of a mesh, with notes on all that differs from its groups. Collective. */
export function findMarkers(mesh: FlatMesh): Markers {
  const { cells, onNote } = mesh;
  const [spare, sideOf] = [spareMarkers(mesh), periodicSideIn(cells.mesh)];
  const faces = new Faces(mesh, (face) => (face.groups.length > 0 ? face.groups : spare[sideOf(face) + 1]), {
    once: true,
  });
  const chosen = oneGroupEach(mesh, faces, elementsByGroup(mesh, faces, [...cells.mesh.groups, ...spare.flat()]));
  const distinct = new DistinctNames();
  // A configuration file must be able to name the marker.
  const names = new Map(
    [...chosen.keys()].map((group) => [group, distinct.claim(group.name.replace(/[\s\p{Cc}%=,;:(){}[\]]/gu, '_'))]),
  );
  mesh.noteRenamed([...names].flatMap(([{ name, tag }, given]) => (tag > 0 ? [[name, given] as const] : [])));
  noteOtherGroups(mesh);
  noteOtherSides(mesh, faces);
  const rest = spare[0]![0]!;
  if (chosen.has(rest)) {
    const where = `The marker "${names.get(rest)}" takes ${counted(chosen.get(rest)!.total, 'boundary face')} in no group`;
    onNote?.(
      loss('spare-marker', `${where}, and SU2 gives them all one condition. Start from a mesh with named boundaries.`),
    );
  }
  if (cells.mesh.periodic) {
    const remedy = 'The sides are markers: join them with MARKER_PERIODIC';
    onNote?.(loss('periodic-dropped', `The format su2 holds no periodic pairs. ${remedy}.`));
  }
  return { faces, markers: Array.from(chosen, ([group, selection]) => ({ ...selection, name: names.get(group)! })) };
}
