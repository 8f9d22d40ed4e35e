import {
  deferredScheme,
  defineScheme,
  shapeNamed,
  type CornerOrder,
  type ElementScheme,
  type RefinementRule,
} from '@coppice/scheme';
import { bisect } from './bisect.js';

/** A point of the cube in half edges, with three bits for each axis. So the mean of two numbers is their midpoint. */
const pointOf = (id: number): number => 2 * ((id & 1) + 8 * ((id >> 1) & 1) + 64 * (id >> 2));
const idOf = (point: number): number => (point & 1) | ((point >> 2) & 2) | ((point >> 4) & 4);

/** A full round of bisections puts each child in a subcube. Gives those, in the order of the cuts, and the children's corners. */
function childrenOf(ids: readonly number[]): [subcube: number, ids: number[]][] {
  return bisect(ids.map(pointOf), (from, to) => (from + to) / 2).map((points) => {
    // Each child starts at a corner of the cube, which is also a corner of its subcube and has the same id.
    const low = points[0]! / 2;
    return [idOf(low), points.map((point) => idOf(point - low))];
  });
}

/** Whether a level of a rule is a round of bisections, in any order of the children. */
export function bisects({ types, children }: RefinementRule): boolean {
  const nameOf = (subcube: number, ids: readonly number[]): string => `${subcube} ${[ids, ids.toReversed()].sort()[0]}`;
  return types.every(({ shape, corners }, type) => {
    if (corners.length > shapeNamed(shape).dimension + 1) return false;
    const cut = childrenOf(corners).map(([subcube, ids]) => nameOf(subcube, ids));
    return children[type]!.every(([subcube, child]) => cut.includes(nameOf(subcube, types[child]!.corners)));
  });
}

function bisectionRule(shape: 'triangle' | 'tet'): RefinementRule {
  const types = [shapeNamed(shape).corners];
  const typeOf = (ids: number[], child: number): number => {
    // A simplex and its reverse are cut alike. Triangles take the way of Sierpiński's curve, and tets half the types.
    const isReversed = shape === 'triangle' ? child % 2 === 1 : ids[0]! > ids[3]!;
    const corners = isReversed ? ids.toReversed() : ids;
    const known = types.findIndex((type) => type.every((id, i) => id === corners[i]));
    return known >= 0 ? known : types.push(corners) - 1;
  };
  const children: [number, number][][] = [];
  // `typeOf` appends the types that it meets, so this loop ends with all that the root leads to.
  for (const ids of types) children.push(childrenOf(ids).map(([subcube, own], child) => [subcube, typeOf(own, child)]));
  return { name: `${shape}-bisection`, types: types.map((corners) => ({ shape, corners })), children };
}

/** A face is first cut between its lowest and its highest corner. With one order of all vertices, its two tets agree. */
const ascending: CornerOrder = ({ order }) => order.map((_, place) => order.indexOf(place));

/** The turns of a triangle, by the corner that comes to lie opposite the first cut. */
const TURNS = [
  [2, 0, 1],
  [0, 1, 2],
  [1, 2, 0],
] as const;

/** Triangles agree on their edges in any order, so each is first cut at its longest. A shell on tets follows those. */
const longestEdgeFirst: CornerOrder = ({ points, order, meshDimension }) => {
  if (meshDimension === 3) return TURNS[order.indexOf(1)]!;
  const lengths = TURNS.map(([from, , to]) =>
    Math.hypot(...[0, 1, 2].map((axis) => points[3 * from + axis]! - points[3 * to + axis]!)),
  );
  const least = (1 - 1e-9) * Math.max(...lengths);
  return TURNS[[1, 0, 2].find((corner) => lengths[corner]! >= least)!]!;
};

const schemeOf = (shape: 'triangle' | 'tet', cornerOrder: CornerOrder): ElementScheme =>
  deferredScheme({ name: `${shape}-bisection`, shape: shapeNamed(shape) }, () => ({
    ...defineScheme(bisectionRule(shape)),
    cornerOrder,
  }));

/** Triangles under newest-vertex bisection, in Sierpiński's order. A level is two steps. */
export const triangleBisection: ElementScheme = schemeOf('triangle', longestEdgeFirst);

/** Tets under Maubach's bisection. A level is three steps. */
export const tetBisection: ElementScheme = schemeOf('tet', ascending);
