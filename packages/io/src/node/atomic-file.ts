import { AsyncLocalStorage } from 'node:async_hooks';
import { open, rename, stat, type FileHandle } from 'node:fs/promises';
import { SERIAL, type Communicator } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { coalesced, utf8 } from '../write/chunks.js';
import { gatherJson, inStep, sumCounts, throwTogether } from '../write/collectives.js';
import { chunksOf, isShared } from '../write/encode-parts.js';
import type { FilePart } from '../write/mesh-writer.js';
import { releaseDraft, reserveDraft } from './drafts.js';
import { asWriteError, writableTarget } from './output-path.js';
import { Printers } from './printers.js';

/** Awaits a step on a file. If it fails on one rank, it fails on all. */
export async function inFileStep(communicator: Communicator, path: string, step: () => unknown): Promise<void> {
  let failure: unknown;
  try {
    await step();
  } catch (error) {
    failure = asWriteError(path, error);
  }
  throwTogether(communicator, failure);
}

/** A whole file or folder that waits for its name. */
export interface HeldFile {
  readonly path: string;
  commit(): Promise<void>;
  release(): Promise<void>;
}

/** Inside `writeAllOrNone`: what has been written so far. The published types must not need Node's, so it has a type of its own. */
export const heldFiles: {
  getStore(): HeldFile[] | undefined;
  run<T>(store: HeldFile[], action: () => T): T;
} = new AsyncLocalStorage<HeldFile[]>();

/** @internal A file that is written under another name beside its target, and takes the target's place only when it is whole. */
export class AtomicFile {
  private readonly target: string;
  private handle: FileHandle | undefined;
  readonly draft: string;

  constructor(readonly path: string) {
    this.target = writableTarget(path);
    this.draft = reserveDraft(this.target);
  }

  async create(): Promise<FileHandle> {
    const earlier = await stat(this.target).catch(() => undefined);
    this.handle = await open(this.draft, 'wx', earlier?.mode);
    // Not all file systems have modes.
    if (earlier !== undefined) await this.handle.chmod(earlier.mode).catch(() => {});
    return this.handle;
  }

  async commit(): Promise<void> {
    await this.handle!.close();
    const held = heldFiles.getStore();
    if (held === undefined) await rename(this.draft, this.target);
    else held.push(this);
  }

  /** Leaves nothing behind but a committed file. */
  async release(): Promise<void> {
    await this.handle?.close().catch(() => {});
    if (!heldFiles.getStore()?.includes(this)) releaseDraft(this.draft);
  }
}

async function writeChunk(handle: FileHandle, chunk: Uint8Array, position: number): Promise<void> {
  for (let done = 0; done < chunk.length;)
    done += (await handle.write(chunk, done, chunk.length - done, position + done)).bytesWritten;
}

/** @internal Each chunk is made while the one before is written. Returns the position after the last. */
export async function writeChunks(
  handle: FileHandle,
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  position: number,
): Promise<number> {
  let writing: Promise<void> | undefined;
  try {
    for await (const chunk of chunks) {
      await writing;
      writing = writeChunk(handle, chunk, position);
      // It may fail before it is awaited.
      writing.catch(() => {});
      position += chunk.length;
    }
  } finally {
    await writing;
  }
  return position;
}

async function joinDraft(path: string, draft: string): Promise<FileHandle> {
  return open(draft, 'r+').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    throw new InputError(`${path}: not all ranks see this folder. Write to a shared file system.`);
  });
}

/**
 * Writes one file atomically, each rank its shares at their places. With `durable`, the data is on the disk before
 * the file takes its name. Collective.
 */
export async function writeParts(
  path: string,
  communicator: Communicator,
  parts: readonly FilePart[],
  durable = false,
): Promise<void> {
  const { rank, size } = communicator;
  let file: AtomicFile | undefined;
  let handle: FileHandle | undefined;
  const printers = new Printers();
  const step = (action: () => unknown): Promise<void> => inFileStep(communicator, path, action);
  try {
    await step(async () => rank === 0 && (handle = await (file = new AtomicFile(path)).create()));
    const [draft] = gatherJson(communicator, file?.draft ?? '');
    await step(async () => (handle ??= await joinDraft(path, draft!)));
    let position = 0;
    for (const part of parts) {
      if (size === 1) {
        await step(async () => (position = await writeChunks(handle!, printers.chunksOf(part), position)));
        continue;
      }
      // A rank learns its place from the lengths of the shares before it, so it holds one share at a time.
      const chunks = inStep(communicator, () => (rank === 0 || isShared(part) ? [...chunksOf(part)] : []));
      const { before, total } = sumCounts(communicator, [chunks.reduce((sum, { length }) => sum + length, 0)]);
      await step(() => writeChunks(handle!, chunks, position + before[0]!));
      position += total[0]!;
    }
    await step(async () => {
      if (durable) await handle!.sync();
      await handle!.close();
    });
    await step(() => file?.commit());
  } finally {
    printers.stop();
    await (file?.release() ?? handle?.close().catch(() => {}));
  }
}

/**
 * Writes text, bytes or chunks to a file, which appears whole or not at all: after a failure an earlier file is as it
 * was. Throws an `InputError` if the path cannot be written. It is not collective: call it on one rank.
 */
export async function writeFileAtomically(
  path: string,
  content: string | Uint8Array | Iterable<string | Uint8Array>,
): Promise<void> {
  function* shares(): Generator<Uint8Array> {
    if (content instanceof Uint8Array) return yield content;
    // The caller may refill a chunk to make the next, and that happens while this one is written.
    for (const chunk of typeof content === 'string' ? [content] : content)
      yield typeof chunk === 'string' ? utf8(chunk) : new Uint8Array(chunk);
  }
  await writeParts(path, SERIAL, [{ shares: coalesced(shares()) }]);
}
