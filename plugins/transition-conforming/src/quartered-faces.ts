import { shapeNamed, type CompleteRule } from '@coppice/scheme';
import { facetsOf } from './facets.js';

const bits = (id: number): number[] => [id & 1, (id >> 1) & 1, id >> 2];
const known = new WeakMap<CompleteRule, boolean>();

function quartersFacesOf({ types, children, splits }: CompleteRule, type: number): boolean {
  const { shape: name, corners: ids } = types[type]!;
  const shape = shapeNamed(name);
  if (shape.dimension < 3) return true;
  // Points are counted in half edges of the leaf's cube.
  const centres = shape.entities.map(({ corners }) =>
    [0, 1, 2]
      .map((axis) => (2 * corners.reduce((sum, corner) => sum + bits(ids[corner]!)[axis]!, 0)) / corners.length)
      .join(),
  );
  const isCut = ([a, b]: readonly number[]): boolean =>
    bits(ids[a!]! ^ ids[b!]!).some((bit, axis) => bit === 1 && splits[axis] === 2);
  const mask = shape.edges.reduce((all, ends, edge) => all | (Number(isCut(ends)) << edge), 0);
  const quarters = new Set(facetsOf(shape, mask).map((facet) => facet.toSorted().join()));
  const [sx, sy] = splits as [number, number];
  for (const [subcube, childType] of children[type]!) {
    const child = types[childType]!;
    const place = [subcube % sx, Math.floor(subcube / sx) % sy, Math.floor(subcube / (sx * sy))];
    const corners = child.corners.map((id) =>
      centres.indexOf(
        bits(id)
          .map((bit, axis) => (2 * (bit + place[axis]!)) / splits[axis]!)
          .join(),
      ),
    );
    for (const face of shapeNamed(child.shape).faces)
      quarters.delete(
        face
          .map((corner) => corners[corner])
          .toSorted()
          .join(),
      );
  }
  return quarters.size === 0;
}

/**
 * Whether the children of each solid have the very facets that a fill gives a face whose edges all hang. Bisection,
 * for one, joins a corner of a face to the middle of the far edge instead. The rule must halve the axes that it cuts.
 */
export function quartersFaces(rule: CompleteRule): boolean {
  if (!known.has(rule))
    known.set(
      rule,
      rule.types.every((_, type) => quartersFacesOf(rule, type)),
    );
  return known.get(rule)!;
}
