import {
  isRegion,
  type CellMesh,
  type Communicator,
  type DataArray,
  type GroupData,
  type MeshData,
} from '@coppice/kernel';
import { LimitError, SHAPES } from '@coppice/scheme';
import { IntList } from '../../read/build/lists.js';
import { bytesOf } from '../chunks.js';
import type { WriteOptions } from '../mesh-writer.js';
import { MIRROR, nodeAmid, positiveOrders } from './corner-orders.js';
import { taggedFaces } from './faces.js';
import { FlatMesh, type Column, type Elements } from './flat-mesh.js';
import { hangs } from './hanging.js';
import { pointMaps } from './periodic.js';
import { elementsByGroup } from './selections.js';
import { thinElements } from './thin-elements.js';

/** All ranks' numbers, end to end. Collective. */
function joined(communicator: Communicator, own: ArrayLike<number>): Float64Array {
  const shares = communicator.allGather(bytesOf(Float64Array.from(own)));
  const all = new Uint8Array(shares.reduce((length, share) => length + share.length, 0));
  let at = 0;
  for (const share of shares) all.set(share, (at += share.length) - share.length);
  return new Float64Array(all.buffer);
}

const joinedInts = (mesh: FlatMesh, own: ArrayLike<number>): Int32Array =>
  new Int32Array(joined(mesh.communicator, own));

/** The corners of some elements, and how many each has. */
function cornersOf(
  mesh: FlatMesh,
  elements: Elements,
  chosen: ArrayLike<number>,
): { members: Int32Array; sizes: Uint8Array } {
  const [orders, points, corners] = [positiveOrders(), new Float64Array(8), new IntList()];
  const sizes = Array.from(chosen, (element) => {
    const count = elements.pointsAt(element, orders, points);
    for (let i = 0; i < count; i++) corners.push(points[i]!);
    return count;
  });
  return { members: joinedInts(mesh, corners.view()), sizes: new Uint8Array(joined(mesh.communicator, sizes)) };
}

function middlesOf(mesh: FlatMesh): Int32Array {
  // By kind: the cell's node in each entity of the cell as it is listed, which is never a mirror image.
  const nodes = SHAPES.flatMap(({ id, name, entities, firstEdge }) =>
    [false, true].map((mirrored) =>
      entities
        .slice(firstEdge)
        .map(({ corners }) => nodeAmid(id, mirrored ? corners.map((i) => Number(MIRROR[name][i])) : corners)),
    ),
  );
  const middles = new IntList();
  mesh.kinds.forEach((kind, cell) => {
    const count = mesh.nodeCount(kind >> 1);
    for (const node of nodes[kind]!) middles.push(node < 0 || node >= count ? -1 : mesh.pointOf(cell, node));
  });
  return joinedInts(mesh, middles.view());
}

function groupsOf(mesh: FlatMesh): GroupData[] {
  const { groups, data } = mesh.cells.mesh;
  const kinds = [mesh, taggedFaces(mesh), ...thinElements(mesh)].map((elements) => ({
    elements,
    selections: elementsByGroup(mesh, elements),
  }));
  return groups.flatMap((group, place) => {
    const { elements, selections } = kinds.find((kind) => kind.selections.has(group)) ?? {};
    if (elements === undefined) return [];
    const { members } = selections!.get(group)!;
    const { owners, members: _, sizes: __, ...head } = data.groups![place]!;
    const cells = (): Int32Array =>
      joinedInts(
        mesh,
        Array.from(members, (member) => mesh.firstCell + elements.cellAt(member)),
      );
    if (isRegion(group, mesh.dimension)) return { ...head, members: cells() };
    return { ...head, ...cornersOf(mesh, elements, members), ...(owners && { owners: cells() }) };
  });
}

/** @internal What a file of these cells would hold, as the arrays of a coarse mesh. Every rank gets all. Collective. */
export function meshArraysOf(cells: CellMesh, options: WriteOptions): MeshData {
  if (hangs(cells)) {
    const remedy = "Call .balance('edge').transition('conforming') first";
    throw new LimitError(
      'hanging-nodes',
      `These cells have hanging nodes, and a coarse mesh may have none. ${remedy}.`,
    );
  }
  const mesh = new FlatMesh(cells, options, { middles: 'all' });
  const { source, oriented } = cells.mesh.data;
  const array = ({ name, components, values }: Column): DataArray => ({
    name,
    components,
    values: joined(mesh.communicator, values),
  });
  const periodic = pointMaps(mesh).map(({ pairs }) =>
    joinedInts(
      mesh,
      pairs.flatMap(([point, image]) => [point, image]),
    ),
  );
  return {
    ...(source !== undefined && { source }),
    ...(oriented && { oriented }),
    vertices: joined(mesh.communicator, mesh.coordinates),
    shapes: new Uint8Array(
      joined(
        mesh.communicator,
        mesh.kinds.map((kind) => kind >> 1),
      ),
    ),
    cellVertices: cornersOf(mesh, mesh, Array.from(mesh.kinds.keys())).members,
    ...(mesh.middles !== 'none' && { midVertices: middlesOf(mesh) }),
    groups: groupsOf(mesh),
    ...(periodic.length > 0 && { periodic }),
    cellData: mesh.cellFields.map(array),
    pointData: mesh.pointFields.map(array),
  };
}
