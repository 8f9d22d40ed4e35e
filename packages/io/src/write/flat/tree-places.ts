import { treeEntitiesOfCorners } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import type { FlatMesh } from './flat-mesh.js';

/** By shape and entity: a bit for each face of the shape that holds it. */
const FACES_HOLDING = SHAPES.map(({ entities, faces }) =>
  entities.map(({ corners }) =>
    faces.reduce((bits, face, number) => bits | (+corners.every((corner) => face.includes(corner)) << number), 0),
  ),
);

/** Where each cell of a file lies in its tree, which is an element of the input. All numbers are those of `SHAPES`. */
export class TreePlaces {
  private readonly entities: Uint8Array;

  constructor(private readonly mesh: FlatMesh) {
    this.entities = treeEntitiesOfCorners(mesh.cells);
  }

  /** The smallest entity of the tree that holds a corner of a cell. */
  entityAt(cell: number, corner: number): number {
    return this.entities[8 * cell + corner]!;
  }

  /** The face of the tree on which a face of a cell lies, or -1. */
  treeFace(cell: number, face: number): number {
    const holding = FACES_HOLDING[this.mesh.cells.mesh.data.shapes[this.heldTree(cell)]!]!;
    let faces = -1;
    for (const corner of SHAPES[this.mesh.shapeAt(cell)]!.faces[face]!) faces &= holding[this.entityAt(cell, corner)]!;
    return 31 - Math.clz32(faces);
  }

  /** The vertex of the coarse mesh's data that a corner of a cell is, or -1. */
  vertexAt(cell: number, corner: number): number {
    const { cellStarts, data } = this.mesh.cells.mesh;
    const tree = this.heldTree(cell);
    const at = cellStarts[tree]! + this.entityAt(cell, corner);
    return at < cellStarts[tree + 1]! ? data.cellVertices[at]! : -1;
  }

  private heldTree(cell: number): number {
    return this.mesh.cells.mesh.localTree(this.mesh.trees[cell]!);
  }
}
