/** The name of a shape. */
export type ShapeName = 'vertex' | 'line' | 'quad' | 'triangle' | 'hex' | 'tet' | 'prism' | 'pyramid';

/** A corner, an edge or a face of a shape, or its whole inside. */
export interface ShapeEntity {
  readonly dimension: number;
  readonly shape: ShapeName;
  /** Corner numbers in the shape. Those of a quad are in z-order, not cyclic. */
  readonly corners: readonly number[];
}

/** A reference shape, numbered as in t8code. */
export interface Shape {
  readonly name: ShapeName;
  /** Its place in `SHAPES`. Typed arrays of shapes hold this number. */
  readonly id: number;
  readonly dimension: number;
  /** Corners of the unit cube, as x + 2y + 4z. They span the shape's reference coordinates. */
  readonly corners: readonly number[];
  /** Corner numbers of each face: the ends of a line, the sides of a 2D shape. */
  readonly faces: readonly (readonly number[])[];
  /** Corner numbers of each edge. In 2D these are the faces; a line is its own edge. */
  readonly edges: readonly (readonly number[])[];
  /** Every entity once, by dimension: corners, edges, faces, and last the shape itself. */
  readonly entities: readonly ShapeEntity[];
  /** Edge e is entity `firstEdge + e`. */
  readonly firstEdge: number;
  /** Face f is entity `firstFace + f`. */
  readonly firstFace: number;
}

const BY_CORNER_COUNT: readonly ShapeName[] = ['vertex', 'line', 'triangle', 'quad'];

const digits = (text: string): number[] => Array.from(text, Number);
const lists = (text: string): number[][] => (text === '' ? [] : text.split(' ').map(digits));

function describe(name: ShapeName, id: number, dimension: number, cubeIds: string, faceText: string, edgeText: string) {
  const corners = digits(cubeIds);
  const faces = lists(faceText);
  const edges = lists(edgeText);
  const all = corners.map((_, corner) => corner);
  const entities: ShapeEntity[] = [all.map((corner) => [corner]), edges, faces]
    .slice(0, dimension)
    .flatMap((row, rank) =>
      row.map((list) => ({ dimension: rank, shape: BY_CORNER_COUNT[list.length - 1]!, corners: list })),
    );
  const firstFace = entities.length - faces.length;
  entities.push({ dimension, shape: name, corners: all });
  return { name, id, dimension, corners, faces, edges, entities, firstEdge: corners.length, firstFace };
}

/** All shapes, by id. */
export const SHAPES: readonly Shape[] = [
  describe('vertex', 0, 0, '0', '', ''),
  describe('line', 1, 1, '01', '0 1', '01'),
  describe('quad', 2, 2, '0123', '02 13 01 23', '02 13 01 23'),
  describe('triangle', 3, 2, '013', '12 02 01', '12 02 01'),
  describe('hex', 4, 3, '01234567', '0246 1357 0145 2367 0123 4567', '01 23 45 67 02 13 46 57 04 15 26 37'),
  describe('tet', 5, 3, '0157', '123 023 013 012', '01 02 03 12 13 23'),
  describe('prism', 6, 3, '013457', '1245 0235 0134 012 345', '12 02 01 45 35 34 14 25 03'),
  describe('pyramid', 7, 3, '01237', '024 134 014 234 0123', '02 13 01 23 04 14 24 34'),
];

/** The shape of that name. */
export function shapeNamed(name: ShapeName): Shape {
  const shape = SHAPES.find((candidate) => candidate.name === name);
  if (shape === undefined) {
    throw new RangeError(`"${name}" is no shape. Use one of: ${SHAPES.map((known) => known.name).join(', ')}.`);
  }
  return shape;
}
