import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { run, runNode, userFolder } from '../../../test/support/built.js';
import { has, IN_NAMESPACES } from '../../../test/support/environment.js';

const PROGRAM = `
import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { createMesh, uniform, writeMesh } from 'coppice';

const bytesFromWire = () => Number(/wire: *(\\d+)/.exec(readFileSync('/proc/self/net/dev', 'utf8'))?.[1] ?? 0);

export default async (communicator, path) => {
  const cells = uniform(createMesh('cube:hybrid'), 1, { communicator })
    .refine((cell) => Math.hypot(cell.x, cell.y, cell.z) < 2 * cell.h, { maxLevel: 3 })
    .balance('edge')
    .partition()
    .transition('conforming');
  await writeMesh(path, cells);
  communicator.allGather(new Uint8Array(1e6));
  const hosts = communicator.allGather(Buffer.from(hostname())).map((name) => Buffer.from(name).toString());
  return { hosts, received: bytesFromWire() };
};`;

const MAIN = `
import { isLeadProcess, runRanks } from 'coppice';
const [result] = await runRanks('program.js', { input: process.argv[2], mpi: process.argv.includes('--mpi') });
if (isLeadProcess()) console.log(JSON.stringify(result));`;

const MPIRUN =
  'mpirun.openmpi --allow-run-as-root --bind-to none --host 192.0.2.1,192.0.2.2 -n 2 --mca plm rsh ' +
  '--mca pml ob1 --mca btl self,tcp --mca btl_tcp_if_include wire --mca oob_tcp_if_include wire';

test.skipIf(!has('openmpi') || !has('namespaces'))('two hosts that talk over TCP write the serial file', () => {
  const cwd = userFolder({ 'program.js': PROGRAM, 'main.js': MAIN });
  const script = fileURLToPath(new URL('two-hosts.sh', import.meta.url));
  const mpirun = [...MPIRUN.split(' '), '--mca', 'plm_rsh_agent', join(cwd, 'remote-shell')];
  const job = [...mpirun, process.execPath, 'main.js', 'hosts.su2', '--mpi'];
  const { status, stdout, stderr } = run('unshare', [...IN_NAMESPACES, 'sh', script, ...job], { cwd });
  expect(status, stderr).toBe(0);
  const { hosts, received } = JSON.parse(stdout);
  expect(hosts).toEqual(['left', 'right']);
  // The other host's megabyte came through the cable.
  expect(received).toBeGreaterThan(1e6);

  expect(runNode(['main.js', 'serial.su2'], { cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, 'hosts.su2'), 'utf8')).toBe(readFileSync(join(cwd, 'serial.su2'), 'utf8'));
});
