import type { Communicator } from '../ranks/communicator.js';
import { CoarseMesh } from './coarse-mesh.js';
import { Contacts, periodicClasses } from './parts/contacts.js';
import { mergeSubmeshes } from './parts/merge-submeshes.js';
import type { MeshPart } from './parts/mesh-part.js';
import { exchangeTrees } from './parts/messages.js';
import { placeIn, sequence } from './parts/sorted.js';
import { indicesOf, meshDataOf, selectTrees, type Submesh } from './parts/submesh.js';
import { ledTrees, ownedTrees } from './parts/tree-offsets.js';

/** The part of a mesh that a rank needs for its trees, cut from a submesh that has at least that. */
function cutPart(mesh: CoarseMesh, submesh: Submesh, communicator: Communicator, treeOffsets: Int32Array): CoarseMesh {
  const held = new Contacts(submesh).around(indicesOf(submesh, ownedTrees(treeOffsets, communicator.rank)));
  const part = { whole: mesh.whole, communicator, treeOffsets, submesh: selectTrees(submesh, held) };
  return new CoarseMesh(meshDataOf(part.submesh), mesh.registry, mesh.geometry && { geometry: mesh.geometry }, part);
}

/** A rank's part of a mesh that every rank has whole. It sends nothing. */
export function keepPart(mesh: CoarseMesh, communicator: Communicator, treeOffsets: Int32Array): CoarseMesh {
  const { data, dimension, treeTypes } = mesh;
  const vertexNumbers = sequence(0, data.vertices.length / 3);
  const vertexClasses = periodicClasses(vertexNumbers, data.periodic ?? []);
  const submesh = { dimension, data, treeTypes, trees: sequence(0, mesh.treeCount), vertexNumbers, vertexClasses };
  return cutPart(mesh, submesh, communicator, treeOffsets);
}

/**
 * By rank: the indices of the trees that this rank must send there. A tree's lowest owner holds the rings around it,
 * and so can tell who will need it and who has it already. So there is no handshake, and each tree arrives once.
 *
 * Holke 2018, Chapter 6, sends a ghost along with its neighbour. That needs twice as many rings as are to be sent.
 */
export function treesToSend(
  { communicator, submesh, treeOffsets }: MeshPart,
  next: Int32Array,
): Map<number, Int32Array> {
  const contacts = new Contacts(submesh);
  const [first, end] = indicesOf(submesh, ledTrees(treeOffsets, communicator.rank));
  const lists = new Map<number, Int32Array>();
  for (let rank = 0; rank < communicator.size; rank++) {
    const owned = indicesOf(submesh, ownedTrees(next, rank));
    if (rank === communicator.rank || owned[0] === owned[1]) continue;
    const held = contacts.around(indicesOf(submesh, ownedTrees(treeOffsets, rank)));
    const missing = contacts.around(owned).filter((tree) => tree >= first && tree < end && placeIn(held, tree) < 0);
    if (missing.length > 0) lists.set(rank, missing);
  }
  return lists;
}

/** A partitioned mesh with other offsets. It takes one exchange, or none if they are the same. */
export function moveTrees(mesh: CoarseMesh, treeOffsets: Int32Array): CoarseMesh {
  const part = mesh.part!;
  const { communicator, submesh } = part;
  if (treeOffsets.every((entry, rank) => entry === part.treeOffsets[rank])) return mesh;
  const arrived = exchangeTrees(communicator, submesh, treesToSend(part, treeOffsets));
  return cutPart(
    mesh,
    arrived.length === 0 ? submesh : mergeSubmeshes([submesh, ...arrived]),
    communicator,
    treeOffsets,
  );
}
