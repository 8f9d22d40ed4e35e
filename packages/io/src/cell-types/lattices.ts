import { latticeCounts, latticeIndex } from '@coppice/kernel';
import type { ShapeName } from '@coppice/scheme';
import { cellType, lazily, type CellType, type CornerMaps } from './cell-type.js';

// How Gmsh and VTK list the nodes of Lagrange cells: corners, then edge by edge and face by face, and last the inside.

/** A node's reference coordinates, times the order. */
type Point = readonly number[];

/** Lists the nodes of a cell, or some of them, from its corners in the file's order. */
type Listing = (corners: readonly Point[], order: number) => Point[];

const picks = (corners: readonly Point[], lists: string): Point[][] =>
  lists.split(' ').map((digits) => Array.from(digits, (digit) => corners[Number(digit)]!));

/** From one corner, so many steps towards each of some others. */
const walk = (order: number, from: Point, ...legs: [steps: number, to: Point][]): Point =>
  from.map((start, axis) => legs.reduce((sum, [steps, to]) => sum + (steps * (to[axis]! - start)) / order, start));

const range = (from: number, to: number): number[] =>
  Array.from({ length: Math.max(0, to - from) }, (_, i) => from + i);

const onEdge: Listing = ([a, b], order) => range(1, order).map((i) => walk(order, a!, [i, b!]));

/** The corners of the cell that the inner nodes form: one step along each edge, or at an apex half a step. */
function innerCorners(corners: readonly Point[], order: number, edges: string, apex = -1): Point[] {
  return corners.map((corner, i) => {
    const ends = picks(corners, edges).flatMap((edge) =>
      edge.includes(corner) ? edge.filter((end) => end !== corner) : [],
    );
    return walk(order, corner, ...ends.map((end): [number, Point] => [i === apex ? 0.5 : 1, end]));
  });
}

/** The edges and faces of a shape, each from the corner at which its nodes start. */
interface Layout {
  readonly edges: string;
  readonly faces?: string;
  readonly onFace?: Listing;
  readonly inside: Listing;
}

function listing({ edges, faces, onFace, inside }: Layout): Listing {
  return (corners, order) =>
    order === 0
      ? [corners[0]!]
      : [
          ...corners,
          ...picks(corners, edges).flatMap((edge) => onEdge(edge, order)),
          ...(faces === undefined ? [] : picks(corners, faces).flatMap((face) => onFace!(face, order))),
          ...inside(corners, order),
        ];
}

/** All nodes of a cell, from its corners in the file's order. */
export const listNodes = (layout: Layout, corners: readonly Point[], order: number): Point[] =>
  listing(layout)(corners, order);

/** A layout whose inner nodes are listed as a cell of the same shape, with an order that is `less` lower. */
function nested(less: number, rim: Omit<Layout, 'inside'>, apex?: number): Layout {
  const layout: Layout = {
    ...rim,
    inside: (corners, order) =>
      order < less ? [] : listing(layout)(innerCorners(corners, order, rim.edges, apex), order - less),
  };
  return layout;
}

const LINE: Layout = { edges: '01', inside: () => [] };
const TRIANGLE = nested(3, { edges: '01 12 20' });
const GMSH_QUAD = nested(2, { edges: '01 12 23 30' });
const onGmshFace: Listing = (face, order) => (face.length === 3 ? TRIANGLE : GMSH_QUAD).inside(face, order);

/** Each inner node of the bottom triangle, lifted by so many steps. */
const lifted = (point: Point, [a, , , above]: readonly Point[], steps: number, order: number): Point =>
  point.map((x, axis) => x + (steps * (above![axis]! - a![axis]!)) / order);

export const GMSH_LAYOUTS: Partial<Record<ShapeName, Layout>> = {
  line: LINE,
  triangle: TRIANGLE,
  quad: GMSH_QUAD,
  tet: nested(4, { edges: '01 12 20 30 32 31', faces: '021 013 032 312', onFace: onGmshFace }),
  hex: nested(2, {
    edges: '01 03 04 12 15 23 26 37 45 47 56 67',
    faces: '0321 0154 0473 1265 2376 4567',
    onFace: onGmshFace,
  }),
  pyramid: nested(3, { edges: '01 03 04 12 14 23 24 34', faces: '014 304 124 234 0321', onFace: onGmshFace }, 4),
  prism: {
    edges: '01 02 03 12 14 25 34 35 45',
    faces: '021 345 0143 0352 1254',
    onFace: onGmshFace,
    inside: (corners, order) =>
      TRIANGLE.inside(corners.slice(0, 3), order).flatMap((point) =>
        [1, order - 1, ...range(2, order - 1)].map((steps) => lifted(point, corners, steps, order)),
      ),
  },
};

/** Row by row, along the edge from the first corner to the second. */
const inRows: Listing = (face, order) =>
  range(1, order).flatMap((j) =>
    range(1, face.length === 3 ? order - j : order).map((i) => walk(order, face[0]!, [i, face[1]!], [j, face.at(-1)!])),
  );

export const VTK_LAYOUTS: Partial<Record<ShapeName, Layout>> = {
  line: LINE,
  triangle: TRIANGLE,
  quad: { edges: '01 12 32 03', inside: inRows },
  tet: nested(4, { edges: '01 12 20 03 13 23', faces: '013 231 032 021', onFace: TRIANGLE.inside }),
  hex: {
    edges: '01 12 32 03 45 56 76 47 04 15 26 37',
    faces: '0374 1265 0154 3267 0123 4567',
    onFace: inRows,
    inside: (corners, order) =>
      range(1, order).flatMap((k) =>
        inRows(corners.slice(0, 4), order).map((point) => lifted(point, corners.toSpliced(3, 1), k, order)),
      ),
  },
  prism: {
    edges: '01 12 20 34 45 53 03 14 25',
    faces: '012 345 0143 1254 2035',
    onFace: inRows,
    inside: (corners, order) =>
      range(1, order).flatMap((k) =>
        inRows(corners.slice(0, 3), order).map((point) => lifted(point, corners, k, order)),
      ),
  },
};

/** A Lagrange cell of order 3 or more. With `edgesOnly`, it has no nodes inside its faces or itself. */
export function latticeType(
  maps: CornerMaps,
  layout: Layout,
  name: ShapeName,
  order: number,
  edgesOnly = false,
): CellType {
  const { shape, corners } = cellType(maps, name);
  const count = latticeCounts(order)[shape.id]!;
  const nodes = edgesOnly ? corners.length + shape.edges.length * (order - 1) : count;
  const places = lazily(() => {
    const indexOf = latticeIndex(shape.id, order);
    const points = corners.map((corner) => [0, 1, 2].map((axis) => order * ((shape.corners[corner]! >> axis) & 1)));
    const found = new Int32Array(count).fill(-1);
    listing(layout)(points, order)
      .slice(0, nodes)
      .forEach((point, node) => (found[indexOf(point)] = node));
    return found;
  });
  return { shape, nodes, corners, lattice: { order, places } };
}
