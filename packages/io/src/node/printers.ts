import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { HEAP_BYTES } from '../digits/loops/heap.js';
import {
  compiledLoops,
  LONGEST_FORM,
  machine,
  NUMBER_BYTES,
  printShort,
  shortForms,
  startMachine,
  type Form,
} from '../digits/machine.js';
import { hasForms } from '../write/chunks.js';
import { chunksOf } from '../write/encode-parts.js';
import type { FilePart } from '../write/mesh-writer.js';

/** Tests change these. */
export const tuning = {
  /** A thread takes longer to start than so many numbers take to print. */
  leastNumbers: 2_500_000,
  /** More would only wait for the one thread that makes the forms. */
  threads: Math.min(availableParallelism() - 1, 3),
};

/** How many forms a thread is given ahead. */
const AHEAD = 3;

const PROGRAM = `
  const { parentPort, workerData } = require('node:worker_threads');
  const machine = (${startMachine})(workerData, ${HEAP_BYTES});
  const print = ${printShort};
  parentPort.on('message', ({ form, out }) => {
    const text = print(form, machine);
    out.set(text);
    parentPort.postMessage(text.length);
  });
  parentPort.postMessage(0);`;

/** Shared memory for a form and its text. It is used again and again, since fresh memory costs as much as printing. */
class Sheet {
  readonly out = new Uint8Array(new SharedArrayBuffer(NUMBER_BYTES * LONGEST_FORM));
  private readonly room = new SharedArrayBuffer(9 * LONGEST_FORM);

  copyOf({ text, values }: Form): Form {
    const copy = {
      text: new Uint8Array(this.room, 0, text.length),
      values: new Float64Array(this.room, LONGEST_FORM, values.length),
    };
    copy.text.set(text);
    copy.values.set(values);
    return copy;
  }

  printHere(form: Form): Uint8Array {
    const text = printShort(form, machine());
    this.out.set(text);
    return this.out.subarray(0, text.length);
  }
}

/** A thread that prints forms. If it fails, what it was given is printed here. */
class Printer {
  readonly worker = new Worker(PROGRAM, { eval: true, workerData: compiledLoops(), execArgv: [] });
  private readonly jobs: { form: Form; sheet: Sheet; done: (text: Uint8Array) => void }[] = [];
  private isReady = false;

  constructor() {
    this.worker.on('message', (length: number) => {
      this.isReady = true;
      const job = this.jobs.shift();
      job?.done(job.sheet.out.subarray(0, length));
    });
    this.worker.on('error', () => {
      this.isReady = false;
      for (const { form, sheet, done } of this.jobs.splice(0)) done(sheet.printHere(form));
    });
  }

  get isFree(): boolean {
    return this.isReady && this.jobs.length < AHEAD;
  }

  print(lent: Form, sheet: Sheet): Promise<Uint8Array> {
    const form = sheet.copyOf(lent);
    // oxlint-disable-next-line unicorn/require-post-message-target-origin
    this.worker.postMessage({ form, out: sheet.out });
    return new Promise((done) => this.jobs.push({ form, sheet, done }));
  }
}

/** Prints the numbers of one file: on spare cores once it proves large, and on this thread while those are busy. */
export class Printers {
  private threads: Printer[] | undefined;
  private numbers = 0;
  private readonly spare: Sheet[] = [];

  /** A chunk holds until the second after it is asked for, or the next part. */
  chunksOf(part: FilePart): Iterable<Uint8Array> | AsyncIterable<Uint8Array> {
    return hasForms(part) ? this.printAll(part.forms) : chunksOf(part);
  }

  stop(): void {
    for (const { worker } of this.threads ?? []) void worker.terminate();
  }

  private async *printAll(forms: Iterable<Form>): AsyncGenerator<Uint8Array> {
    const texts: (Uint8Array | Promise<Uint8Array>)[] = [];
    const inUse: Sheet[] = [];
    for (const whole of forms) {
      for (const form of shortForms(whole)) {
        if ((this.numbers += form.values.length) > tuning.leastNumbers) this.threads ??= startThreads();
        if (inUse.length > texts.length + 1) this.spare.push(inUse.shift()!);
        const sheet = this.spare.pop() ?? new Sheet();
        inUse.push(sheet);
        texts.push(this.threads?.find(({ isFree }) => isFree)?.print(form, sheet) ?? sheet.printHere(form));
        if (texts.length > 2 * AHEAD * (this.threads?.length ?? 0)) yield texts.shift()!;
      }
    }
    yield* texts;
    this.spare.push(...inUse);
  }
}

function startThreads(): Printer[] {
  const threads: Printer[] = [];
  try {
    while (threads.length < tuning.threads) threads.push(new Printer());
  } catch {
    // Threads or WebAssembly may be ruled out. The file is the same without.
  }
  return threads;
}
