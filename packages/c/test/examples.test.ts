import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readMeshData } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { has, ROOT } from '../../../test/support/environment.js';
import { newFolder } from '../../../test/support/new-folder.js';
import { THOROUGH } from '../../../test/support/thorough.js';
import { C_FLAGS, ENGINE, ENVIRONMENT, FORTRAN_FLAGS, onRanks, PACKAGE, succeed } from './compile.js';

/** Builds a project in a new folder. */
function build(source: string, ...definitions: string[]): string {
  const folder = newFolder();
  succeed('cmake', ['-S', source, '-B', folder, ...definitions.map((each) => `-D${each}`)]);
  succeed('cmake', ['--build', folder]);
  return folder;
}

const STRICT = [`COPPICE_ENGINE=${ENGINE}`, `CMAKE_C_FLAGS=${C_FLAGS.join(' ')}`];
/** The program must find its engine by what CMake told it. */
const env = { ...ENVIRONMENT, COPPICE_ENGINE: '' };
const figure = (output: string, name: string): number => Number(new RegExp(`^${name} +(.*)`, 'm').exec(output)![1]);

describe.skipIf(!THOROUGH || !has('cmake'))('with CMake', () => {
  test.skipIf(!has('openmpi'))(
    'the C example keeps its mass and diffuses as upwinding does, on 1 and 3 ranks',
    async () => {
      const cwd = build(join(ROOT, 'examples/c'), ...STRICT, 'MPI_C_COMPILER=mpicc.openmpi');
      const [one, three] = [1, 3].map((ranks) =>
        succeed(...onRanks('openmpi', ranks, './advection', ['square:quad', '5'], cwd)),
      );
      expect(Math.abs(figure(three!, 'change of mass'))).toBeLessThan(1e-13);
      expect(['cells', 'error'].map((name) => figure(three!, name))).toEqual(
        ['cells', 'error'].map((name) => figure(one!, name)),
      );

      // Upwinding at a Courant number c adds the variance h (1 - c) along x and y, and the covariance -h c, by time 1.
      const [h, c] = [1 / 32, 0.45];
      const peak = 0.01 / Math.sqrt((0.01 + h * (1 - c)) ** 2 - (h * c) ** 2);
      const { cellData } = await readMeshData(join(cwd, 'advection.vtu'));
      expect(Math.max(...cellData!.find(({ name }) => name === 'u')!.values) / peak).toBeCloseTo(1, 1);
    },
  );

  test.skipIf(!has('gfortran'))('the Fortran example keeps its heat, and follows the heat kernel', () => {
    const cwd = build(join(ROOT, 'examples/fortran'), ...STRICT, `CMAKE_Fortran_FLAGS=${FORTRAN_FLAGS.join(' ')}`);
    const output = succeed('./heat', [], { cwd, env });
    const width = 0.002 + (4 * 40 * 0.2) / 4 ** 6;
    expect(figure(output, 'heat') / (Math.PI * 0.002)).toBeCloseTo(1, 8);
    expect(figure(output, 'peak') / ((0.002 / width) * Math.exp(-2 / 128 ** 2 / width))).toBeCloseTo(1, 1);
    expect(figure(output, 'cells')).toBeLessThan(4 ** 6 / 2);
  });

  /** The manual's first program, as C++, in a project that gets coppice by this command. */
  function runFirstProgram(command: string, ...definitions: string[]): string {
    const source = newFolder();
    writeFileSync(
      join(source, 'first.cpp'),
      /```c\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/c.md'), 'utf8'))![1]!,
    );
    const lines = [
      'cmake_minimum_required(VERSION 3.19)',
      'project(first CXX)',
      command,
      'add_executable(first first.cpp)',
    ];
    writeFileSync(
      join(source, 'CMakeLists.txt'),
      [...lines, 'target_link_libraries(first coppice::coppice)'].join('\n'),
    );
    const cwd = build(source, 'COPPICE_MPI=OFF', 'CMAKE_CXX_FLAGS=-Wall -Wextra -Wpedantic -Werror', ...definitions);
    return succeed('./first', [], { cwd, env });
  }
  // 64 hexes, of which the 16 at x = 0 are refined.
  const LEAVES = `${64 + 16 * 7} leaves\n`;

  test('add_subdirectory gives the library to a C++ project', () => {
    expect(runFirstProgram(`add_subdirectory("${PACKAGE}" coppice)`, `COPPICE_ENGINE=${ENGINE}`)).toBe(LEAVES);
  });

  test('an installation brings its own engine, and can be moved', () => {
    const [first, moved] = [join(newFolder(), 'prefix'), join(newFolder(), 'moved here')];
    succeed('cmake', ['--install', build(PACKAGE, `COPPICE_ENGINE=${ENGINE}`, 'COPPICE_MPI=OFF'), '--prefix', first]);
    renameSync(first, moved);
    expect(runFirstProgram('find_package(coppice REQUIRED)', `CMAKE_PREFIX_PATH=${moved}`)).toBe(LEAVES);
  });
});
