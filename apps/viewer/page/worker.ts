// The kernel runs here, so that the page never waits for it.
import { InputError } from '@coppice/facade/browser';
import type { Services } from '../src/engine/protocol.js';
import { Session } from '../src/engine/session.js';

export interface Request {
  readonly service: keyof Services;
  readonly inputs: readonly unknown[];
}
export type Reply = { readonly result: unknown } | { readonly error: string };

const session = new Session();

function collectBuffers(value: unknown, found: ArrayBuffer[] = []): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) found.push(value.buffer as ArrayBuffer);
  else if (typeof value === 'object') for (const each of Object.values(value ?? {})) collectBuffers(each, found);
  return found;
}

function describe(error: unknown): string {
  if (error instanceof InputError) return error.message;
  if (error instanceof RangeError && /alloc|array length/i.test(error.message)) {
    return 'The browser has too little memory for this. Refine less.';
  }
  console.error(error);
  return `The viewer failed unexpectedly: ${String(error)}`;
}

addEventListener('message', async ({ data: { service, inputs } }: MessageEvent<Request>) => {
  try {
    const result: unknown = await Reflect.apply(session[service], session, inputs);
    postMessage({ result } satisfies Reply, { transfer: collectBuffers(result) });
  } catch (error) {
    postMessage({ error: describe(error) } satisfies Reply);
  }
});
