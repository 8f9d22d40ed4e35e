import type { Triple } from './element.js';
import { subcubePlace } from './lattice.js';
import { type Child, firstPaths, type Layout } from './layout.js';
import type { Placement } from './placement.js';
import { describePath, RuleError } from './rule-error.js';
import { cross, dot, minus } from './vectors.js';

/** A child as its rule lists it, for a message. */
export const describeChild = ({ id, seat, type }: Child): string => `child ${id}, [${seat.subcube}, ${type}],`;

/** Children tile their parent if they lie inside it, do not overlap, and add up to its volume. */
export function checkTiling(layout: Layout): void {
  const paths = firstPaths(layout);
  for (const type of new Set([...paths.keys(), ...layout.types.keys()])) {
    const fault = tilingFault(layout, type);
    if (fault === undefined) continue;
    const where = paths.has(type) ? describePath(paths.get(type)!, type) : `type ${type}, which no element has`;
    throw new RuleError(layout.rule.name, 'children tile the parent', where, fault);
  }
}

function tilingFault(layout: Layout, type: number): string | undefined {
  const { types, splits } = layout;
  const children = layout.children[type]!;
  const bySubcube: Child[][] = [];
  let volume = 0;
  for (let id = 0; id < children.length; id++) {
    const child = children[id]!;
    const { crossedFace, subcube } = child.seat;
    if (crossedFace >= 0) return `${describeChild(child)} reaches beyond face ${crossedFace} of its parent.`;
    const rival = bySubcube[subcube]?.find((other) => overlap(types[other.type]!, types[child.type]!));
    if (rival) return `${describeChild(rival)} and ${describeChild(child)} overlap.`;
    (bySubcube[subcube] ??= []).push(child);
    volume += types[child.type]!.volume;
  }
  const subcubes = splits[0] * splits[1] * splits[2];
  const whole = types[type]!.volume * subcubes;
  if (volume === whole) return undefined;
  const gap = Array.from({ length: subcubes }).findIndex((_, subcube) =>
    hasGap(layout, type, subcube, bySubcube[subcube] ?? []),
  );
  const share = `its ${children.length} children fill only ${Number(((100 * volume) / whole).toFixed(1))} % of it`;
  return gap < 0 ? `${share}.` : `${share}, and leave a gap in subcube ${gap}.`;
}

const overlaps = new Map<Placement, Map<Placement, boolean>>();

/** Whether two types of one cube share inner points. */
function overlap(a: Placement, b: Placement): boolean {
  if (!overlaps.has(a)) overlaps.set(a, new Map());
  const row = overlaps.get(a)!;
  if (!row.has(b)) row.set(b, !(isCutOff(a, b) || isCutOff(b, a) || edgesSeparate(a, b)));
  return row.get(b)!;
}

const isCutOff = (a: Placement, b: Placement): boolean =>
  a.faces.some(({ normal, offset }) => b.points.every((point) => dot(normal, point) >= offset));

/** In 3D, convex bodies that no face separates may still be separated by a plane along one edge of each. */
function edgesSeparate(a: Placement, b: Placement): boolean {
  if (a.shape.dimension < 3) return false;
  const edges = ({ shape, points }: Placement): Triple[] =>
    shape.edges.map(([from, to]) => minus(points[to!]!, points[from!]!));
  const normals = edges(a).flatMap((first) => edges(b).map((second) => cross(first, second)));
  return normals.some((normal) => {
    const [first, second] = [a, b].map(({ points }) => points.map((point) => dot(normal, point)));
    const apart = Math.max(...first!) <= Math.min(...second!) || Math.max(...second!) <= Math.min(...first!);
    return apart && dot(normal, normal) > 0;
  });
}

/** Samples a subcube for a point of the parent that no child covers. It serves only to make a message useful. */
function hasGap({ types, splits }: Layout, type: number, subcube: number, children: readonly Child[]): boolean {
  const holds = ({ faces }: Placement, point: Triple): boolean =>
    faces.every(({ normal, offset }) => dot(normal, point) <= offset);
  const [x, y, z] = subcubePlace(subcube, splits);
  return Array.from({ length: 64 }).some((_, sample) => {
    // Uneven steps keep the samples off the diagonal planes.
    const [i, j, k] = subcubePlace(sample, [4, 4, 4]);
    const point: Triple = [(i + 0.41) / 4, (j + 0.53) / 4, (k + 0.67) / 4];
    const inParent: Triple = [(x + point[0]) / splits[0], (y + point[1]) / splits[1], (z + point[2]) / splits[2]];
    return holds(types[type]!, inParent) && !children.some((child) => holds(types[child.type]!, point));
  });
}
