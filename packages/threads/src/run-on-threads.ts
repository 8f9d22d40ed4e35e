import { MessageChannel, Worker, type MessagePort, workerData } from 'node:worker_threads';
import { packError, unpackError } from '@coppice/kernel/ranks';
import { InputError } from '@coppice/scheme';
import { createBoard } from './board.js';
import type { Assignment, News } from './messages.js';

/** Each pair of threads has a channel, and each thread a heap. */
export const MAX_THREADS = 128;

const NO_WORKER =
  "Ranks on threads need coppice's worker.js, which a bundle leaves behind. Bundle as ESM and keep coppice external, " +
  'as with esbuild --format=esm --external:coppice.';

/**
 * The module that a thread starts with. Threads inherit Node's flags, such as `--import`, and with `--input-type`
 * among them could not start from a file. The named import keeps a stranger's worker.js from running.
 */
function workerEntry(): URL {
  if (!URL.canParse('./worker.js', import.meta.url)) throw new InputError(NO_WORKER);
  const source = `import { startRank } from ${JSON.stringify(new URL('./worker.js', import.meta.url))}; startRank();`;
  return new URL(`data:text/javascript,${encodeURIComponent(source)}`);
}

/** The worker reports the program's errors as news, so these come from loading the worker itself. */
const isLoadError = (error: NodeJS.ErrnoException): boolean =>
  error.code === 'ERR_MODULE_NOT_FOUND' || error.name === 'SyntaxError';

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
  const entry = workerEntry();
  const board = createBoard(size);
  const workers: Worker[] = [];
  let isOver = false;

  const runRank = (ports: (MessagePort | undefined)[], rank: number): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const worker = new Worker(entry, {
        workerData: { url, input, rank, ports, board } satisfies Assignment,
        transferList: ports.filter((port) => port !== undefined),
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
      worker.on('error', (error) =>
        reject(isLoadError(error) ? new InputError(NO_WORKER, { cause: error }) : unpackError(packError(error, rank))),
      );
      worker.on('exit', (code) => reject(new Error(`Rank ${rank} exited with code ${code} before it returned`)));
    });

  try {
    return await Promise.all(connectPairs(size).map(runRank));
  } finally {
    isOver = true;
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

/** False only on a worker thread that is a rank other than 0. */
export function isLeadThread(): boolean {
  const assignment = workerData as Partial<Assignment> | null;
  return assignment?.board === undefined || assignment.rank === 0;
}
