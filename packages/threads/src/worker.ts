// One rank. Built as worker.js, beside the module that starts it.
import { parentPort, workerData } from 'node:worker_threads';
import { packError } from '@coppice/kernel/ranks';
import type { Assignment, News } from './messages.js';
import { loadProgram } from './program.js';
import { ThreadCommunicator } from './thread-communicator.js';

const { url, input, rank, ports, board } = workerData as Assignment;

const tell = (news: News): void => parentPort!.postMessage(news, []);

/** The last news ends this thread, so what the program printed goes first. */
async function flushOutput(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((done) => stream.write('', done));
  }
}

async function fail(error: unknown): Promise<void> {
  await flushOutput();
  tell({ kind: 'error', error: packError(error, rank) });
}

async function run(): Promise<void> {
  const communicator = new ThreadCommunicator(rank, ports, board);
  const program = await loadProgram(url);
  const result = await program(communicator, input, (value) => tell({ kind: 'progress', value }));
  await flushOutput();
  communicator.finish();
  tell({ kind: 'result', value: result });
}

export function startRank(): void {
  process.on('uncaughtException', fail);
  run().catch(fail);
}
