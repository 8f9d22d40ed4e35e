import { availableParallelism } from 'node:os';
import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import {
  allocateMessages,
  callCode,
  checkDestinations,
  mismatchError,
  reduceInOrder,
  type Communicator,
  type Reduction,
} from '@coppice/kernel/ranks';
import { meet, SLOT_BYTES, type Board, type Page } from './board.js';

/** Each call posts its share, meets the others at one barrier, and reads theirs. */
export class ThreadCommunicator implements Communicator {
  readonly size: number;
  private readonly spins: number;
  private page: Page;
  private mismatch: Error | undefined;

  /** `ports` has one for every other rank. */
  constructor(
    readonly rank: number,
    private readonly ports: readonly (MessagePort | undefined)[],
    private readonly board: Board,
  ) {
    this.size = ports.length;
    this.page = board.pages[0];
    // With more ranks than cores, spinning takes the core from the rank that is awaited.
    this.spins = this.size <= availableParallelism() ? 5000 : 0;
  }

  exchange(outgoing: ReadonlyMap<number, Uint8Array>): Map<number, Uint8Array> {
    const { rank, size } = this;
    checkDestinations(outgoing, size);
    for (const [to, message] of outgoing) {
      if (to !== rank) this.send(to, message);
      this.page.mail[to * size + rank] = 1;
    }
    const { mail } = this.arrive(callCode('exchange'));
    const incoming = new Map<number, Uint8Array>();
    for (let from = 0; from < size; from++) {
      if (!mail[rank * size + from]) continue;
      mail[rank * size + from] = 0;
      incoming.set(from, from === rank ? new Uint8Array(outgoing.get(rank)!) : this.receive(from));
    }
    return incoming;
  }

  allGather(message: Uint8Array): Uint8Array[] {
    return this.gather(message, callCode('allGather'));
  }

  allReduce(values: Float64Array, operation: Reduction): Float64Array {
    const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
    const gathered = this.gather(bytes, callCode(operation, values.length));
    const terms = gathered.map((term) => new Float64Array(term.buffer, term.byteOffset, values.length));
    return reduceInOrder(terms, operation);
  }

  /** Returning is a collective call too, so that no rank is left waiting for one that is done. */
  finish(): void {
    this.arrive(callCode('returned'));
  }

  private gather(message: Uint8Array, code: number): Uint8Array[] {
    const { rank, size } = this;
    this.page.lengths[rank] = message.length;
    if (message.length <= SLOT_BYTES) this.page.slots.set(message, rank * SLOT_BYTES);
    else for (let to = 0; to < size; to++) if (to !== rank) this.send(to, message);

    const { lengths, slots } = this.arrive(code);
    const gathered = allocateMessages(Array.from(lengths, (length) => (length <= SLOT_BYTES ? length : 0)));
    return gathered.map((copy, from) => {
      if (lengths[from]! > SLOT_BYTES) return from === rank ? new Uint8Array(message) : this.receive(from);
      copy.set(slots.subarray(from * SLOT_BYTES, from * SLOT_BYTES + copy.length));
      return copy;
    });
  }

  /** Waits for all ranks, and returns the page that they wrote. */
  private arrive(code: number): Page {
    // Kept, because a program may catch it and go on.
    if (this.mismatch) throw this.mismatch;
    const { page, board } = this;
    page.codes[this.rank] = code;
    meet(board, this.size, this.spins);
    const other = page.codes.findIndex((each) => each !== page.codes[0]);
    if (other >= 0) throw (this.mismatch = mismatchError(0, page.codes[0]!, other, page.codes[other]!));
    this.page = board.pages[page === board.pages[0] ? 1 : 0];
    return page;
  }

  private send(to: number, message: Uint8Array): void {
    // No transfer: once a thread has detached a buffer, V8 checks for that in all its loops over typed arrays.
    // A clone takes the whole buffer, so a part of one is copied first.
    const isWhole = message.length === message.buffer.byteLength && message.buffer instanceof ArrayBuffer;
    this.ports[to]!.postMessage(isWhole ? message : new Uint8Array(message));
  }

  private receive(from: number): Uint8Array {
    return receiveMessageOnPort(this.ports[from]!)!.message;
  }
}
