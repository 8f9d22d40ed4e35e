import { readSync, writeSync } from 'node:fs';
import type { NumberArray } from '@coppice/kernel';
import type { Value } from '../operation.js';
import { HandleTable } from './handles.js';
import { HeadReader, HeadWriter } from './values.js';

/** Blocking input and output. Each moves some bytes and returns how many: 0 once the client has gone. */
export interface Stream {
  read(into: Uint8Array): number;
  write(bytes: Uint8Array): number;
}

export class ClientGone extends Error {}

/** Node moves less than 2 GiB in one call. */
const PIECE_BYTES = 2 ** 30;
/** A frame of up to this size takes one system call. Larger arrays go straight to their place. */
const BUFFER_BYTES = 2 ** 14;

export function descriptorStream(input: number, output: number): Stream {
  const retrying = (move: (bytes: Uint8Array) => number) => (bytes: Uint8Array) => {
    for (;;) {
      try {
        return move(bytes);
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code === 'EPIPE' || code === 'ECONNRESET' || code === 'EOF') return 0;
        if (code === 'EAGAIN') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
        else if (code !== 'EINTR') throw error;
      }
    }
  };
  return {
    read: retrying((into) => readSync(input, into, 0, into.length, null)),
    write: retrying((bytes) => writeSync(output, bytes)),
  };
}

function piecesOf({ buffer, byteOffset, byteLength }: NumberArray): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  for (let at = 0; at < byteLength; at += PIECE_BYTES) {
    pieces.push(new Uint8Array(buffer, byteOffset + at, Math.min(PIECE_BYTES, byteLength - at)));
  }
  return pieces;
}

/** Frames to and from the client. Both directions throw `ClientGone` at the end. */
export class Channel {
  readonly handles = new HandleTable();
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private unread = this.buffer.subarray(0, 0);
  private readonly length = Buffer.alloc(4);

  constructor(private readonly stream: Stream) {}

  /** The next frame, its handles' numbers, and the error of its first value that could not be made. */
  receive(): { frame: Value[]; used: number[]; failure: unknown } {
    this.fill(this.length);
    const head = Buffer.allocUnsafe(this.length.readUInt32LE(0));
    this.fill(head);
    const reader = new HeadReader(head, this.handles);
    const frame = reader.value();
    if (!Array.isArray(frame)) throw new Error('The client sent a frame that is no list');
    for (const array of reader.arrays) {
      if (typeof array === 'number') this.skip(array);
      else for (const piece of piecesOf(array)) this.fill(piece);
    }
    return { frame, used: reader.used, failure: reader.failure };
  }

  /** Sends nothing, and keeps no handle, if the frame holds what the protocol cannot carry. */
  send(frame: readonly Value[]): void {
    const { last } = this.handles;
    const writer = new HeadWriter(this.handles);
    try {
      writer.value(frame);
    } catch (error) {
      this.handles.freeAfter(last);
      throw error;
    }
    const pieces = [writer.finish(), ...writer.arrays.flatMap(piecesOf)];
    const isSmall = pieces.reduce((sum, { length }) => sum + length, 0) <= BUFFER_BYTES;
    for (const piece of isSmall && pieces.length > 1 ? [Buffer.concat(pieces)] : pieces) {
      for (let at = 0; at < piece.length;) at += moved(this.stream.write(piece.subarray(at)));
    }
  }

  private fill(target: Uint8Array): void {
    for (let at = 0; at < target.length;) {
      if (this.unread.length > 0) {
        const part = this.unread.subarray(0, target.length - at);
        target.set(part, at);
        at += part.length;
        this.unread = this.unread.subarray(part.length);
      } else if (target.length - at >= BUFFER_BYTES) at += moved(this.stream.read(target.subarray(at)));
      else this.unread = this.buffer.subarray(0, moved(this.stream.read(this.buffer)));
    }
  }

  private skip(bytes: number): void {
    const scratch = new Uint8Array(2 ** 20);
    for (let left = bytes; left > 0; left -= scratch.length) this.fill(scratch.subarray(0, left));
  }
}

function moved(bytes: number): number {
  if (bytes === 0) throw new ClientGone();
  return bytes;
}
