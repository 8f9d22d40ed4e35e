import { MessageChannel, Worker, type MessagePort } from 'node:worker_threads';
import { packError, unpackError } from '@coppice/kernel/ranks';
import { createBoard } from './board.js';
import type { Assignment, News } from './messages.js';

/** Each pair of threads has a channel, and each thread a heap. */
export const MAX_THREADS = 128;

function connectPairs(size: number): (MessagePort | undefined)[][] {
  const ports = Array.from({ length: size }, () => Array.from<MessagePort | undefined>({ length: size }));
  for (let a = 0; a < size; a++) {
    for (let b = 0; b < a; b++) ({ port1: ports[a]![b], port2: ports[b]![a] } = new MessageChannel());
  }
  return ports;
}

/**
 * Runs the program at `url` on `size` worker threads, and resolves to its results by rank. This thread is no rank and
 * never blocks, so it can end all of them at the first failure, whether they wait or compute.
 */
export async function runOnThreads(
  url: string,
  size: number,
  input: unknown,
  onProgress: (progress: unknown, rank: number) => void,
): Promise<unknown[]> {
  const board = createBoard(size);
  const workers: Worker[] = [];
  let isOver = false;

  const runRank = (ports: (MessagePort | undefined)[], rank: number): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const worker = new Worker(new URL('./worker.js', import.meta.url), {
        workerData: { url, input, rank, ports, board } satisfies Assignment,
        transferList: ports.filter((port) => port !== undefined),
        // A worker refuses some of the flags that it would inherit, such as --input-type.
        execArgv: [],
      });
      workers.push(worker);
      worker.on('message', (news: News) => {
        try {
          if (news.kind === 'error') throw unpackError(news.error);
          if (news.kind === 'result') resolve(news.value);
          else if (!isOver) onProgress(news.value, rank);
        } catch (error) {
          reject(error);
        }
      });
      worker.on('messageerror', reject);
      worker.on('error', (error) => reject(unpackError(packError(error, rank))));
      worker.on('exit', (code) => reject(new Error(`Rank ${rank} exited with code ${code} before it returned`)));
    });

  try {
    return await Promise.all(connectPairs(size).map(runRank));
  } finally {
    isOver = true;
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
