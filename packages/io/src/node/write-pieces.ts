import { basename, dirname, extname, join } from 'node:path';
import type { CellMesh } from '@coppice/kernel';
import { chunksOf, inFile, withListener } from '../write/encode-parts.js';
import type { FilePart, WriteOptions } from '../write/mesh-writer.js';
import { encodePieces } from '../write/vtk/vtu.js';
import { AtomicFile, inFileStep, writeChunks } from './atomic-file.js';

/** Writes `name_0.vtu`, `name_1.vtu`... and the PVTU file at `path`. None takes its name before all are whole. Collective. */
export async function writePieces(path: string, cells: CellMesh, options: WriteOptions): Promise<void> {
  const { communicator } = cells;
  const names = Array.from({ length: communicator.size }, (_, rank) => `${basename(path, extname(path))}_${rank}.vtu`);
  const { piece, index } = inFile(path, () => encodePieces(cells, withListener(cells, options), names));
  const piecePath = join(dirname(path), names[communicator.rank]!);
  const files: AtomicFile[] = [];
  const draft = async (target: string, parts: readonly FilePart[]): Promise<void> => {
    files.push(new AtomicFile(target));
    const handle = await files.at(-1)!.create();
    let position = 0;
    for (const part of parts) position = await writeChunks(handle, chunksOf(part), position);
  };
  try {
    await inFileStep(communicator, piecePath, () => draft(piecePath, piece));
    await inFileStep(communicator, path, () => communicator.rank === 0 && draft(path, [index]));
    await inFileStep(communicator, piecePath, () => files[0]!.commit());
    await inFileStep(communicator, path, () => files[1]?.commit());
  } finally {
    for (const file of files) await file.release();
  }
}
