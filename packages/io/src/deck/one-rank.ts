import { forestFromLevels, SERIAL, type CellMesh, type TransitionMesh } from '@coppice/kernel';
import { InputError, type Note, type NoteListener } from '@coppice/scheme';
import { gatherJson, inStep } from '../write/collectives.js';
import { chunksOf } from '../write/encode-parts.js';
import type { FilePart } from '../write/mesh-writer.js';

/** Gathers the leaves, and returns a call that makes all ranks' cells on the rank that calls it. Collective. */
export function gatherCells(cells: CellMesh): () => CellMesh {
  const { communicator, forest, mesh } = cells;
  if (mesh.treeOffsets !== undefined)
    throw new InputError(
      'Decks and equations are worked out on one rank, which needs the whole mesh. Leave out --partition-mesh.',
    );
  if (communicator.size === 1) return () => cells;
  const shares = communicator.allGather(forest.levels.slice());
  return () => {
    const levels = new Uint8Array(forest.globalLeafCount);
    shares.forEach((share, rank) => levels.set(share, forest.cellOffsets[rank]));
    const whole = forestFromLevels(mesh, SERIAL, { start: { tree: 0, path: new Uint8Array() }, levels });
    return cells === forest ? whole : whole.transition((cells as TransitionMesh).scheme);
  };
}

/** Has rank 0 encode all ranks' cells. Its notes and errors reach every rank. Collective. */
export function encodeOnOneRank(
  cells: CellMesh,
  onNote: NoteListener | undefined,
  encode: (whole: CellMesh, onNote: NoteListener) => FilePart[],
): FilePart[] {
  const { communicator } = cells;
  const whole = gatherCells(cells);
  const notes: Note[] = [];
  const parts = inStep(communicator, () =>
    communicator.rank === 0 ? encode(whole(), (note) => notes.push(note)) : [],
  );
  for (const note of gatherJson(communicator, notes)[0]!) onNote?.(note);
  function* shares(): Generator<Uint8Array> {
    for (const part of parts) yield* chunksOf(part);
  }
  return [{ shares: shares() }];
}
