// Compiles the tests' programs with warnings as errors, under the address and undefined-behaviour sanitizers.
import type { SpawnSyncOptions } from 'node:child_process';
import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { DIST, run } from '../../../test/support/built.js';
import { ROOT } from '../../../test/support/environment.js';
import { mpirun, mpiTool, type MpiFlavour } from '../../../test/support/mpirun.js';
import { newFolder } from '../../../test/support/new-folder.js';

export const PACKAGE = join(ROOT, 'packages/c');
export const ENGINE = join(DIST, 'engine.js');

const CHECKS = '-g -Wall -Wextra -Werror -fsanitize=address,undefined -fno-sanitize-recover=all'.split(' ');
export const C_FLAGS = [...CHECKS, '-std=c99', '-Wpedantic', '-Wshadow'];
export const FORTRAN_FLAGS = [...CHECKS, '-std=f2018', '-fcheck=all', '-Wno-compare-reals'];

/** Runs a command that must succeed, and returns what it printed. */
export function succeed(command: string, args: readonly string[], options?: SpawnSyncOptions): string {
  const { status, stdout, stderr } = run(command, args, options);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** Gives a function that compiles a program of this folder, once. With a flavour, the library has MPI. */
export function compiler(): (source: string, flavour?: MpiFlavour) => string {
  const cwd = newFolder();
  // The wrappers of conda-forge would look for a compiler of their own.
  const env = { ...process.env, OMPI_CC: 'gcc', MPICH_CC: 'gcc' };
  const make = (name: string, command: string, args: readonly string[]): string => {
    if (!existsSync(join(cwd, name))) succeed(command, [...args, '-o', name], { cwd, env });
    return join(cwd, name);
  };
  return (source, flavour) => {
    const cc = flavour ? mpiTool(flavour, 'mpicc') : 'gcc';
    const flags = [...C_FLAGS, `-I${PACKAGE}/src`, ...(flavour ? ['-DCOPPICE_MPI'] : [])];
    const library = make(`${flavour}.o`, cc, [...flags, '-Wconversion', '-c', `${PACKAGE}/src/coppice.c`]);
    const [name, path] = [`${source}-${flavour}`, join(PACKAGE, 'test', source)];
    const search = isAbsolute(cc) ? [`-Wl,-rpath,${join(cc, '../../lib')}`] : [];
    if (source.endsWith('.c')) return make(name, cc, [...flags, path, library, ...search]);
    const module = make('module.o', 'gfortran', [...FORTRAN_FLAGS, '-c', `${PACKAGE}/src/coppice.f90`]);
    const fc = flavour ? [mpiTool(flavour, 'mpifort'), '-DCOPPICE_MPI'] : ['gfortran'];
    return make(name, fc[0]!, [...fc.slice(1), ...FORTRAN_FLAGS, path, module, library]);
  };
}

export const ENVIRONMENT = { ...process.env, COPPICE_ENGINE: ENGINE, COPPICE_NODE: process.execPath };

/** The arguments of `run` or `succeed` for a program under MPI. */
export function onRanks(flavour: MpiFlavour, ranks: number, program: string, args: string[], cwd: string) {
  // Every MPI leaks, so only the serial runs look for that. MPICH 5.0 also copies past the end of a block in MPI_Init.
  const ASAN_OPTIONS = `detect_leaks=0:replace_intrin=${Number(flavour !== 'mpich5')}`;
  const env = { ...ENVIRONMENT, ASAN_OPTIONS, UCX_MEM_EVENTS: 'no' };
  return [...mpirun(flavour, ranks, args, program), { cwd, env }] as const;
}
