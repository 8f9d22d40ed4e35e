import { entryOf, type MeshData } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';

/** A cell, or a face, an edge or a vertex of one, with its vertices in its shape's corner order. */
export interface Piece {
  readonly shape: number;
  readonly vertices: readonly number[];
}

/** By shape: its faces. */
const SIDES = SHAPES.map(({ entities, dimension }) =>
  entities
    .filter((entity) => entity.dimension === dimension - 1)
    .map(({ shape, corners }) => ({ shape: SHAPES.findIndex(({ name }) => name === shape), corners })),
);

export function cellsAsPieces({ shapes, cellVertices }: MeshData): Piece[] {
  let at = 0;
  return Array.from(shapes, (shape) => ({
    shape,
    vertices: Array.from(cellVertices.subarray(at, (at += SHAPES[shape]!.corners.length))),
  }));
}

/** The faces of some pieces, each once, if the number of pieces that have it passes a test. */
export function facesOf(pieces: readonly Piece[], isWanted: (uses: number) => boolean): Piece[] {
  const faces = new Map<string, Piece & { uses: number }>();
  for (const piece of pieces)
    for (const { shape, corners } of SIDES[piece.shape]!) {
      const vertices = corners.map((corner) => piece.vertices[corner]!);
      const key = vertices.toSorted((a, b) => a - b).join();
      entryOf(faces, key, () => ({ shape, vertices, uses: 0 })).uses++;
    }
  return [...faces.values()].filter(({ uses }) => isWanted(uses));
}

/** Where some pieces end or branch. */
export const rimOf = (pieces: readonly Piece[]): Piece[] => facesOf(pieces, (uses) => uses !== 2);
