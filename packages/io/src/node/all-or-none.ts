import type { Communicator } from '@coppice/kernel';
import { heldFiles, inFileStep, type HeldFile } from './atomic-file.js';
import { asWriteError } from './output-path.js';

/**
 * Holds back the files that `write` writes, and gives them their names together when it ends. If it throws, none
 * appears, and earlier files of those names are as they were. Until then `write` cannot read them. Collective.
 */
export async function writeAllOrNone<Result>(
  communicator: Communicator,
  write: () => Promise<Result>,
): Promise<Result> {
  if (heldFiles.getStore() !== undefined) return write();
  const files: HeldFile[] = [];
  try {
    const result = await heldFiles.run(files, write);
    // No rank names a file before all have come through.
    communicator.allGather(new Uint8Array());
    await inFileStep(communicator, '', async () => {
      for (const file of files) {
        await file.commit().catch((error: unknown) => Promise.reject(asWriteError(file.path, error)));
      }
    });
    return result;
  } finally {
    for (const file of files) await file.release();
  }
}
