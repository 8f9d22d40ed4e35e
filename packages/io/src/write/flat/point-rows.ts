import { bytesOf } from '../chunks.js';
import { gatherJson } from '../collectives.js';
import type { FlatMesh } from './flat-mesh.js';

/** Three or more numbers, of which the first is the file's number for a point. */
export type PointRow = readonly [point: number, second: number, third: number, ...more: number[]];

const compare = (a: PointRow, b: PointRow): number => a[0] - b[0] || a[1] - b[1] || a[2] - b[2];

/** Takes each row to the rank that writes its point. All ranks' results, end to end, are sorted and distinct. Collective. */
export function settleRows({ communicator, firstPoint }: FlatMesh, rows: readonly PointRow[], width = 3): PointRow[] {
  const starts = gatherJson(communicator, firstPoint);
  const outgoing = new Map<number, number[]>();
  let rank = 0;
  for (const row of rows.toSorted(compare)) {
    while (starts[rank + 1]! <= row[0]) rank++;
    if (!outgoing.has(rank)) outgoing.set(rank, []);
    outgoing.get(rank)!.push(...row);
  }
  const messages = new Map(Array.from(outgoing, ([to, numbers]) => [to, bytesOf(Float64Array.from(numbers))]));
  const received: PointRow[] = [];
  for (const { buffer, byteOffset, length } of communicator.exchange(messages).values()) {
    const numbers = new Float64Array(buffer, byteOffset, length / 8);
    for (let at = 0; at < numbers.length; at += width)
      received.push([numbers[at]!, numbers[at + 1]!, numbers[at + 2]!, ...numbers.subarray(at + 3, at + width)]);
  }
  return received.toSorted(compare).filter((row, i, all) => i === 0 || compare(row, all[i - 1]!) !== 0);
}
