import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ALL, bruteNeighbours, cornersOf, faceKey, leavesOf, range } from './support.js';

const SETTINGS = { seed: 7, numRuns: 15 };
const choices = fc.oneof(
  fc.array(fc.nat(1079), { maxLength: 8 }),
  fc.array(fc.nat(1079), { minLength: 30, maxLength: 30 }),
);

/** The elements from the root down, and the child ids between them. */
function descend(scheme, picks) {
  const [line, ids] = [[scheme.root()], []];
  for (const pick of picks) {
    ids.push(pick % scheme.childCount(line.at(-1)));
    line.push(scheme.child(line.at(-1), ids.at(-1)));
  }
  return { line, ids, element: line.at(-1) };
}

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
const facePoints = (scheme, element, face) =>
  scheme.faceCorners(element, face).map((corner) => scheme.vertexCoordinates(element, corner));

/** The affine map that takes the corners of one face to those of another. */
function mapOnto(from, to) {
  const axes = (points) => [1, 2].map((corner) => minus(points[corner] ?? points[0], points[0]));
  const [[u, v], [toU, toV]] = [axes(from), axes(to)];
  const [uu, uv, vv] = [dot(u, u) || 1, dot(u, v), dot(v, v) || 1];
  return (point) => {
    const [pu, pv] = [u, v].map((axis) => dot(minus(point, from[0]), axis));
    const [s, t] = [(pu * vv - pv * uv) / (uu * vv - uv * uv), (pv * uu - pu * uv) / (uu * vv - uv * uv)];
    return to[0].map((value, axis) => value + s * toU[axis] + t * toV[axis]);
  };
}
// A leaf of a three-way split is 5e-15 wide at level 30.
const coincide = (a, b) => minus(a, b).every((gap) => Math.abs(gap) < 1e-15);

describe.each(ALL)('$name', (scheme) => {
  test('an element knows its whole line of ancestors', () => {
    const law = fc.property(choices, (picks) => {
      const { line, ids, element } = descend(scheme, picks);
      expect(line.map((_, level) => scheme.ancestor(element, level))).toEqual(line);
      expect(line.map((_, level) => scheme.ancestorId(element, level))).toEqual([0, ...ids]);
      expect(line.slice(1).map(scheme.parent)).toEqual(line.slice(0, -1));
      expect(line.map(scheme.childId)).toEqual([0, ...ids]);
      expect(line.map(scheme.siblingCount)).toEqual([1, ...line.slice(0, -1).map(scheme.childCount)]);
    });
    fc.assert(law, SETTINGS);
  });

  test('a linear id counts the leaves before the element', () => {
    const sizeOf = (element, depth) =>
      scheme.shapeOf(element).name === 'pyramid'
        ? 2n * 8n ** depth - 6n ** depth
        : BigInt(scheme.childCount(element)) ** depth;
    const law = fc.property(choices, fc.nat(30), (picks, level) => {
      const { line, ids, element } = descend(scheme, picks);
      const elders = ids.slice(0, level).flatMap((id, above) => scheme.children(line[above]).slice(0, id));
      const expected = elders.reduce((sum, elder) => sum + sizeOf(elder, BigInt(level - elder.level)), 0n);
      expect(scheme.linearId(element, level)).toBe(expected);
      expect(scheme.fromLinearId(expected, level)).toEqual(line[level] ?? scheme.firstDescendant(element, level));
    });
    fc.assert(law, SETTINGS);
  });

  test('two elements compare as their paths do, and meet where the paths part', () => {
    const law = fc.property(choices, choices, fc.nat(30), (picks, tail, shared) => {
      const a = descend(scheme, picks);
      const b = descend(scheme, [...picks.slice(0, shared), ...tail].slice(0, 30));
      const [first, second] = [a, b].map(({ ids }) => String.fromCharCode(...ids));
      const common = a.line.findLast((_, level) => second.startsWith(first.slice(0, level)));
      expect(scheme.compare(a.element, b.element)).toBe(first < second ? -1 : first > second ? 1 : 0);
      expect(scheme.equal(a.element, b.element)).toBe(first === second);
      expect(scheme.isAncestor(a.element, b.element)).toBe(second.startsWith(first));
      expect(scheme.nearestCommonAncestor(a.element, b.element)).toEqual(common);
    });
    fc.assert(law, SETTINGS);
  });

  test('only all children in order are a family', () => {
    const leaves = leavesOf(scheme, 2);
    const size = scheme.siblingCount(leaves[0]);
    const lists = [
      leaves.slice(0, size),
      leaves.slice(0, size).reverse(),
      leaves.slice(1, size + 1),
      leaves.slice(0, size - 1),
    ];
    expect([...lists, [], [scheme.root()]].map(scheme.isFamily)).toEqual([true, false, false, false, false, false]);
  });

  test('neighbours are those that corner coordinates give', () => {
    const leaves = leavesOf(scheme, scheme.childCount(scheme.root()) > 10 ? 2 : 3);
    const found = leaves.map((leaf) =>
      range(scheme.faceCount(leaf)).map((face) => {
        const side = scheme.faceNeighbourInside(leaf, face);
        return side && [Number(scheme.linearId(side.element, leaf.level)), side.face];
      }),
    );
    expect(found).toEqual(bruteNeighbours(scheme, leaves));
  });

  test('neighbours share their face down to level 30', () => {
    const law = fc.property(choices, (picks) => {
      const { element } = descend(scheme, picks);
      for (const face of range(scheme.faceCount(element))) {
        const side = scheme.faceNeighbourInside(element, face);
        expect(scheme.isRootBoundary(element, face)).toBe(!side);
        if (side) expect(faceKey(scheme, side.element, side.face)).toBe(faceKey(scheme, element, face));
      }
    });
    fc.assert(law, SETTINGS);
  });

  test("the descendants at a face are those with a face in the face's plane", () => {
    for (const element of [scheme.root(), ...leavesOf(scheme, 1).slice(0, 10)]) {
      for (const face of range(scheme.faceCount(element))) {
        const plane = facePoints(scheme, element, face);
        const project = mapOnto(plane, plane);
        const faceOn = (inner) =>
          range(scheme.faceCount(inner)).find((own) =>
            facePoints(scheme, inner, own).every((point) => coincide(project(point), point)),
          );
        const onPlane = (parent) => scheme.children(parent).filter((child) => faceOn(child) !== undefined);
        const children = onPlane(element);
        expect(scheme.childrenAtFace(element, face)).toEqual(children);
        expect(children.map((_, index) => scheme.faceChildFace(element, face, index))).toEqual(children.map(faceOn));
        expect(children.map((child) => scheme.faceParentFace(child, faceOn(child)))).toEqual(children.map(() => face));
        expect(scheme.firstFaceDescendant(element, face, element.level + 2)).toEqual(onPlane(children[0])[0]);
        expect(scheme.lastFaceDescendant(element, face, element.level + 2)).toEqual(onPlane(children.at(-1)).at(-1));
      }
    }
  });

  test('reference coordinates take the corners of the shape to those of the element', () => {
    const law = fc.property(choices, (picks) => {
      const { element } = descend(scheme, picks);
      const extent = scheme.rule.splits.map((parts) => Number(BigInt(parts) ** BigInt(element.level)));
      const corners = cornersOf(scheme, element).map((corner) => corner.map((value, axis) => value / extent[axis]));
      const ids = scheme.shapeOf(element).corners;
      expect(ids.map((_, corner) => scheme.vertexCoordinates(element, corner))).toEqual(corners);
      expect(ids.map((id) => scheme.referenceCoordinates(element, [id & 1, (id >> 1) & 1, id >> 2]))).toEqual(corners);
    });
    fc.assert(law, SETTINGS);
  });

  test('crossing into any tree that fits leads to the element with the same points', () => {
    const whole = (owner, face) => owner.boundaryFace(owner.root(), face);
    let crossings = 0;
    const law = fc.property(choices, fc.nat(), fc.nat(), fc.nat(), fc.boolean(), fc.boolean(), (picks, ...drawn) => {
      const [facePick, targetPick, turnPick, isMirrored, isFirst] = drawn;
      const rootFace = facePick % scheme.shape.faces.length;
      const from = facePoints(scheme, scheme.root(), rootFace);
      // Which corners meet, worked out by walking round the face and not from the tables.
      const cycle = from.length === 4 ? [0, 1, 3, 2] : range(from.length);
      const sign = isMirrored && from.length > 2 ? -1 : 1;
      const meets = from.map(
        (_, corner) => cycle[(turnPick + cycle.length + sign * cycle.indexOf(corner)) % cycle.length],
      );
      const gluing = { orientation: isFirst ? meets[0] : meets.indexOf(0), sign, isFirst };
      const turned = scheme.transformFace(whole(scheme, rootFace), gluing);
      const targets = ALL.flatMap((other) => other.shape.faces.map((_, face) => [other, face])).filter(
        ([other, face]) =>
          whole(other, face).faceShape === turned.faceShape && `${whole(other, face).splits}` === `${turned.splits}`,
      );
      // A quarter turn lays the cut of a layered side along the axis that every layered scheme leaves whole.
      if (targets.length === 0) return void expect(turned.splits).toEqual([1, 2, 1]);
      const [other, otherFace] = targets[targetPick % targets.length];

      let [element, face] = [scheme.root(), rootFace];
      for (const pick of picks) {
        const children = scheme.childrenAtFace(element, face);
        [element, face] = [
          children[pick % children.length],
          scheme.faceChildFace(element, face, pick % children.length),
        ];
      }
      expect(scheme.treeFace(element, face)).toBe(rootFace);
      const across = other.extrudeFace(scheme.transformFace(scheme.boundaryFace(element, face), gluing), otherFace);
      const to = facePoints(other, other.root(), otherFace);
      const expected = facePoints(scheme, element, face).map(
        mapOnto(
          from,
          meets.map((corner) => to[corner]),
        ),
      );
      const found = facePoints(other, across.element, across.face);
      expect(other.isValid(across.element)).toBe(true);
      expect(expected.map((point) => found.some((twin) => coincide(point, twin)))).toEqual(found.map(() => true));
      crossings++;
    });
    fc.assert(law, { ...SETTINGS, numRuns: 80 });
    expect(crossings).toBeGreaterThan(40);
  });
});
