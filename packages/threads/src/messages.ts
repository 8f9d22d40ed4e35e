import type { MessagePort } from 'node:worker_threads';
import type { PackedError } from '@coppice/kernel/ranks';
import type { Board } from './board.js';

/** What a worker is started with. */
export interface Assignment {
  readonly url: string;
  readonly input: unknown;
  readonly rank: number;
  readonly ports: readonly (MessagePort | undefined)[];
  readonly board: Board;
}

/** What a worker tells the thread that started it. */
export type News = { kind: 'progress' | 'result'; value: unknown } | { kind: 'error'; error: PackedError };
