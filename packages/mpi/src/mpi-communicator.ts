import {
  allocateMessages,
  callCode,
  checkDestinations,
  reduceInOrder,
  type Communicator,
  type Reduction,
} from '@coppice/kernel/ranks';
import { pinned, type World } from './world.js';

const EXCHANGE_TAG = 1;
const REDUCE_TAG = 2;

function checkLength(bytes: number): void {
  if (bytes >= 2 ** 31) throw new RangeError(`Cannot pass ${bytes} bytes at once: MPI's limit is 2 GiB`);
}

/** The communicator of one run. */
export class MpiCommunicator implements Communicator {
  readonly rank: number;
  readonly size: number;
  /** The error that ends this run on all ranks. Kept, because a program may catch it and go on. */
  failure: Error | undefined;

  constructor(private readonly world: World) {
    this.rank = world.rank;
    this.size = world.size;
  }

  /**
   * NBX (Hoefler, Siebert and Lumsdaine 2010): a rank enters a barrier once its messages have been taken, and takes
   * messages until the barrier opens. The cost follows its own messages and log2(ranks).
   */
  exchange(outgoing: ReadonlyMap<number, Uint8Array>): Map<number, Uint8Array> {
    const { world } = this;
    const { mpi } = world;
    checkDestinations(outgoing, this.size);
    for (const message of outgoing.values()) checkLength(message.length);
    // This also keeps the messages of one exchange from reaching a rank that is still in the last.
    this.arrive(callCode('exchange'));

    const incoming: [number, Uint8Array][] = [];
    const sends: { request: Uint8Array; copy: Uint8Array }[] = [];
    for (const [to, message] of outgoing) {
      const copy = new Uint8Array(pinned(message.length));
      copy.set(message);
      if (to === this.rank) incoming.push([to, copy]);
      else {
        const request = new Uint8Array(pinned(8));
        mpi.Issend(copy, copy.length, mpi.BYTE, to, EXCHANGE_TAG, mpi.WORLD, request);
        sends.push({ request, copy });
      }
    }
    while (sends.length > 0) {
      if (world.isComplete(sends.at(-1)!.request)) sends.pop();
      else this.takeMessage(incoming);
    }
    const barrier = new Uint8Array(pinned(8));
    mpi.Ibarrier(mpi.WORLD, barrier);
    while (!world.isComplete(barrier)) this.takeMessage(incoming);
    return new Map(incoming.toSorted(([a], [b]) => a - b));
  }

  allGather(message: Uint8Array): Uint8Array[] {
    const { mpi } = this.world;
    this.arrive(callCode('allGather'));
    const lengths = new Float64Array(this.size);
    mpi.Allgather(Float64Array.of(message.length), 1, mpi.DOUBLE, lengths, 1, mpi.DOUBLE, mpi.WORLD);
    const gathered = allocateMessages(Array.from(lengths));
    const all = new Uint8Array(gathered[0]!.buffer);
    checkLength(all.length);
    const offsets = Int32Array.from(gathered, ({ byteOffset }) => byteOffset);
    if (all.length > 0) {
      mpi.Allgatherv(message, message.length, mpi.BYTE, all, Int32Array.from(lengths), offsets, mpi.BYTE, mpi.WORLD);
    }
    return gathered;
  }

  /** Up a binomial tree and back. MPI's own reduction may round differently from rank to rank. */
  allReduce(values: Float64Array, operation: Reduction): Float64Array {
    const { rank, size } = this;
    const { mpi, status } = this.world;
    const count = values.length;
    this.arrive(callCode(operation, count));
    let result: Float64Array = values.slice();
    for (let step = 1; step < size; step *= 2) {
      if (rank & step) {
        mpi.Send(result, count, mpi.DOUBLE, rank - step, REDUCE_TAG, mpi.WORLD);
        break;
      }
      if (rank + step >= size) continue;
      const theirs = new Float64Array(count);
      mpi.Recv(theirs, count, mpi.DOUBLE, rank + step, REDUCE_TAG, mpi.WORLD, status);
      result = reduceInOrder([result, theirs], operation);
    }
    mpi.Bcast(result, count, mpi.DOUBLE, 0, mpi.WORLD);
    return result;
  }

  /** Returning is a collective call too, so that no rank is left waiting for one that is done. */
  finish(): void {
    this.arrive(callCode('returned'));
  }

  private arrive(code: number): void {
    this.failure ??= this.world.checkIn(code);
    if (this.failure) throw this.failure;
  }

  private takeMessage(incoming: [number, Uint8Array][]): void {
    const { mpi, status, int } = this.world;
    mpi.Iprobe(mpi.ANY_SOURCE, EXCHANGE_TAG, mpi.WORLD, int, status);
    if (int[0] === 0) return void mpi.yieldCore();
    const from = status[mpi.SOURCE_IN_STATUS]!;
    mpi.Get_count(status, mpi.BYTE, int);
    const message = new Uint8Array(int[0]!);
    mpi.Recv(message, message.length, mpi.BYTE, from, EXCHANGE_TAG, mpi.WORLD, status);
    incoming.push([from, message]);
  }
}
