import { ARRAY_TYPES } from '../write/field-values.js';
import { crc32 } from './crc32.js';
import type { Header } from './header.js';
import { LEAVES_PER_BLOCK, levelBlockBytes } from './level-blocks.js';

export const CRC_BYTES = 4;
const FIELD_BLOCK_BYTES = 65536;

/** Bytes that are followed by their checksum. `at` counts from the end of the header. */
export interface Extent {
  readonly at: number;
  readonly bytes: number;
}

/** The items of a run from `first` on. */
export interface Block extends Extent {
  readonly first: number;
  readonly count: number;
}

/** A checksum starts from its block's place, so that blocks cannot be swapped. */
export const checksumAt = (at: number, bytes: Uint8Array): number => crc32(bytes, at % 2 ** 32);

/** Items in order. Each rank that saved them cut its own into blocks. */
export class Run {
  readonly end: number;
  /** The first item of each such rank, and last the total. */
  readonly offsets: Float64Array;
  private readonly starts: number[];

  constructor(
    start: number,
    counts: readonly number[],
    private readonly perBlock: number,
    private readonly bytesFor: (count: number) => number,
  ) {
    this.offsets = new Float64Array(counts.length + 1);
    this.starts = [start];
    counts.forEach((count, rank) => {
      const rest = count % perBlock;
      const whole = ((count - rest) / perBlock) * (bytesFor(perBlock) + CRC_BYTES);
      this.offsets[rank + 1] = this.offsets[rank]! + count;
      this.starts.push(this.starts[rank]! + whole + (rest > 0 ? bytesFor(rest) + CRC_BYTES : 0));
    });
    this.end = this.starts.at(-1)!;
  }

  get total(): number {
    return this.offsets.at(-1)!;
  }

  /** The blocks that hold any of the items from `from` up to `to`. */
  *blocks(from: number, to: number): Generator<Block> {
    const { offsets, perBlock } = this;
    for (let rank = 0; from < to && offsets[rank]! < to; rank++) {
      const [start, end] = [offsets[rank]!, offsets[rank + 1]!];
      if (end <= from) continue;
      for (let i = Math.max(0, Math.floor((from - start) / perBlock)); start + i * perBlock < Math.min(end, to); i++) {
        const first = start + i * perBlock;
        const count = Math.min(perBlock, end - first);
        const at = this.starts[rank]! + i * (this.bytesFor(perBlock) + CRC_BYTES);
        yield { at, bytes: this.bytesFor(count), first, count };
      }
    }
  }
}

/** Where everything after the header lies. */
export interface Layout {
  readonly mesh: readonly Extent[];
  readonly levels: Run;
  readonly fields: readonly (readonly Run[])[];
  readonly bytes: number;
}

export function layOut(header: Header): Layout {
  let at = 0;
  const mesh = header.mesh.map(({ bytes }) => ({ at: (at += bytes + CRC_BYTES) - bytes - CRC_BYTES, bytes }));
  const run = (counts: readonly number[], perBlock: number, bytesFor: (count: number) => number): Run => {
    const laid = new Run(at, counts, perBlock, bytesFor);
    at = laid.end;
    return laid;
  };
  const levels = run(header.leaves, LEAVES_PER_BLOCK, levelBlockBytes);
  const fields = header.fields.map(({ type, components, runs }) => {
    const width = components * ARRAY_TYPES[type].BYTES_PER_ELEMENT;
    return runs.map((counts) => run(counts, Math.ceil(FIELD_BLOCK_BYTES / width), (count) => count * width));
  });
  return { mesh, levels, fields, bytes: at };
}
