import { entryOf, IntList, type Cell, type CellMesh } from '@coppice/kernel';
import { writeCentroid } from '../geometry/centroids.js';
import { linksOf, type Links } from './links.js';
import { IMAGE_SIZE } from './seams.js';
import { invert, spanQuality } from './symmetric.js';

/** A cell whose neighbours span space worse than this borrows equations. */
const WEAK = 0.15;
const BORROWING_ROUNDS = 2;
/** Borrowing widens the stencil, so it must gain at least this factor. */
const WORTH_BORROWING = 2;

/**
 * Fits a gradient to the differences between each cell's centroid and its face neighbours', weighted by 1 / distance².
 *
 * A tet in a corner has too few neighbours for that. It adds their normal equations to its own: a linear function
 * satisfies those too, and one layer of ghosts is enough to get them.
 */
export class LeastSquares {
  readonly links: Links;
  /** x, y, z of the fitted cells and their neighbours, indexed as in `links`. */
  readonly centroids: Float64Array;
  /** The cells that are fitted. */
  private readonly fitted = new IntList();
  /** Six per cell: first the normal matrices, then their inverses. */
  private readonly matrices: Float64Array;
  private readonly placed: Uint8Array;
  /** By round, the cells that borrow. */
  private readonly borrowers: Int32Array[] = [];

  /** With `wanted`, only the cells that it flags get true gradients, and no other geometry is worked out. Collective. */
  constructor(cells: CellMesh, wanted: Uint8Array = new Uint8Array(cells.cellCount).fill(1)) {
    const links = (this.links = linksOf(cells));
    const { dimension } = cells.mesh;
    this.centroids = new Float64Array(3 * links.count);
    this.matrices = new Float64Array(6 * links.firstImage);
    this.placed = new Uint8Array(links.count);
    for (let i = 0; i < 3 * (links.count - links.firstImage); i++)
      this.centroids[3 * links.firstImage + i] = links.images[IMAGE_SIZE * Math.floor(i / 3) + (i % 3)]!;
    this.fit(wanted);

    const weak = new Uint8Array(cells.cellCount);
    for (const cell of this.weakCells()) weak[cell] = 1;
    if (cells.communicator.allReduce(Float64Array.of(Number(weak.includes(1))), 'max')[0] === 1) {
      const lenders = links.spread(weak, BORROWING_ROUNDS);
      for (let cell = 0; cell < lenders.length; cell++) if (wanted[cell] !== 0) lenders[cell] = 0;
      if (lenders.includes(1)) this.fit(lenders);
      for (let round = 0; round < BORROWING_ROUNDS; round++) this.borrow();
    }
    const fitted = this.fitted.view();
    for (let i = 0; i < fitted.length; i++) invert(this.matrices, 6 * fitted[i]!, dimension);
  }

  /** x, y, z for each component of each local cell. The values are extended as by `links.extend`. Collective. */
  gradients(values: Float64Array, components: number): Float64Array {
    const { matrices, centroids, links } = this;
    const { starts, others } = links;
    const fitted = this.fitted.view();
    const width = 3 * components;
    const sums = new Float64Array(width * links.firstImage);
    for (let i = 0; i < fitted.length; i++) {
      const cell = fitted[i]!;
      for (let link = starts[cell]!; link < starts[cell + 1]!; link++) {
        const other = others[link]!;
        const x = centroids[3 * other]! - centroids[3 * cell]!;
        const y = centroids[3 * other + 1]! - centroids[3 * cell + 1]!;
        const z = centroids[3 * other + 2]! - centroids[3 * cell + 2]!;
        const weight = 1 / (x * x + y * y + z * z);
        for (let component = 0, at = width * cell; component < components; component++, at += 3) {
          const rise = weight * (values[other * components + component]! - values[cell * components + component]!);
          sums[at]! += rise * x;
          sums[at + 1]! += rise * y;
          sums[at + 2]! += rise * z;
        }
      }
    }
    for (const cells of this.borrowers) {
      const pooled = this.pool(sums, width, cells);
      for (let i = 0; i < pooled.length; i++) sums[width * cells[Math.floor(i / width)]! + (i % width)] = pooled[i]!;
    }
    for (let i = 0; i < fitted.length; i++) {
      const m = 6 * fitted[i]!;
      for (let at = width * fitted[i]!, end = at + width; at < end; at += 3) {
        const x = sums[at]!;
        const y = sums[at + 1]!;
        const z = sums[at + 2]!;
        sums[at] = matrices[m]! * x + matrices[m + 3]! * y + matrices[m + 4]! * z;
        sums[at + 1] = matrices[m + 3]! * x + matrices[m + 1]! * y + matrices[m + 5]! * z;
        sums[at + 2] = matrices[m + 4]! * x + matrices[m + 5]! * y + matrices[m + 2]! * z;
      }
    }
    return sums.subarray(0, width * links.cells.cellCount);
  }

  private fit(flags: Uint8Array): void {
    const { matrices, centroids, placed, fitted } = this;
    const { starts, others, cells, ghosts } = this.links;
    const first = fitted.length;
    const needed = new Uint8Array(placed.length);
    for (let cell = 0; cell < flags.length; cell++) {
      if (flags[cell] === 0) continue;
      fitted.push(cell);
      needed[cell] = 1;
      for (let link = starts[cell]!; link < starts[cell + 1]!; link++) needed[others[link]!] = 1;
    }
    const place = (cell: Cell): void => {
      if (needed[cell.index] === 0 || placed[cell.index] === 1) return;
      placed[cell.index] = 1;
      writeCentroid(cell, centroids, 3 * cell.index);
    };
    cells.forEachCell(place);
    ghosts.forEachCell(place);
    for (let i = first; i < fitted.length; i++) {
      const cell = fitted.values[i]!;
      for (let link = starts[cell]!, m = 6 * cell; link < starts[cell + 1]!; link++) {
        const other = others[link]!;
        const x = centroids[3 * other]! - centroids[3 * cell]!;
        const y = centroids[3 * other + 1]! - centroids[3 * cell + 1]!;
        const z = centroids[3 * other + 2]! - centroids[3 * cell + 2]!;
        const weight = 1 / (x * x + y * y + z * z);
        matrices[m]! += weight * x * x;
        matrices[m + 1]! += weight * y * y;
        matrices[m + 2]! += weight * z * z;
        matrices[m + 3]! += weight * x * y;
        matrices[m + 4]! += weight * x * z;
        matrices[m + 5]! += weight * y * z;
      }
    }
  }

  private weakCells(): Int32Array {
    const { dimension } = this.links.cells.mesh;
    return this.fitted.view().filter((cell) => spanQuality(this.matrices, 6 * cell, dimension) < WEAK);
  }

  private borrow(): void {
    const { matrices } = this;
    const { dimension } = this.links.cells.mesh;
    const weak = this.weakCells();
    const pooled = this.pool(matrices, 6, weak);
    const gaining = weak.filter((cell, i) => {
      if (!(spanQuality(pooled, 6 * i, dimension) > WORTH_BORROWING * spanQuality(matrices, 6 * cell, dimension)))
        return false;
      matrices.set(pooled.subarray(6 * i, 6 * i + 6), 6 * cell);
      return true;
    });
    this.borrowers.push(gaining);
  }

  /** For each listed cell, its terms plus its neighbours'. Images are left out, as they may be turned. Collective. */
  private pool(terms: Float64Array, width: number, cells: Int32Array): Float64Array {
    const { starts, others, firstImage, ghosts } = this.links;
    ghosts.exchange(terms);
    const pooled = new Float64Array(width * cells.length);
    cells.forEach((cell, i) => {
      for (let k = 0; k < width; k++) {
        let sum = terms[width * cell + k]!;
        for (let link = starts[cell]!; link < starts[cell + 1]!; link++)
          if (others[link]! < firstImage) sum += terms[width * others[link]! + k]!;
        pooled[width * i + k] = sum;
      }
    });
    return pooled;
  }
}

const known = new WeakMap<CellMesh, LeastSquares>();

/** The fit of all cells. Collective the first time; the result is kept as long as the cells are. */
export function leastSquaresOf(cells: CellMesh): LeastSquares {
  return entryOf(known, cells, () => new LeastSquares(cells));
}

/** A fit that serves the flagged cells, with the same bits as that of all. Collective. */
export function leastSquaresFor(cells: CellMesh, wanted: Uint8Array): LeastSquares {
  return known.get(cells) ?? new LeastSquares(cells, wanted);
}
