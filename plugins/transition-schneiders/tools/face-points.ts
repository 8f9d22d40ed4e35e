import { shapeNamed } from '@coppice/scheme';

const { edges } = shapeNamed('hex');

type Pair = readonly [u: number, v: number];

/**
 * The points inside a face whose side v = 0 hangs and v = 1 does not, by how many of the sides across hang; one is u = 0.
 * A key tells whether the point lies beyond the middle along u and along v, and whether the sheets along u and v wrap it.
 * The places were tuned for the worst scaled Jacobian of the common templates.
 */
// prettier-ignore
const INNER: readonly Readonly<Record<string, Pair>>[] = [
  { '0110': [0.37, 0.6], '1110': [0.63, 0.6] },
  { '0011': [0.24, 0.24], '1011': [0.42, 0.23], '0111': [0.23, 0.42], '1111': [0.41, 0.41], '1110': [0.7, 0.48], '1101': [0.48, 0.7] },
  { '0011': [0.22, 0.27], '1011': [0.78, 0.27], '0111': [0.25, 0.44], '1111': [0.75, 0.44] },
];

/** Which of the two sides along an axis hang, of the face at a corner: 1 for the low one, and 2 for the high one. */
function sidesOf(mask: number, normal: number, corner: number, along: number): number {
  const across = 3 - normal - along;
  return [0, 1].reduce((bits, side) => {
    const from = (corner & (1 << normal)) | (side << across);
    return bits | (((mask >> edges.findIndex(([a, b]) => a === from && b === (from | (1 << along)))) & 1) << side);
  }, 0);
}

const countOf = (sides: number): number => (sides & 1) + (sides >> 1);

/** How many quads the faces of a hex have together. */
export function outerFaceCount(mask: number): number {
  const QUADS = [
    [1, 4, 3],
    [4, 9, 8],
    [3, 8, 9],
  ];
  return [0, 1, 2, 3, 4, 5].reduce((sum, face) => {
    const normal = face >> 1;
    const [u, v] = [1, 2].map((step) => countOf(sidesOf(mask, normal, (face & 1) << normal, (normal + step) % 3)));
    return sum + QUADS[u!]![v!]!;
  }, 0);
}

/**
 * A point on a face of the cube, given the corner in whose eighth it lies, and a bit for each axis whose sheet wraps it.
 * It depends on that face's edges alone, so neighbours agree. Undefined if the face has no such point.
 */
export function facePoint(mask: number, normal: number, corner: number, wrapped: number): number[] | undefined {
  const point = [0, 1, 2].map((axis) => (corner >> axis) & 1);
  const axes = [(normal + 1) % 3, (normal + 2) % 3];
  const sides = (axis: number): number => sidesOf(mask, normal, corner, axis);
  const [u, v] = (countOf(sides(axes[0]!)) === 1 ? axes : axes.toReversed()) as [number, number];
  const isWrapped = (axis: number): number => (wrapped >> axis) & 1;
  const isOnEdge = (axis: number, other: number): boolean =>
    isWrapped(axis) > isWrapped(other) && ((sides(axis) >> point[other]!) & 1) === 1;
  if (countOf(sides(u)) !== 1 || wrapped === 0 || isOnEdge(u, v) || isOnEdge(v, u))
    return point.map((side, axis) => (isWrapped(axis) ? (1 + side) / 3 : side));
  const flips = [Number(sides(v) === 2), Number(sides(u) === 2)];
  const place =
    INNER[countOf(sides(v))]![`${point[u]! ^ flips[0]!}${point[v]! ^ flips[1]!}${isWrapped(u)}${isWrapped(v)}`];
  [u, v].forEach((axis, i) => place && (point[axis] = flips[i] ? 1 - place[i]! : place[i]!));
  return place && point;
}
