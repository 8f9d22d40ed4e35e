import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** So many bytes of garbage may gather, or half as many as are alive. */
const SLACK = 4e6;

const oldBytes = (): number =>
  getHeapSpaceStatistics().find(({ space_name }) => space_name === 'old_space')?.space_used_size ?? 0;

let alive: number | undefined;
let collect: (() => void) | undefined;

function collector(): () => void {
  setFlagsFromString('--expose-gc');
  return runInNewContext('gc');
}

/** Left alone, V8 lets the garbage of small calls gather for thousands of cycles, which a client would take for a leak. */
export function collectIfDue(): void {
  const bytes = oldBytes();
  alive = Math.min(alive ?? bytes, bytes);
  if (bytes < alive + Math.max(SLACK, alive / 2)) return;
  (collect ??= collector())();
  alive = oldBytes();
}
