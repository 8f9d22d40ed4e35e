// Meshes of quads and hexes with vertices of every valence, made by cutting each simplex at its corners.
import { createMesh } from '@coppice/facade';
import { randomMesh, seeded } from './random-meshes.js';

const meanOf = (points) => [0, 1, 2].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);

/** A simplex has one box at each corner, spanned by the centres of the entities there. Points are named by their corners. */
function boxesOf(simplex) {
  return simplex.map((corner) => {
    const others = simplex.filter((other) => other !== corner);
    return Array.from({ length: 2 ** others.length }, (_, id) => [corner, ...others.filter((_, i) => (id >> i) & 1)]);
  });
}

function cutAtCorners(name, shape, seed, options, move) {
  const { vertices, cellVertices, shapes } = createMesh(name).data;
  const size = cellVertices.length / shapes.length;
  const simplices = Array.from(shapes, (_, cell) => [...cellVertices.subarray(size * cell, size * cell + size)]);
  const nameOf = (corners) => corners.toSorted().join('');
  const layout = simplices.flatMap(boxesOf).map((box) => `${shape} ${box.map(nameOf).join(' ')}`);
  const place = (corners) => move(meanOf(corners.map((vertex) => vertices.subarray(3 * vertex))));
  return randomMesh(layout.join(', '), seeded(seed), options, place);
}

/** 6 quads in a square, each turned or mirrored at random. */
export const unstructuredQuads = (seed, options) =>
  cutAtCorners('square:triangle', 'quad', seed, options, (point) => point);

/** 24 hexes in a cube, likewise. The cube is turned about a slanted axis. */
export const unstructuredHexes = (seed, options) =>
  cutAtCorners('cube:tet', 'hex', seed, options, ([x, y, z]) => [
    (2 * x - y + 2 * z) / 3,
    (2 * x + 2 * y - z) / 3,
    (2 * y - x + 2 * z) / 3,
  ]);
