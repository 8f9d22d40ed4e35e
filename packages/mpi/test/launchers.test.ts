import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLI, run, runNode, userFolder } from '../../../test/support/built.js';
import { condaPath, has } from '../../../test/support/environment.js';
import { mpirun, type MpiFlavour } from '../../../test/support/mpirun.js';
import { newFolder } from '../../../test/support/new-folder.js';
import { libraryCandidates } from '../src/find-library.js';
import { findLauncher } from '../src/launcher.js';

const cwd = userFolder({
  'program.js': `
    export default (c) => ({
      sum: c.allReduce(Float64Array.of(c.rank + 1), 'sum')[0],
      gathered: c.allGather(Uint8Array.of(c.rank)).map(([byte]) => byte),
      from: [...c.exchange(new Map([[1 - c.rank, new Uint8Array(3)]])).keys()],
    });`,
  'main.js': `
    import { readFileSync } from 'node:fs';
    import { isLeadProcess, runRanks } from 'coppice';
    const [result] = await runRanks('program.js', { mpi: true });
    const [library] = /\\S*\\/libmpi\\S*/.exec(readFileSync('/proc/self/maps', 'utf8'));
    if (isLeadProcess()) console.log(JSON.stringify({ result, library }));`,
});

// A library that does not find its launcher stays on this machine too.
const ENV = { ...process.env, UCX_TLS: 'self,sm', OMPI_MCA_pml: 'ob1', OMPI_MCA_ess_singleton_isolated: '1' };

/** Runs two ranks, checks what they compute, and gives the library that they loaded. */
function libraryOfRun(flavour: MpiFlavour, env: NodeJS.ProcessEnv = {}, flags: string[] = []): string {
  const [command, args] = mpirun(flavour, 2, ['main.js']);
  const { status, stdout, stderr } = run(command, [...flags, ...args], { cwd, env: { ...ENV, ...env } });
  expect(status, stderr).toBe(0);
  const { result, library } = JSON.parse(stdout);
  expect(result).toEqual({ sum: 3, gathered: [0, 1], from: [1] });
  return library;
}

describe.skipIf(process.platform !== 'linux')('a job runs, and ends with code 0,', () => {
  test.skipIf(!has('openmpi5'))("on Open MPI 5, with its own library and not the system's", () => {
    expect(libraryOfRun('openmpi5')).toContain('/ompi5/lib/');
  });

  test.skipIf(!has('mpich5'))("on MPICH 5, with its own library and not the system's", () => {
    expect(libraryOfRun('mpich5')).toContain('/mpich5/lib/libmpi.so');
  });

  test.skipIf(!has('mpich5') || !has('mpich'))('on the MPICH that LD_LIBRARY_PATH names', () => {
    expect(libraryOfRun('mpich', { LD_LIBRARY_PATH: condaPath('mpich5', 'lib') })).toContain('/mpich5/lib/');
  });

  test.skipIf(!has('mpich5'))('through the standard ABI', () => {
    const env = { COPPICE_MPI_LIBRARY: condaPath('mpich5', 'lib/libmpi_abi.so.1') };
    expect(libraryOfRun('mpich5', env)).toContain('libmpi_abi');
  });

  test.skipIf(!has('mpich'))('under mpiexec -pmi-port', () => {
    expect(libraryOfRun('mpich', {}, ['-pmi-port', '-iface', 'lo'])).toContain('libmpi');
  });
});

describe.skipIf(!has('mpich') || !has('openmpi'))('one message, exit code 2 and no file come of', () => {
  const args = [CLI, 'refine', 'cube:hex', '--mpi', '-o', 'out.vtu'];
  function expectRefusal({ status, stderr }: ReturnType<typeof run>, cause: RegExp): void {
    expect([status, stderr.match(/^coppice: .*/gm)]).toEqual([2, [expect.stringMatching(cause)]]);
    expect(existsSync(join(cwd, 'out.vtu'))).toBe(false);
  }

  test.each([
    ['mpich', 'libmpi.so.40'],
    ['openmpi', 'libmpich.so.12'],
  ] as const)('the launcher of %s with %s', (flavour, library) => {
    const env = { ...ENV, COPPICE_MPI_LIBRARY: library };
    expectRefusal(run(...mpirun(flavour, 2, args), { cwd, env }), /started 2 .* sees 1/);
  });

  test('a Slurm step that offers no PMI', () => {
    const env = { ...ENV, SLURM_PROCID: '0', SLURM_STEP_NUM_TASKS: '4' };
    expectRefusal(runNode(args, { cwd, env }), /started 4 .* sees 1.*srun --mpi=/);
  });

  test('a library with an unknown ABI', () => {
    expectRefusal(runNode(args, { cwd, env: { ...ENV, COPPICE_MPI_LIBRARY: 'libm.so.6' } }), /its ABI is not/);
  });
});

test("Slurm's variables count only in a step of an MPI job, and give way to those of mpirun", () => {
  const step = { SLURM_PROCID: '2', SLURM_STEP_NUM_TASKS: '3' };
  expect(findLauncher(true, step)).toMatchObject({ rank: 2, leastSize: 3 });
  expect(findLauncher(true, { ...step, PMIX_RANK: '0' })).toMatchObject({ rank: 0, leastSize: 3 });
  expect(findLauncher(true, { ...step, PMI_RANK: '1', PMI_SIZE: '2' })).toMatchObject({ rank: 1, leastSize: 2 });
  expect(findLauncher(false, step)).toBeUndefined();
  expect(findLauncher(true, { SLURM_PROCID: '0' })).toBeUndefined();
});

test.skipIf(process.platform !== 'linux')("the first folder on the path that has the launcher's MPI wins", () => {
  const root = newFolder();
  const folders = { other: ['libmpi.so.40', 'libmpi_abi.so.1'], abi: ['libmpi_abi.so.1'], own: ['libmpi.so.12'] };
  for (const [folder, names] of Object.entries(folders)) {
    mkdirSync(join(root, folder));
    for (const name of names) writeFileSync(join(root, folder, name), '');
  }
  const found = (...path: string[]) =>
    libraryCandidates(['MPICH'], { LD_LIBRARY_PATH: path.map((folder) => join(root, folder)).join(':') });
  expect(found('missing', 'other', 'own', 'abi')).toEqual([join(root, 'own/libmpi.so.12')]);
  expect(found('other', 'abi', 'own')).toEqual([join(root, 'abi/libmpi_abi.so.1')]);
});
