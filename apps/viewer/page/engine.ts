import type { Services } from '../src/engine/protocol.js';
import type { Reply, Request } from './worker.js';

/** What a call ends with when the engine is stopped. */
export class Cancelled extends Error {}

/** The page's end of the worker. It takes one call at a time. */
export class Engine {
  private worker: Worker | undefined;
  private reject: ((error: Error) => void) | undefined;

  call<Name extends keyof Services>(service: Name, ...inputs: Parameters<Services[Name]>): ReturnType<Services[Name]> {
    const worker = (this.worker ??= new Worker('worker.js', { type: 'module' }));
    return new Promise<unknown>((resolve, reject) => {
      this.reject = reject;
      worker.onmessage = ({ data }: MessageEvent<Reply>) =>
        'error' in data ? reject(new Error(data.error)) : resolve(data.result);
      worker.onerror = () => this.stop(new Error('The viewer could not run its worker. Is the server still up?'));
      worker.postMessage({ service, inputs } satisfies Request);
    }) as ReturnType<Services[Name]>;
  }

  /** The kernel never pauses to listen, so only ending the worker stops it. The next call starts another. */
  stop(reason: Error = new Cancelled()): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.reject?.(reason);
  }
}
