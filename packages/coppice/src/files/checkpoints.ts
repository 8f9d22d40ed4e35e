import { CheckpointFile, encodeCheckpoint, inFile, inStep, type CheckpointContents } from '@coppice/io';
import { openRandomAccess, writeParts } from '@coppice/io/node';
import { SERIAL, type CellMesh, type CoarseMesh, type Communicator } from '@coppice/kernel';
import type { MeshOptions } from '../meshes/create-mesh.js';
import { coarseMeshOf, restoreCheckpoint, type Checkpoint, type CheckpointOptions } from './decode-checkpoint.js';

function withFile<T>(path: string, communicator: Communicator, use: (file: CheckpointFile) => T): T {
  let source: ReturnType<typeof openRandomAccess> | undefined;
  try {
    const file = inStep(communicator, () => new CheckpointFile((source = openRandomAccess(path))));
    return inFile(path, () => use(file));
  } finally {
    source?.close();
  }
}

/**
 * Saves the coarse mesh, the forest, its transition if `cells` is one, fields and state in one file. An earlier file
 * stays whole until the new one is on the disk. Collective.
 */
export async function saveCheckpoint(path: string, cells: CellMesh, contents: CheckpointContents = {}): Promise<void> {
  await writeParts(
    path,
    cells.communicator,
    inFile(path, () => encodeCheckpoint(cells, contents)),
    true,
  );
}

/**
 * Loads a checkpoint on any number of ranks. On as many as saved it, each rank gets back its own leaves; otherwise they
 * are dealt out evenly. Throws an `InputError` if the file is cut off, altered or of a later version. Collective.
 */
export async function loadCheckpoint(path: string, options: CheckpointOptions = {}): Promise<Checkpoint> {
  return withFile(path, options.communicator ?? SERIAL, (file) => restoreCheckpoint(file, options));
}

/** The coarse mesh alone; the rest of the file is not read. */
export function readCheckpointMesh(path: string, options: MeshOptions): CoarseMesh {
  return withFile(path, SERIAL, (file) => coarseMeshOf(file, options));
}
