import { uniform, type Cell, type CoarseMesh, type Communicator, type Forest } from '@coppice/facade';

const WIDTHS = Float64Array.from({ length: 31 }, (_, level) => 0.9 * 2 ** -level);

/** The sphere shell, from uniform level 3. As in the C driver, the test is called for the finest leaves too. */
export function adaptShell(mesh: CoarseMesh, maxLevel: number, communicator?: Communicator): Forest {
  return uniform(mesh, 3, { communicator }).refine((cell: Cell) => {
    if (cell.level >= maxLevel) return false;
    const x = cell.x - 0.513;
    const y = cell.y - 0.487;
    const z = cell.z - 0.471;
    return Math.abs(Math.sqrt(x * x + y * y + z * z) - 0.371) < WIDTHS[cell.level]!;
  });
}

export function countInnerFaces(forest: Forest): number {
  let count = 0;
  forest.forEachFace((face) => {
    if (face.neighbour >= 0) count++;
  });
  return count;
}

/** A job's figures, by name. */
export type Figures = Record<string, number>;

/** CPU time of all threads, the compiler's and the collector's too, in milliseconds. */
export function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Runs a step, and notes its CPU time under that name. */
export function timed<T>(figures: Figures, name: string, step: () => T): T {
  const start = cpuMs();
  const result = step();
  figures[name] = cpuMs() - start;
  return result;
}
