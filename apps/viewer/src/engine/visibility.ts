import { SHAPES, type CellMesh } from '@coppice/facade/browser';
import { ALL_FACES, countBits } from './surface.js';

/** When cells stand apart, layer after layer is drawn whole until there are so many faces. */
const APART_FACES = 200_000;

const IS_SOLID = SHAPES.map(({ dimension }) => dimension === 3);

/** Finds the faces that can be seen. It keeps who touches whom, so that moving a cut takes one pass over an array. */
export class Visibility {
  private readonly shapes: Uint8Array;
  private boundary: Uint8Array | undefined;
  private pairs: Int32Array | undefined;

  constructor(private readonly cells: CellMesh) {
    this.shapes = cells.shapeIds();
  }

  /** For each cell, a bit for each face to draw. `kept` has a 1 for each cell that is shown, or is undefined for all. */
  masks(kept: Uint8Array | undefined, apart: boolean): Uint8Array {
    const { shapes } = this;
    if (this.cells.mesh.dimension < 3) return shapes.map((shape, cell) => (kept?.[cell] === 0 ? 0 : ALL_FACES[shape]!));
    if (!apart) return this.exposed(kept);

    const masks = new Uint8Array(shapes.length);
    const rest = kept?.slice() ?? new Uint8Array(shapes.length).fill(1);
    for (let faces = 0, before = -1; faces > before && faces < APART_FACES;) {
      before = faces;
      const layer = this.exposed(rest);
      for (let cell = 0; cell < layer.length; cell++) {
        if (layer[cell] === 0) continue;
        rest[cell] = 0;
        faces += countBits((masks[cell] = ALL_FACES[shapes[cell]!]!));
      }
    }
    return masks;
  }

  /** The faces of kept cells that lie on the boundary, or touch a cell that is not kept. */
  private exposed(kept: Uint8Array | undefined): Uint8Array {
    const masks = (this.boundary ??= this.findBoundary()).slice();
    if (kept === undefined) return masks;
    const pairs = (this.pairs ??= this.findPairs());
    for (let cell = 0; cell < masks.length; cell++) if (kept[cell] === 0) masks[cell] = 0;
    for (let at = 0; at < pairs.length; at += 2) {
      const one = pairs[at]!;
      const other = pairs[at + 1]!;
      if (kept[one >> 3] === kept[other >> 3]) continue;
      const side = kept[one >> 3] === 1 ? one : other;
      masks[side >> 3]! |= 1 << (side & 7);
    }
    return masks;
  }

  private findBoundary(): Uint8Array {
    const masks = new Uint8Array(this.shapes.length);
    this.cells.forEachBoundaryFace((face) => void (masks[face.cell]! |= 1 << face.cellFace));
    // Shells and beams beside the solids are drawn whole.
    if (this.cells.mesh.mixed)
      this.shapes.forEach((shape, cell) => IS_SOLID[shape] || (masks[cell] = ALL_FACES[shape]!));
    return masks;
  }

  /** The two sides of each inner face, as 8 cell + face. */
  private findPairs(): Int32Array {
    let pairs = new Int32Array(6 * this.shapes.length + 16);
    let length = 0;
    this.cells.forEachFace((face) => {
      if (face.neighbour < 0 || face.periodic || !IS_SOLID[this.shapes[face.cell]!]) return;
      if (length === pairs.length) {
        const larger = new Int32Array(length + 2 * (length >> 2));
        larger.set(pairs);
        pairs = larger;
      }
      pairs[length++] = 8 * face.cell + face.cellFace;
      pairs[length++] = 8 * face.neighbour + face.neighbourFace;
    });
    return pairs.subarray(0, length);
  }
}
