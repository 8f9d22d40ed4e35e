import { freemem, hostname } from 'node:os';
import { SERIAL, type Communicator } from '@coppice/kernel';

/**
 * The bytes that the ranks can still take, if each takes as much: ranks on one machine share its free memory, or the
 * lower limit of their container. Collective.
 */
export function freeMemory(communicator: Communicator = SERIAL): number {
  const limit = process.constrainedMemory() || Infinity;
  const free = Math.max(0, Math.min(freemem(), limit - process.memoryUsage.rss()));
  const hosts = communicator.allGather(Buffer.from(hostname())).map((name) => Buffer.from(name).toString());
  const share = free / hosts.filter((host) => host === hosts[communicator.rank]).length;
  return communicator.size * communicator.allReduce(Float64Array.of(share), 'min')[0]!;
}
