import { Worker } from 'node:worker_threads';

// A wrapper such as a version manager's may stand between us and the client, so the parent alone does not tell.
// SIGTERM lets a file that is being written be cleared away; SIGKILL follows in case a plugin holds it up.
const WATCH = `
  const { client, parent } = require('node:worker_threads').workerData;
  const exists = () => {
    try { return process.kill(client, 0); } catch (error) { return error.code !== 'ESRCH'; }
  };
  const isVisible = client > 0 && exists();
  let signal = 'SIGTERM';
  setInterval(() => {
    if (process.ppid === parent && (!isVisible || exists())) return;
    process.kill(process.pid, signal);
    signal = 'SIGKILL';
  }, 250);
`;

/** An idle engine sees its descriptor close. One that computes does not, so a thread watches the client's process. */
export function endWithClient(client: number): void {
  new Worker(WATCH, { eval: true, workerData: { client, parent: process.ppid }, execArgv: [] }).unref();
}
