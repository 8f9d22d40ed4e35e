// Shells and beams among solids, and their adjacency from corner coordinates alone. It uses no table of the product.

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const EPSILON = 1e-10;

// Corners are written as x, y and z on a grid.
export const STRUCTURES = {
  // Skins outside and between the solids, a fin with a flange, a beam on an edge, and a mast with two arms.
  'hexes with skins, fins and beams': `hex 000 100 010 110 001 101 011 111, hex 100 200 110 210 101 201 111 211,
    quad 100 110 101 111, quad 001 101 011 111, quad 201 301 211 311, triangle 301 311 412, quad 301 311 300 310,
    line 000 100, line 301 311, line 111 112, line 112 023, line 112 223`,
  'other solids with skins, fins and beams': `tet 000 200 020 002, tet 200 020 002 222, pyramid 222 422 242 442 333,
    prism 422 442 632 420 440 630,
    triangle 200 020 002, triangle 000 200 020, triangle 422 442 333, quad 422 632 420 630, quad 222 422 242 442,
    triangle 002 222 114, quad 632 630 832 830, line 200 020, line 333 335, line 440 630`,
  'shells with beams': `quad 000 100 010 110, quad 100 200 110 210, quad 100 110 101 111, triangle 100 110 312,
    triangle 010 110 020, line 100 110, line 000 010, line 210 320, line 320 420, line 320 330`,
  'a stiffened shell': `quad 001 101 011 111, quad 101 201 111 211, quad 101 111 102 112, triangle 101 111 100`,
  'a truss': 'line 000 100, line 100 210, line 100 201, line 100 110, line 210 201',
};

const DIMENSIONS = { line: 1, triangle: 2, quad: 2 };

const subsets = (items, size) =>
  size === 0 ? [[]] : items.flatMap((item, i) => subsets(items.slice(i + 1), size - 1).map((rest) => [item, ...rest]));

/** Along a beam, or the normal of a shell. Its first three corners turn the same way in a triangle and in a quad. */
export function directionOf([a, b, c]) {
  const vector = c === undefined ? minus(b, a) : cross(minus(b, a), minus(c, a));
  return vector.map((value) => value / Math.hypot(...vector));
}

export const agree = (a, b) => dot(a, b) > 1 - 1e-9;

/** The half-spaces whose common part is a convex cell. Those of a shell or a beam come in opposite pairs too. */
function halfSpaces(corners, dimension) {
  const along = directionOf(corners);
  const sideways = cross(along, [0.3, 0.5, 0.8]);
  const normals =
    dimension === 1
      ? [along, sideways, cross(along, sideways)]
      : dimension === 2
        ? [along, ...subsets(corners, 2).map((pair) => cross(along, directionOf(pair)))]
        : subsets(corners, 3).map(directionOf);
  return normals
    .flatMap((normal) => [normal, normal.map((value) => -value)])
    .map((normal) => ({ normal, bound: Math.max(...corners.map((corner) => dot(corner, normal))) + EPSILON }));
}

export const pointsOf = (flat) => Array.from({ length: flat.length / 3 }, (_, i) => [...flat.slice(3 * i, 3 * i + 3)]);
export const keyOf = (point) => point.map((value) => Math.round(value * 1e8) + 0).join();

export function bodies(cells) {
  const all = [];
  cells.forEachCell(({ corners: flat, shape, level, tree, mirrored, volume }) => {
    const [corners, dimension] = [pointsOf(flat), DIMENSIONS[shape] ?? 3];
    const [low, high] = [Math.min, Math.max].map((pick) => [0, 1, 2].map((i) => pick(...corners.map((p) => p[i]))));
    let bounds;
    const holds = (point) =>
      point.every((value, axis) => value > low[axis] - EPSILON && value < high[axis] + EPSILON) &&
      (bounds ??= halfSpaces(corners, dimension)).every(({ normal, bound }) => dot(point, normal) < bound);
    all.push({ corners, dimension, level, tree, mirrored, volume, holds });
  });
  return all;
}

/** Each pair of leaves that touch, the finer first, with the dimension of what they share. */
export function contacts(leaves) {
  return leaves.flatMap((a, i) =>
    leaves.slice(0, i).flatMap((b, j) => {
      const [fine, coarse] = a.level >= b.level ? [i, j] : [j, i];
      const shared = leaves[fine].corners.filter(leaves[coarse].holds).length;
      return shared === 0 ? [] : { fine, coarse, dimension: Math.min(shared - 1, 2) };
    }),
  );
}

/** Refines only leaves that must be, until none is left. A face is one of the cell that has the lower dimension. */
export function balanceByRipple(forest, adjacency) {
  for (;;) {
    const leaves = bodies(forest);
    const marks = new Uint8Array(leaves.length);
    for (const { fine, coarse, dimension } of contacts(leaves)) {
      const [a, b] = [leaves[fine], leaves[coarse]];
      const least = Math.min({ face: 2, edge: 1, corner: 0 }[adjacency], a.dimension - 1, b.dimension - 1);
      if (dimension >= least && a.level > b.level + 1) marks[coarse] = 1;
    }
    if (!marks.includes(1)) return forest;
    forest = forest.refine(marks);
  }
}
