import { compiled } from '@coppice/kernel';
import { LOOPS } from './loops.generated.js';
import { heap, HEAP_BYTES } from './loops/heap.js';
import * as plainLoops from './loops/index.js';
import { SPACE_AND_NUMBER } from './loops/signs.js';

/** The loops, with the memory that they work in. */
export interface Machine {
  readonly loops: typeof plainLoops;
  readonly bytes: Uint8Array;
}

/** Text with gaps, and the numbers that go into them. */
export interface Form {
  readonly text: Uint8Array;
  readonly values: Float64Array;
}

export const PLAIN_MACHINE: Machine = { loops: plainLoops, bytes: new Uint8Array(heap.buffer) };

// Threads get the next two functions as text, so these must use nothing else of this module.

export function startMachine(module: object, size: number): Machine {
  const { Memory, Instance } = Reflect.get(globalThis, 'WebAssembly');
  const memory = new Memory({ initial: size >> 16, maximum: size >> 16 });
  const bytes = new Uint8Array(memory.buffer);
  const encoder = new TextEncoder();
  const putString = (at: number, value: number): number =>
    at + encoder.encodeInto(String(value), bytes.subarray(at)).written;
  return {
    loops: new Instance(module, { env: { memory }, host: { putString } }).exports as unknown as Machine['loops'],
    bytes,
  };
}

/** The text of a form of at most `LONGEST_FORM` bytes, with its gaps filled. It holds until the machine is used again. */
export function printShort({ text, values }: Form, { loops, bytes }: Machine): Uint8Array {
  const [textAt, valuesAt, out] = [1 << 16, 2 << 16, 10 << 16];
  bytes.set(text, textAt);
  new Float64Array(bytes.buffer, valuesAt).set(values);
  return bytes.subarray(out, loops.print(textAt, textAt + text.length, valuesAt, out));
}

export const LONGEST_FORM = 1 << 16;
/** No number takes more, with the space before it. */
export const NUMBER_BYTES = 26;

/** Cuts a form into such that `printShort` takes. */
export function* shortForms(form: Form): Generator<Form> {
  if (form.text.length <= LONGEST_FORM) return yield form;
  for (let from = 0, used = 0; from < form.text.length; from += LONGEST_FORM) {
    const text = form.text.subarray(from, from + LONGEST_FORM);
    const gaps = text.reduce((count, sign) => count + Number(sign >= SPACE_AND_NUMBER), 0);
    yield { text, values: form.values.subarray(used, (used += gaps)) };
  }
}

/** The text of any form, in pieces. */
export const printForm = (form: Form, on: Machine = machine()): Uint8Array[] =>
  Array.from(shortForms(form), (short) => printShort(short, on).slice());

export const compiledLoops = (): object => compiled(LOOPS);

let own: Machine | undefined;

/** This thread's machine: WebAssembly, unless a page's policy or a limit on address space rules that out. */
export function machine(): Machine {
  try {
    return (own ??= startMachine(compiledLoops(), HEAP_BYTES));
  } catch {
    return (own = PLAIN_MACHINE);
  }
}
