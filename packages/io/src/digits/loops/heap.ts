// What the loops need of a machine. In WebAssembly, tools/assemble.mjs puts its own instructions in place of this file.

/** Marks a number that is a double. In the loops, any other is a 32-bit integer. */
export type Real = number;

export const HEAP_BYTES = 3 << 20;

/** All that the loops read and write. The first 64 KiB are their own. */
export const heap = new DataView(new ArrayBuffer(HEAP_BYTES));

export const whole = (value: Real): number => value | 0;

/** Writes `String(value)`, and returns where it ends. */
export function putString(at: number, value: Real): number {
  return at + new TextEncoder().encodeInto(String(value), new Uint8Array(heap.buffer, at)).written;
}
