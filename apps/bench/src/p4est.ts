import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * What p4est can be timed on. A phase's `count` is its leaves, unless said otherwise.
 * - `adapt`: the uniform forest of level 3, and its recursive refinement with a callback a leaf.
 * - `faceBalance`, `edgeBalance`, `cornerBalance`: each of the adapted forest.
 * - On the face-balanced forest: `partition`; `ghost`, counting all ranks' face ghosts; `faces`, with a callback a
 *   face, counting inner faces; `vtu`, in p4est's default of compressed binary with 8 points a cell.
 * - On the corner-balanced forest: `nodes1` to `nodes3`, counting the independent nodes of that order.
 * - `pipeline`: adapt, face balance, partition and face ghosts, with no barrier between them.
 */
export type P4estPhase =
  | 'adapt'
  | 'faceBalance'
  | 'edgeBalance'
  | 'cornerBalance'
  | 'partition'
  | 'ghost'
  | 'faces'
  | 'vtu'
  | `nodes${1 | 2 | 3}`
  | 'pipeline';

/** Times are the slowest rank's. */
export interface P4estTiming {
  readonly cpuMs: number;
  readonly wallMs: number;
  readonly count: number;
}

export interface P4estOptions<Phase extends P4estPhase> {
  /** The finest level, 3 to 18. */
  readonly level: number;
  readonly phases: readonly Phase[];
  /** MPI processes on this machine. The default is 1. */
  readonly ranks?: number;
}

export type P4estResult<Phase extends P4estPhase> =
  | { readonly available: false; readonly reason: string }
  | {
      readonly available: true;
      readonly version: string;
      readonly phases: Record<Phase, P4estTiming>;
      /** The size of what the phase `vtu` wrote, or 0. */
      readonly vtuBytes: number;
    };

const ABSENT = 'p4est is absent. On Debian: apt install libp4est-dev libopenmpi-dev openmpi-bin';

// Shared memory between ranks, loopback to the launcher, and no daemon for a single rank.
const LOCAL_OPEN_MPI = {
  OMPI_MCA_pml: 'ob1',
  OMPI_MCA_btl: 'self,vader',
  OMPI_MCA_btl_vader_single_copy_mechanism: 'none',
  OMPI_MCA_oob_tcp_if_include: 'lo',
  OMPI_MCA_ess_singleton_isolated: '1',
};

/** Debian's p4est is built on Open MPI, which is not the default `mpicc` if MPICH has taken that name. */
const openMpiTool = (name: string): string => (existsSync(`/usr/bin/${name}.openmpi`) ? `${name}.openmpi` : name);

/** The path of the driver, compiled on first use, or nothing without p4est. */
function compileDriver(): string | undefined {
  // A build holds a copy beside itself.
  const candidates = ['./shell.c', '../p4est/shell.c'].map((path) => fileURLToPath(new URL(path, import.meta.url)));
  const source = candidates.find((path) => existsSync(path))!;
  const hash = createHash('sha1').update(readFileSync(source)).digest('hex').slice(0, 12);
  const driver = join(dirname(source), '.cache', `shell-${hash}`);
  const compiler = openMpiTool('mpicc');
  if (spawnSync(compiler, ['-E', '-x', 'c', '-'], { input: '#include <p4est_config.h>' }).status !== 0)
    return undefined;
  if (existsSync(driver)) return driver;

  mkdirSync(dirname(driver), { recursive: true });
  const draft = `${driver}.${process.pid}`;
  const compiled = spawnSync(compiler, ['-O2', source, '-o', draft, '-lp4est', '-lsc', '-lm'], { encoding: 'utf8' });
  if (compiled.status !== 0) throw new Error(`${source} does not compile:\n${compiled.stderr}`);
  renameSync(draft, driver);
  return driver;
}

/** Runs the sphere shell once on p4est, in new processes. */
export function runP4est<Phase extends P4estPhase>(options: P4estOptions<Phase>): P4estResult<Phase> {
  const { level, phases, ranks = 1 } = options;
  if (!Number.isInteger(level) || level < 3 || level > 18)
    throw new RangeError(`Give a level of 3 to 18, not ${level}`);
  const driver = compileDriver();
  if (!driver) return { available: false, reason: ABSENT };

  const folder = mkdtempSync(join(tmpdir(), 'coppice-p4est-'));
  try {
    const launcher = [openMpiTool('mpirun'), '--allow-run-as-root', '--oversubscribe', '-n', String(ranks)];
    const [command, ...args] = [...(ranks > 1 ? launcher : []), driver, String(level), 'shell', ...phases];
    const ran = spawnSync(command!, args, {
      cwd: folder,
      encoding: 'utf8',
      env: { ...process.env, ...LOCAL_OPEN_MPI },
    });
    if (ran.status !== 0) throw new Error(`The p4est driver failed: ${ran.error?.message ?? ran.stderr}`);
    const vtuBytes = readdirSync(folder).reduce((sum, file) => sum + statSync(join(folder, file)).size, 0);
    return { available: true, ...JSON.parse(ran.stdout), vtuBytes };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
