import { entryOf, IntList, accumulate, type CellMesh, type Ghosts } from '@coppice/kernel';
import { IMAGE_SIZE, addImages } from './seams.js';

/** Up to this many neighbours, insertion sorts fastest. */
const FEW = 32;

/**
 * The face neighbours of each local cell, in an order that does not depend on the ranks. After the cells and the ghosts
 * come images: cells as they are seen across a periodic face. So no loop needs a case for such faces.
 */
export class Links {
  /** Cell c has the neighbours `others[starts[c]]` up to `starts[c + 1]`. */
  readonly starts: Int32Array;
  readonly others: Int32Array;
  readonly ghosts: Ghosts;
  readonly firstImage: number;
  /** Of cells, ghosts and images. */
  readonly count: number;
  /** `IMAGE_SIZE` numbers each. */
  readonly images: number[] = [];
  private readonly originals: number[] = [];

  constructor(readonly cells: CellMesh) {
    const { cellCount } = cells;
    const { images, originals } = this;
    this.ghosts = cells.ghosts();
    const firstImage = (this.firstImage = cellCount + this.ghosts.count);
    const pairs = new IntList(2 * (cells.mesh.dimension + 1) * cellCount);
    const starts = (this.starts = new Int32Array(cellCount + 1));
    cells.forEachFace((face) => {
      const { cell, neighbour } = face;
      if (neighbour < 0) return;
      if (cell < cellCount) starts[cell + 1]!++;
      if (neighbour < cellCount) starts[neighbour + 1]!++;
      pairs.push(face.periodic ? ~cell : cell);
      pairs.push(neighbour);
      if (!face.periodic) return;
      originals.push(neighbour, cell);
      addImages(face, images);
    });
    this.count = firstImage + originals.length;
    const others = (this.others = new Int32Array(accumulate(starts)));
    const next = starts.slice();
    const { values, length } = pairs;
    for (let at = 0, image = firstImage; at < length; at += 2) {
      const periodic = values[at]! < 0;
      const cell = periodic ? ~values[at]! : values[at]!;
      const neighbour = values[at + 1]!;
      if (cell < cellCount) others[next[cell]!++] = periodic ? image : neighbour;
      if (neighbour < cellCount) others[next[neighbour]!++] = periodic ? image + 1 : cell;
      if (periodic) image += 2;
    }
    this.sort();
  }

  /** The local cells' values, `width` each, and then the ghosts' and the images'. It may return `values`. Collective. */
  extend(values: Float64Array, width: number = 1): Float64Array {
    const { originals, firstImage, count, cells } = this;
    if (count === cells.cellCount && cells.communicator.size === 1) return values;
    const extended = new Float64Array(count * width);
    extended.set(values);
    this.ghosts.exchange(extended.subarray(0, firstImage * width));
    for (let image = 0, at = firstImage * width; image < originals.length; image++)
      for (let i = 0; i < width; i++) extended[at++] = extended[originals[image]! * width + i]!;
    return extended;
  }

  /** As `extend`, for one vector per cell, which turns with its image. */
  extendVectors(vectors: Float64Array): Float64Array {
    const { originals, firstImage, images } = this;
    const extended = this.extend(vectors, 3);
    for (let image = 0; image < originals.length; image++) {
      const from = 3 * originals[image]!;
      for (let axis = 0, row = IMAGE_SIZE * image + 3; axis < 3; axis++, row += 3) {
        extended[3 * (firstImage + image) + axis] =
          images[row]! * extended[from]! +
          images[row + 1]! * extended[from + 1]! +
          images[row + 2]! * extended[from + 2]!;
      }
    }
    return extended;
  }

  /** The cell or ghost that a neighbour is, or is a shifted image of; -1 for an image that is turned. */
  unturnedOriginal(other: number): number {
    const image = other - this.firstImage;
    if (image < 0) return other;
    const at = IMAGE_SIZE * image + 3;
    const trace = this.images[at]! + this.images[at + 4]! + this.images[at + 8]!;
    return trace > 3 - 1e-9 ? this.originals[image]! : -1;
  }

  /** Gives each local cell the largest of its own and its neighbours' values, `layers` times over. Collective. */
  spread(values: Uint8Array, layers: number): Uint8Array {
    const { starts, others, originals, firstImage } = this;
    const { cellCount } = this.cells;
    const spread = values.slice();
    const before = new Uint8Array(this.count);
    for (let layer = 0; layer < layers; layer++) {
      before.set(spread);
      this.ghosts.exchange(before.subarray(0, firstImage));
      for (let image = 0; image < originals.length; image++) before[firstImage + image] = before[originals[image]!]!;
      for (let cell = 0; cell < cellCount; cell++) {
        for (let link = starts[cell]!; link < starts[cell + 1]!; link++)
          if (before[others[link]!]! > spread[cell]!) spread[cell] = before[others[link]!]!;
      }
    }
    return spread;
  }

  /** Ranks meet faces in different orders. Sums must not, so neighbours go in curve order, and last images by place. */
  private sort(): void {
    const { starts, others, images, firstImage, ghosts } = this;
    const { cellCount, communicator } = this.cells;
    const firstHigher = cellCount + ghosts.owners().filter((rank) => rank < communicator.rank).length;
    const keyOf = (other: number): number => (other >= cellCount && other < firstHigher ? other - firstHigher : other);
    const compare = (a: number, b: number): number => {
      if (a < firstImage || b < firstImage) return keyOf(a) - keyOf(b);
      const [i, j] = [IMAGE_SIZE * (a - firstImage), IMAGE_SIZE * (b - firstImage)];
      return images[i]! - images[j]! || images[i + 1]! - images[j + 1]! || images[i + 2]! - images[j + 2]!;
    };
    for (let cell = 0; cell < cellCount; cell++) {
      const first = starts[cell]!;
      const end = starts[cell + 1]!;
      if (end - first > FEW) {
        others.subarray(first, end).sort(compare);
        continue;
      }
      for (let link = first + 1; link < end; link++) {
        const other = others[link]!;
        let at = link;
        for (; at > first && compare(others[at - 1]!, other) > 0; at--) others[at] = others[at - 1]!;
        others[at] = other;
      }
    }
  }
}

const known = new WeakMap<CellMesh, Links>();

/** Collective the first time; the result is kept as long as the cells are. */
export function linksOf(cells: CellMesh): Links {
  return entryOf(known, cells, () => new Links(cells));
}
