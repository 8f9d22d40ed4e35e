import { callCode, checkDestinations, type Communicator, type Reduction } from '@coppice/kernel/ranks';
import { LimitError } from '@coppice/scheme';
import type { Value } from '../operation.js';
import type { Channel } from './channel.js';

function checkLength(bytes: number): void {
  if (bytes < 2 ** 31) return;
  throw new LimitError('memory', `Cannot send ${bytes} bytes to one rank: MPI's limit is 2 GiB. Use more ranks.`);
}

/** The ranks of the client's own MPI communicator: the client carries out each collective call, and answers. */
export class ClientCommunicator implements Communicator {
  /** Set when the client gives up the call under way. Kept, because an operation may catch it and go on. */
  failure: Error | undefined;

  constructor(
    private readonly channel: Channel,
    readonly rank: number,
    readonly size: number,
  ) {}

  exchange(outgoing: ReadonlyMap<number, Uint8Array>): Map<number, Uint8Array> {
    checkDestinations(outgoing, this.size);
    for (const { length } of outgoing.values()) checkLength(length);
    const frame = ['exchange', callCode('exchange'), Int32Array.from(outgoing.keys()), [...outgoing.values()]];
    const [senders, messages] = this.ask(frame) as [Int32Array, Uint8Array[]];
    return new Map(messages.map((message, i) => [senders[i]!, message] as const).toSorted(([a], [b]) => a - b));
  }

  allGather(message: Uint8Array): Uint8Array[] {
    return this.ask(['gather', callCode('allGather'), message])[0] as Uint8Array[];
  }

  allReduce(values: Float64Array, operation: Reduction): Float64Array {
    return this.ask([operation, callCode(operation, values.length), values])[0] as Float64Array;
  }

  private ask(frame: readonly Value[]): Value[] {
    if (this.failure === undefined) {
      this.channel.send(frame);
      const { frame: answer, failure } = this.channel.receive();
      if (failure) throw failure;
      if (answer[0] === 'answer') return answer.slice(1);
      this.failure = new Error('Another rank has failed');
    }
    throw this.failure;
  }
}
