import {
  inverseMap,
  shapeNamed,
  uprightsOf,
  type CompleteRule,
  type Shape,
  type ShapeName,
  type TransitionCase,
  type Triple,
} from '@coppice/scheme';
import { Points } from './points.js';

/** A shape as one type of a scheme refines it. */
export interface Leaf extends Omit<TransitionCase, 'mask'> {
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

/** A quad or a hex that is cut into a grid. */
function gridRule(name: string, shape: ShapeName, splits: readonly number[]): CompleteRule {
  const children = [
    Array.from({ length: splits[0]! * splits[1]! * splits[2]! }, (_, subcube) => [subcube, 0] as const),
  ];
  return { name, rootType: 0, types: [{ shape, corners: shapeNamed(shape).corners }], children, splits };
}

/** Rules for the transitions that serve other splits. */
export const gridRules = (): CompleteRule[] => [
  gridRule('quad-3x3', 'quad', [3, 3, 1]),
  gridRule('hex-3x3x3', 'hex', [3, 3, 3]),
  gridRule('hex-2x2x1', 'hex', [2, 2, 1]),
  gridRule('hex-3x3x1', 'hex', [3, 3, 1]),
];

/** Whether the rule cuts each axis into one of these numbers of parts. */
export function splitsInto({ types, rootType, splits }: CompleteRule, allowed: readonly number[]): boolean {
  const { dimension } = shapeNamed(types[rootType]!.shape);
  return dimension > 0 && splits.slice(0, dimension).every((parts) => allowed.includes(parts));
}

/** The leaves of a rule, one per type, as the kernel describes them. */
export function leavesOf(rule: CompleteRule): Leaf[] {
  const { name, types, children, splits } = rule;
  const [sx, sy] = splits as [number, number];
  const bits = (id: number): number[] => [id & 1, (id >> 1) & 1, id >> 2];
  return types.map((type, index) => {
    const shape = shapeNamed(type.shape);
    const inCube = Float64Array.from(type.corners.flatMap(bits));
    const placed = children[index]!.map(([subcube, child]) => {
      const place = [subcube % sx, Math.floor(subcube / sx) % sy, Math.floor(subcube / (sx * sy))];
      const points = types[child]!.corners.map((id): Triple => {
        const [x, y, z] = bits(id).map((bit, axis) => (bit + place[axis]!) / splits[axis]!);
        const point = new Float64Array(3);
        inverseMap(shape.id, inCube, x!, y!, z!, point);
        return [point[0]!, point[1]!, point[2]!];
      });
      return { shape: types[child]!.shape, corners: [...points.keys()], points };
    });
    const points = new Points(shape);
    const numbered = points.numbered(placed);
    const areCentres = numbered.every(({ corners }) => corners.every((corner) => points.isCentre(corner)));
    const uprights = uprightsOf(rule, index);
    return { shape, children: areCentres ? numbered : placed, scheme: name, ...(uprights && { uprights }) };
  });
}

/** The numbers of the bits that are set. */
export function bitList(bits: number): number[] {
  const list: number[] = [];
  for (let bit = 0; bits >> bit !== 0; bit++) if ((bits >> bit) & 1) list.push(bit);
  return list;
}

/** All masks with no other bits than these, those with the fewest bits first. */
export function masksOf(bits: number): number[] {
  const sizes = Array.from({ length: bits + 1 }, (_, mask) => bitList(mask).length);
  return [...sizes.keys()].filter((mask) => (mask & ~bits) === 0).sort((a, b) => sizes[a]! - sizes[b]!);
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
