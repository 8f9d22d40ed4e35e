import { setImmediate as nextTurn } from 'node:timers/promises';
import { SERIAL } from '@coppice/kernel/ranks';
import type { Note } from '@coppice/scheme';
import type { Arguments, Context, Operation, Value } from '../operation.js';
import { ClientGone, type Channel } from './channel.js';
import { ClientCommunicator } from './client-communicator.js';
import { describeError, ProtocolError } from './errors.js';
import { collectIfDue } from './garbage.js';

/** Goes up when a frame or an operation changes so that an older client would misread it. */
const PROTOCOL = 1;
const LEAST_NODE = 20;

/** The event loop gets a turn this often, for the garbage collector's tasks. One at each call would slow small ones. */
const TURN_MS = 20;

export type FindOperation = (name: string) => Operation | undefined | Promise<Operation | undefined>;

interface Hello {
  readonly protocol?: number;
  readonly pid?: number;
  readonly rank?: number;
  readonly size?: number;
}

/** Answers the client's calls, one at a time, until it goes. `onHello` is told the client's process id. */
export async function serve(channel: Channel, find: FindOperation, onHello?: (pid: number) => void): Promise<void> {
  try {
    const [type, hello] = channel.receive().frame;
    const { protocol, pid = 0, rank = 0, size = 1 } = (hello ?? {}) as Hello;
    const refusal = refusalOf(type === 'hello' ? protocol : undefined);
    if (refusal) return channel.send(['error', describeError(new ProtocolError(refusal)), []]);
    channel.send(['result', { protocol, node: process.versions.node, pid: process.pid }, []]);
    onHello?.(pid);

    const ranks = size > 1 ? new ClientCommunicator(channel, rank, size) : undefined;
    for (let lastTurn = performance.now(); ;) {
      await answerCall(channel, find, ranks);
      if (performance.now() - lastTurn < TURN_MS) continue;
      await nextTurn();
      collectIfDue();
      lastTurn = performance.now();
    }
  } catch (error) {
    if (!(error instanceof ClientGone)) throw error;
  }
}

function refusalOf(protocol: number | undefined): string | undefined {
  if (Number.parseInt(process.versions.node) < LEAST_NODE) {
    const cause = `coppice needs Node.js ${LEAST_NODE} or later, but ${process.execPath} is ${process.version}`;
    return `${cause}. Install a newer one from https://nodejs.org, or name one in COPPICE_NODE.`;
  }
  if (protocol === PROTOCOL) return undefined;
  return `The client speaks protocol ${protocol}, but the engine ${process.argv[1]} speaks ${PROTOCOL}. Take both from one release.`;
}

async function answerCall(channel: Channel, find: FindOperation, ranks: ClientCommunicator | undefined): Promise<void> {
  const { frame, used, failure } = channel.receive();
  const [type, name, args = {}, freed = [], folder] = frame as [Value, string, Arguments?, number[]?, string?];
  if (type !== 'call') throw new Error(`The client sent '${String(type)}' in place of a call`);
  for (const id of freed) channel.handles.free(id);
  if (ranks) ranks.failure = undefined;

  const notes: Note[] = [];
  const context: Context = { communicator: ranks ?? SERIAL, onNote: (note) => void notes.push(note) };
  try {
    if (folder !== undefined) process.chdir(folder);
    if (failure) throw failure;
    // A handle that this very frame frees is stale too.
    for (const id of used) channel.handles.get(id);
    const operation = name === 'status' ? () => status(channel) : await find(name);
    if (operation === undefined) throw new ProtocolError(`The engine has no operation '${name}'`);
    channel.send(['result', await operation(args, context), notes]);
  } catch (error) {
    if (error instanceof ClientGone) throw error;
    channel.send(['error', describeError(error), notes]);
  }
}

/** For finding leaks: how many objects the client holds, and the engine's memory in bytes. */
function status({ handles }: Channel): Value {
  const { rss, heapUsed, arrayBuffers } = process.memoryUsage();
  return { handles: handles.size, resident: rss, used: heapUsed + arrayBuffers };
}
