import { aspectRatio, scaledJacobian, shapeNamed, SHAPES, signedVolume } from '@coppice/scheme';
import { coneTransition, conformingTransition } from '@coppice/transition-conforming';
import { simplexTransition } from '@coppice/transition-simplex';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { leavesOf, ordersOf, standardRules } from '../packages/scheme-testkit/src/transition/cases.js';

const SQUARE = [
  [0, 0, 0],
  [1, 0, 0],
  [0, 1, 0],
  [1, 1, 0],
];
const TRIANGLE = [
  [0, 0, 0],
  [1, 0, 0],
  [0.5, Math.sqrt(3) / 2, 0],
];
const raised = (base) => [...base, ...base.map(([x, y]) => [x, y, 1])];
const IDEAL = {
  quad: SQUARE,
  triangle: TRIANGLE,
  hex: raised(SQUARE),
  tet: [...TRIANGLE, [0.5, Math.sqrt(3) / 6, Math.sqrt(2 / 3)]],
  prism: raised(TRIANGLE),
  pyramid: [...SQUARE, [0.5, 0.5, 1]],
};

// Scaled Jacobian and aspect ratio: of cones, lean fills and simplices in the ideal leaf, and of the last two in the
// reference leaf. They are derived by this search over all masks, and pinned so that no change lowers them unseen.
const WORST = {
  quad: ['0.516, 0.447', '0.516, 0.447', '0.516, 0.447', '0.516, 0.447', '0.516, 0.447'],
  triangle: ['0.577, 0.500', '0.577, 0.500', '0.577, 0.500', '0.365, 0.354', '0.365, 0.354'],
  hex: ['0.365, 0.447', '0.300, 0.408', '0.149, 0.333', '0.300, 0.408', '0.149, 0.333'],
  tet: ['0.236, 0.354', '0.333, 0.500', '0.333, 0.500', '0.111, 0.289', '0.111, 0.289'],
  prism: ['0.239, 0.447', '0.239, 0.289', '0.146, 0.289', '0.124, 0.236', '0.122, 0.236'],
  pyramid: ['0.172, 0.333', '0.231, 0.333', '0.172, 0.272', '0.091, 0.235', '0.079, 0.221'],
};

const distinct = (cells) => [
  ...new Map(cells.map((c) => [c.corners.reduce((bits, n) => bits | (1 << n), 0), c])).values(),
];
const pieces = SHAPES.map((shape) =>
  distinct(ordersOf(shape).flatMap((order) => simplexTransition.subdivide(shape, order))),
);

/** Every cell that a transition can make in a leaf of this shape. */
function allCells(transition, shape) {
  const leaves = standardRules()
    .flatMap(leavesOf)
    .filter((leaf) => leaf.shape === shape);
  const full = 2 ** shape.edges.length - 1;
  const cases = [
    ...Array.from({ length: full }, (_, mask) => ({ ...leaves[0], mask })),
    ...leaves.map((leaf) => ({ ...leaf, mask: full })),
  ];
  const cells = distinct(cases.flatMap((leaf) => transition.fill(leaf)));
  if (transition.subdivide === undefined) return cells;
  return distinct(
    cells.flatMap((cell) =>
      pieces[shapeNamed(cell.shape).id].map((piece) => ({
        ...piece,
        corners: piece.corners.map((c) => cell.corners[c]),
      })),
    ),
  );
}

/** A measure of each cell, in a leaf with these corners. */
function measure(of, cells, shape, corners) {
  const nodes = shape.entities.map((entity) =>
    [0, 1, 2].map((axis) => entity.corners.reduce((sum, c) => sum + corners[c][axis], 0) / entity.corners.length),
  );
  const coordinates = new Float64Array(24);
  return cells.map((cell) => {
    cell.corners.forEach((node, i) => coordinates.set(nodes[node], 3 * i));
    return of(shapeNamed(cell.shape).id, coordinates);
  });
}

describe.each(Object.keys(IDEAL))('in a %s', (name) => {
  const shape = shapeNamed(name);
  const [cones, lean, simplices] = [coneTransition, conformingTransition, simplexTransition].map((t) =>
    allCells(t, shape),
  );

  test('the worst quality over all masks keeps its derived values', () => {
    const reference = shape.corners.map((c) => [c & 1, (c >> 1) & 1, c >> 2]);
    const worst = (cells, corners) =>
      [scaledJacobian, aspectRatio].map((of) => Math.min(...measure(of, cells, shape, corners)).toFixed(3)).join(', ');
    const row = [
      ...[cones, lean, simplices].map((cells) => worst(cells, IDEAL[name])),
      ...[lean, simplices].map((cells) => worst(cells, reference)),
    ];
    expect(row).toEqual(WORST[name]);
  });

  test('no cell turns over when each corner moves by up to a tenth of an edge along each axis', () => {
    const cells = [...lean, ...simplices];
    const signs = (corners) => measure(signedVolume, cells, shape, corners).map(Math.sign).join('');
    const before = signs(IDEAL[name]);
    fc.assert(
      fc.property(fc.array(fc.constantFrom(-0.1, -0.05, 0, 0.05, 0.1), { minLength: 24, maxLength: 24 }), (shifts) => {
        const moved = IDEAL[name].map((corner, i) => corner.map((x, axis) => x + shifts[3 * i + axis]));
        return signs(moved) === before && measure(scaledJacobian, cells, shape, moved).every((quality) => quality > 0);
      }),
      { seed: 11, numRuns: 60 },
    );
  });
});
