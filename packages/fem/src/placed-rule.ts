import { lagrangeBasis, quadrature, SHAPES, type Quadrature } from '@coppice/scheme';

interface Entry {
  readonly kind: number;
  readonly corners: Float64Array;
  readonly rule: Quadrature;
}

/** Each rule keeps tables of bases alive. All are let go when those may hold this many values. */
const MOST_VALUES = 6e6;
const MOST_RULES = 20_000;

const known = new Map<number, Entry[]>();
let held = 0;

function isAt({ corners }: Entry, others: Float64Array): boolean {
  for (let i = 0; i < corners.length; i++) if (corners[i] !== others[i]) return false;
  return true;
}

function place(shapeId: number, degree: number, corners: Float64Array): Quadrature {
  const { count, points, weights } = quadrature(shapeId, degree);
  const basis = lagrangeBasis(shapeId, 1);
  const shares = new Float64Array(basis.count);
  const placed = new Float64Array(3 * count);
  for (let at = 0; at < placed.length; at += 3) {
    basis.values(points[at]!, points[at + 1]!, points[at + 2]!, shares);
    for (let i = 0; i < 3 * shares.length; i++) placed[at + (i % 3)]! += shares[Math.floor(i / 3)]! * corners[i]!;
  }
  return { count, points: placed, weights };
}

/**
 * The Gauss rule of a shape, moved to a copy of the shape that has these corners in a cell's reference coordinates: a
 * face, a part of one, or a child. The weights stay as they are. Such places repeat all over a mesh, so the rule is
 * kept, and with it the tables of a basis of about `functions` functions.
 */
export function placedRule(shapeId: number, degree: number, corners: Float64Array, functions: number): Quadrature {
  const kind = 8 * (degree >> 1) + shapeId;
  const length = 3 * SHAPES[shapeId]!.corners.length;
  let hash = kind;
  for (let i = 0; i < length; i++) hash = (Math.imul(hash, 8191) + ((corners[i]! * 1048573) | 0)) & 0x3fffffff;
  for (const entry of known.get(hash) ?? []) if (entry.kind === kind && isAt(entry, corners)) return entry.rule;
  if (held > MOST_VALUES) {
    known.clear();
    held = 0;
  }
  const rule = place(shapeId, degree, corners);
  held += Math.max(rule.count * functions, MOST_VALUES / MOST_RULES);
  known.set(hash, [...(known.get(hash) ?? []), { kind, corners: corners.slice(0, length), rule }]);
  return rule;
}

/** By shape: x, y, z of the corners of the reference shape. */
export const REFERENCE_CORNERS: readonly Float64Array[] = SHAPES.map(({ corners }) =>
  Float64Array.from(corners.flatMap((id) => [id & 1, (id >> 1) & 1, id >> 2])),
);
