import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Outside reference files, which are no part of the repository. */
export const sharedPath = (...parts: string[]) => join(ROOT, '..', 'shared', ...parts);
export const hasShared = existsSync(sharedPath('reference'));

/** Debian's Python modules belong to the system's interpreter, which need not be first on PATH. */
export const PYTHON = process.env.COPPICE_PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');

/** Programs from conda-forge: `.ci/run` makes the environments su2, vtk, ompi5, mpich5 and python in this folder. */
const CONDA = process.env.COPPICE_CONDA ?? join(ROOT, '.cache', 'conda');
export const condaPath = (environment: 'su2' | 'vtk' | 'ompi5' | 'mpich5' | 'python', ...parts: string[]) =>
  join(CONDA, environment, ...parts);

/** CalculiX's own test decks, from Debian's calculix-ccx-test. */
export const CCX_DECKS = '/usr/share/doc/calculix-ccx-test/examples/test';

/** Debian's OpenFOAM finds its settings by this variable. */
export const FOAM_ENV = { WM_PROJECT_DIR: '/usr/share/openfoam', ...process.env };

/** With these flags of `unshare`, a command has a network, a host name and processes of its own. */
export const IN_NAMESPACES = '--map-root-user --net --uts --pid --fork --kill-child --mount-proc'.split(' ');

const findsModule = (name: string) => [PYTHON, '-c', `import importlib.util as u; assert u.find_spec('${name}')`];

const PROBES = {
  vtk: findsModule('vtkmodules'),
  meshio: findsModule('meshio'),
  gmsh: findsModule('gmsh'),
  openmpi: ['mpirun.openmpi', '--version'],
  mpich: ['mpirun.mpich', '--version'],
  chromium: ['chromium', '--version'],
  ccx: ['sh', '-c', 'command -v ccx'],
  ccxDecks: ['test', '-d', CCX_DECKS],
  openfoam: ['sh', '-c', 'command -v checkMesh && command -v icoFoam'],
  su2: ['test', '-x', condaPath('su2', 'bin/SU2_CFD')],
  vtk97: ['test', '-x', condaPath('vtk', 'bin/python')],
  openmpi5: ['test', '-x', condaPath('ompi5', 'bin/mpirun')],
  mpich5: ['test', '-x', condaPath('mpich5', 'bin/mpirun')],
  python: ['test', '-x', condaPath('python', 'bin/pytest')],
  gcc: ['gcc', '--version'],
  gfortran: ['gfortran', '--version'],
  cmake: ['cmake', '--version'],
  cgnscheck: ['sh', '-c', 'command -v cgnscheck'],
  nccopy: ['sh', '-c', 'command -v nccopy'],
  namespaces: ['unshare', ...IN_NAMESPACES, 'sh', '-c', 'PATH=$PATH:/usr/sbin:/sbin ip link add name wire type veth'],
  p4est: ['sh', '-c', 'command -v mpicc && test -e /usr/include/p8est.h'],
};

const found = new Map<string, boolean>();

/** Whether an outside tool is installed. With COPPICE_NO_SKIP set, as in CI, a missing one is an error. */
export function has(tool: keyof typeof PROBES): boolean {
  if (!found.has(tool)) {
    const [command, ...args] = PROBES[tool];
    found.set(tool, spawnSync(command!, args, { stdio: 'ignore' }).status === 0);
  }
  // Namespaces cannot be installed: a machine permits them or not.
  if (!found.get(tool) && process.env.COPPICE_NO_SKIP && tool !== 'namespaces')
    throw new Error(`${tool} is missing, and no test may skip`);
  return found.get(tool)!;
}
