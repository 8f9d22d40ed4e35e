import type { CellMesh } from '@coppice/facade';
import type { Formulas } from '../common/formulas.js';

/** φ at the centre of each local cell. */
export function sample(cells: CellMesh, levelSet: Formulas): Float64Array {
  const [phi, value] = [new Float64Array(cells.cellCount), new Float64Array(1)];
  cells.forEachCell((cell) => {
    levelSet(cell.x, cell.y, cell.z, 0, value);
    phi[cell.index] = value[0]!;
  });
  return phi;
}

/**
 * Holke's criterion: refine where |φ| < b h, with h the side of a cube of the cell's volume. As in t8code, coarsen only
 * where |φ| > 2 b h, or the parent would ask to be refined again.
 */
export function markBand(phi: Float64Array, volumes: Float64Array, dimension: number, band: number): Int8Array {
  const marks = new Int8Array(volumes.length);
  const children = 2 ** dimension;
  for (let i = 0; i < marks.length; i++) {
    // Raising the left side to a power spares a root on the right.
    const reach = Math.abs(phi[i]!) / band;
    const power = dimension === 3 ? reach * reach * reach : dimension === 2 ? reach * reach : reach;
    marks[i] = power < volumes[i]! ? 1 : power > children * volumes[i]! ? -1 : 0;
  }
  return marks;
}

/** The volume in which φ < 0, and the integrals of φ and of |φ|. Collective. */
export function integrals(cells: CellMesh, phi: Float64Array, volumes: Float64Array) {
  let [inside, signed, absolute] = [0, 0, 0];
  for (let i = 0; i < volumes.length; i++) {
    if (phi[i]! < 0) inside += volumes[i]!;
    signed += phi[i]! * volumes[i]!;
    absolute += Math.abs(phi[i]!) * volumes[i]!;
  }
  const sums = cells.communicator.allReduce(Float64Array.of(inside, signed, absolute), 'sum');
  return { inside: sums[0]!, signed: sums[1]!, absolute: sums[2]! };
}

/** The least time in which the flow at time 0 crosses a cell. Collective. */
export function crossingTime(cells: CellMesh, velocity: Formulas): number {
  const u = new Float64Array(3);
  const least = Float64Array.of(Infinity);
  cells.forEachCell((cell) => {
    velocity(cell.x, cell.y, cell.z, 0, u);
    least[0] = Math.min(least[0]!, cell.volume ** (1 / cells.mesh.dimension) / Math.hypot(u[0]!, u[1]!, u[2]!));
  });
  return cells.communicator.allReduce(least, 'min')[0]!;
}
