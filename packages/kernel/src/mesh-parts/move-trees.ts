import { CoarseMesh } from '../mesh/coarse-mesh.js';
import type { Communicator } from '../ranks/communicator.js';
import { Contacts, periodicClasses } from './contacts.js';
import { mergePieces } from './merge-pieces.js';
import type { MeshPart } from './mesh-part.js';
import { pack, unpack } from './messages.js';
import { indicesOf, meshDataOf, selectTrees, type Piece } from './piece.js';
import { placeIn, sequence } from './sorted.js';
import { ledTrees, ownedTrees } from './tree-offsets.js';

/** The part of a mesh that a rank needs for its trees, cut from a piece that has at least that. */
function cutPart(mesh: CoarseMesh, piece: Piece, communicator: Communicator, treeOffsets: Int32Array): CoarseMesh {
  const held = new Contacts(piece).around(indicesOf(piece, ownedTrees(treeOffsets, communicator.rank)));
  const part = { whole: mesh.whole, communicator, treeOffsets, piece: selectTrees(piece, held) };
  return new CoarseMesh(meshDataOf(part.piece), mesh.registry, mesh.geometry && { geometry: mesh.geometry }, part);
}

/** A rank's part of a mesh that every rank has whole. It sends nothing. */
export function keepPart(mesh: CoarseMesh, communicator: Communicator, treeOffsets: Int32Array): CoarseMesh {
  const { data, dimension, treeTypes } = mesh;
  const vertexNumbers = sequence(0, data.vertices.length / 3);
  const vertexClasses = periodicClasses(vertexNumbers, data.periodic ?? []);
  const piece = { dimension, data, treeTypes, trees: sequence(0, mesh.treeCount), vertexNumbers, vertexClasses };
  return cutPart(mesh, piece, communicator, treeOffsets);
}

/**
 * By rank: the indices of the trees that this rank must send there. A tree's lowest owner holds the rings around it,
 * and so can tell who will need it and who has it already. So there is no handshake, and each tree arrives once.
 *
 * Holke 2018, Chapter 6, sends a ghost along with its neighbour. That needs twice as many rings as are to be sent.
 */
export function treesToSend({ communicator, piece, treeOffsets }: MeshPart, next: Int32Array): Map<number, Int32Array> {
  const contacts = new Contacts(piece);
  const [first, end] = indicesOf(piece, ledTrees(treeOffsets, communicator.rank));
  const lists = new Map<number, Int32Array>();
  for (let rank = 0; rank < communicator.size; rank++) {
    const owned = indicesOf(piece, ownedTrees(next, rank));
    if (rank === communicator.rank || owned[0] === owned[1]) continue;
    const held = contacts.around(indicesOf(piece, ownedTrees(treeOffsets, rank)));
    const missing = contacts.around(owned).filter((tree) => tree >= first && tree < end && placeIn(held, tree) < 0);
    if (missing.length > 0) lists.set(rank, missing);
  }
  return lists;
}

/** Sends each rank the trees of a piece with these indices, and returns the pieces that arrive. */
export function exchangeTrees(
  communicator: Communicator,
  piece: Piece,
  lists: ReadonlyMap<number, Int32Array>,
): Piece[] {
  const outgoing = new Map(Array.from(lists, ([rank, trees]) => [rank, pack(selectTrees(piece, trees))]));
  return Array.from(communicator.exchange(outgoing).values(), unpack<Piece>);
}

/** A partitioned mesh with other offsets. It takes one exchange, or none if they are the same. */
export function moveTrees(mesh: CoarseMesh, treeOffsets: Int32Array): CoarseMesh {
  const part = mesh.part!;
  const { communicator, piece } = part;
  if (treeOffsets.every((entry, rank) => entry === part.treeOffsets[rank])) return mesh;
  const arrived = exchangeTrees(communicator, piece, treesToSend(part, treeOffsets));
  return cutPart(mesh, arrived.length === 0 ? piece : mergePieces([piece, ...arrived]), communicator, treeOffsets);
}
