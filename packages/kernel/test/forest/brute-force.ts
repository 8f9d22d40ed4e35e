// Adjacency from corner coordinates alone. It uses no table of the product, and takes cells to be convex.

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const EPSILON = 1e-10;

const subsets = (items, size) =>
  size === 0 ? [[]] : items.flatMap((item, i) => subsets(items.slice(i + 1), size - 1).map((rest) => [item, ...rest]));

/** The planes through a cell's corners that have all other corners on one side. */
function hull(corners, dimension) {
  return subsets(corners, dimension).flatMap(([origin, ...others]) => {
    const [u, v] = [...others.map((point) => minus(point, origin)), [0, 0, 1], [0, 1, 0]];
    const normal = cross(u, v).map((value, _, all) => value / Math.hypot(...all));
    const sides = corners.map((corner) => dot(minus(corner, origin), normal));
    if (sides.every((side) => side < EPSILON)) return [{ origin, normal }];
    return sides.every((side) => side > -EPSILON) ? [{ origin, normal: normal.map((value) => -value) }] : [];
  });
}

export const pointsOf = (flat) => Array.from({ length: flat.length / 3 }, (_, i) => [...flat.slice(3 * i, 3 * i + 3)]);

export function solids(cells) {
  const all = [];
  cells.forEachCell(({ corners: flat, level }) => {
    const corners = pointsOf(flat);
    const [low, high] = [Math.min, Math.max].map((pick) =>
      [0, 1, 2].map((axis) => pick(...corners.map((p) => p[axis]))),
    );
    let planes;
    const holds = (point) =>
      (planes ??= hull(corners, cells.mesh.dimension)).every(
        ({ origin, normal }) => dot(minus(point, origin), normal) < EPSILON,
      );
    all.push({ corners, level, low, high, holds });
  });
  return all;
}

/** Each pair of leaves that touch, the finer first, with the finer one's corners that lie on the other. */
export function contacts(leaves) {
  const found = [];
  for (let i = 0; i < leaves.length; i++) {
    for (let j = 0; j < i; j++) {
      const [a, b] = [leaves[i], leaves[j]];
      let apart = false;
      for (let axis = 0; axis < 3; axis++)
        apart ||= a.low[axis] > b.high[axis] + EPSILON || b.low[axis] > a.high[axis] + EPSILON;
      if (apart) continue;
      const [fine, coarse] = a.level >= b.level ? [i, j] : [j, i];
      const shared = leaves[fine].corners.filter(leaves[coarse].holds);
      if (shared.length > 0) found.push({ fine, coarse, shared, dimension: Math.min(shared.length - 1, 2) });
    }
  }
  return found;
}

export const leastContact = (adjacency, dimension) =>
  ({ face: dimension - 1, edge: Math.min(1, dimension - 1), corner: 0 })[adjacency];

/** Refines only leaves that must be, until none is left. */
export function balanceByRipple(forest, adjacency) {
  for (;;) {
    const leaves = solids(forest);
    const marks = new Uint8Array(leaves.length);
    for (const { fine, coarse, dimension } of contacts(leaves)) {
      const counts = dimension >= leastContact(adjacency, forest.mesh.dimension);
      if (counts && leaves[fine].level > leaves[coarse].level + 1) marks[coarse] = 1;
    }
    if (!marks.includes(1)) return forest;
    forest = forest.refine(marks);
  }
}
