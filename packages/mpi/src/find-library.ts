import { existsSync, readFileSync, readlinkSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import type { Family } from './launcher.js';

const NAMES: Readonly<Record<Family, readonly string[]>> = {
  'Open MPI': ['libmpi.so.40', 'libmpi.40.dylib'],
  MPICH: ['libmpich.so.12', 'libmpi.so.12', 'libmpi_cray.so.12', 'libmpi.12.dylib'],
};
/** Any MPI may come as this library, with the standard ABI of MPI 5. */
const STANDARD = ['libmpi_abi.so.1', 'libmpi_abi.1.dylib'];

/** The programs with which the launchers start the ranks on each machine. */
const STARTERS = ['hydra_pmi_proxy', 'orterun', 'orted', 'prte', 'prted'];
/** A rank may be wrapped in `npx`, a shell or a profiler. */
const MAX_WRAPPERS = 6;

/** The `lib` folder of the MPI installation that started this process, where Linux tells. */
function launchersFolder(): string | undefined {
  try {
    for (let pid = process.ppid, depth = 0; pid > 1 && depth <= MAX_WRAPPERS; depth++) {
      const program = readlinkSync(`/proc/${pid}/exe`);
      if (STARTERS.includes(basename(program))) return join(dirname(program), '..', 'lib');
      pid = Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
    }
  } catch {
    // There is no /proc, or the process is another user's.
  }
  return undefined;
}

/**
 * The libraries to try for a launcher: the first on the user's library path, else the one installed with the
 * launcher, else the names that the system may know. One MPI goes by several names, so asking the system for each in
 * turn would let its own copy win over the user's.
 */
export function libraryCandidates(families: readonly Family[], env: NodeJS.ProcessEnv = process.env): string[] {
  const wanted = families.flatMap((family) => NAMES[family]);
  const path = env[process.platform === 'darwin' ? 'DYLD_LIBRARY_PATH' : 'LD_LIBRARY_PATH'] ?? '';
  for (const folder of [...path.split(delimiter), env['OMPI_LIBDIR_LOC'], launchersFolder()]) {
    if (!folder) continue;
    const isThere = (name: string): boolean => existsSync(join(folder, name));
    // Beside another MPI's own library, the standard one is that MPI's too.
    const found = (Object.values(NAMES).flat().some(isThere) ? wanted : STANDARD).find(isThere);
    if (found !== undefined) return [`${folder.replace(/\/+$/, '')}/${found}`];
  }
  return [...wanted, ...STANDARD];
}
