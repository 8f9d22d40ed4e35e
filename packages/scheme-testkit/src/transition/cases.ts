import {
  entityCentres,
  shapeNamed,
  type CompleteRule,
  type Shape,
  type ShapeName,
  type Subelement,
} from '@coppice/scheme';

/** A shape as one type of a scheme refines it. */
export interface Leaf {
  readonly shape: Shape;
  readonly children: readonly Subelement[];
  readonly scheme: string;
}

/** Each type is `shape corners children`, and each child a digit for its subcube and one for its type. */
function rule(name: string, rootType: number, rows: readonly string[]): CompleteRule {
  const words = rows.map((row) => row.split(' '));
  const types = words.map(([shape, corners]) => ({ shape: shape as ShapeName, corners: Array.from(corners!, Number) }));
  const children = words.map((row) => row.slice(2).map((child) => [Number(child[0]), Number(child[1])] as const));
  const { dimension } = shapeNamed(types[rootType]!.shape);
  return { name, rootType, types, children, splits: [0, 1, 2].map((axis) => (axis < dimension ? 2 : 1)) };
}

/** The seven standard rules (Holke 2018, Knapp 2017 and 2020). The testkit imports no plugin, so it has its own copy. */
export function standardRules(): CompleteRule[] {
  const tets = [
    'tet 0157 00 10 14 15 50 51 52 70',
    'tet 0137 01 11 12 13 30 31 35 71',
    'tet 0237 02 20 21 22 32 33 34 72',
    'tet 0267 03 23 24 25 61 62 63 73',
    'tet 0467 04 42 43 44 60 64 65 74',
    'tet 0457 05 40 41 45 53 54 55 75',
  ];
  const pyramids = ['pyramid 01237 06 13 16 20 26 30 33 36 37 76', 'pyramid 45670 07 40 43 46 47 53 57 60 67 77'];
  return [
    rule('line-morton', 0, ['line 01 00 10']),
    rule('quad-morton', 0, ['quad 0123 00 10 20 30']),
    rule('triangle-tm', 0, ['triangle 013 00 10 11 30', 'triangle 023 01 20 21 31']),
    rule('hex-morton', 0, ['hex 01234567 00 10 20 30 40 50 60 70']),
    rule('tet-tm', 0, tets),
    rule('prism-tm', 0, ['prism 013457 00 10 11 30 40 50 51 70', 'prism 023467 01 20 21 31 41 60 61 71']),
    rule('pyramid-tm', 6, [...tets, ...pyramids]),
  ];
}

/** Whether the rule halves every axis; no other can have a transition. */
export function halves({ types, rootType, splits }: CompleteRule): boolean {
  const { dimension } = shapeNamed(types[rootType]!.shape);
  return dimension > 0 && splits.slice(0, dimension).every((parts) => parts === 2);
}

/** The leaves of a rule that halves every axis, one per type. */
export function leavesOf({ name, types, children }: CompleteRule): Leaf[] {
  const meanOf = (cubeIds: readonly number[]): string =>
    String([0, 1, 2].map((axis) => cubeIds.reduce((sum, id) => sum + ((id >> axis) & 1), 0) / cubeIds.length));
  return types.map((type, index) => {
    const shape = shapeNamed(type.shape);
    const places = shape.entities.map(({ corners }) => meanOf(corners.map((corner) => type.corners[corner]!)));
    const cells = children[index]!.map(([subcube, child]) => ({
      shape: types[child]!.shape,
      corners: types[child]!.corners.map((corner) => places.indexOf(meanOf([subcube, corner]))),
    }));
    return { shape, children: cells, scheme: name };
  });
}

/** The numbers of the bits that are set. */
export function bitList(bits: number): number[] {
  const list: number[] = [];
  for (let bit = 0; bits >> bit !== 0; bit++) if ((bits >> bit) & 1) list.push(bit);
  return list;
}

/** All masks of so many bits, those with the fewest bits first. */
export function masksOf(bits: number): number[] {
  const sizes = Array.from({ length: 2 ** bits }, (_, mask) => bitList(mask).length);
  return sizes.map((_, mask) => mask).sort((a, b) => sizes[a]! - sizes[b]!);
}

/** Orders of a shape's corners, the identity first: all of them, but every 41st of a hex's 40,320. */
export function ordersOf(shape: Shape): number[][] {
  const total = shape.corners.reduce((product, _, i) => product * (i + 1), 1);
  const orders: number[][] = [];
  for (let code = 0; code < total; code += total > 720 ? 41 : 1) {
    const left = shape.corners.map((_, i) => i);
    let rest = code;
    orders.push(
      shape.corners.map(() => {
        const pick = rest % left.length;
        rest = (rest - pick) / left.length;
        return left.splice(pick, 1)[0]!;
      }),
    );
  }
  return orders;
}

const centres = new Map<Shape, Float64Array>();

/** The reference coordinates of these entities of a shape. */
export function placesOf(shape: Shape, entities: readonly number[]): Float64Array {
  if (!centres.has(shape)) centres.set(shape, entityCentres(shape.id));
  const all = centres.get(shape)!;
  const places = new Float64Array(3 * entities.length);
  for (let i = 0; i < places.length; i++) places[i] = all[3 * entities[Math.floor(i / 3)]! + (i % 3)]!;
  return places;
}
