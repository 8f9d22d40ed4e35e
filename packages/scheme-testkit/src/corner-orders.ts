import { cornersMet, entitiesInOrder, type ElementScheme, type Gluing, type RootCorners } from '@coppice/scheme';
import { faceShapeOf, gluingsOf } from './gluings.js';
import type { LawFailure } from './report.js';
import { ordersOf } from './transition/cases.js';

export const ORDER_LAW = 'the corner order is sound';

/** The reference shape and some skewed ones, in every order of their vertices, alone and beside cells of higher dimensions. */
function sampleRoots({ shape }: ElementScheme, meshDimensions: readonly number[]): RootCorners[] {
  const skews = [0, 1, 2, 3, 4, 5].map((skew) =>
    Float64Array.from(
      shape.corners.flatMap((id, corner) =>
        [0, 1, 2].map(
          (axis) =>
            ((id >> axis) & 1) * (1 + ((skew * axis) % 4)) + 0.2 * Math.sin(skew * (corner * corner + 5 * axis)),
        ),
      ),
    ),
  );
  return meshDimensions.flatMap((meshDimension) =>
    ordersOf(shape).flatMap((order) => skews.map((points) => ({ shape, points, order, meshDimension }))),
  );
}

const inOrder = (root: RootCorners, corners: readonly number[]): RootCorners => ({
  ...root,
  points: Float64Array.from(corners.flatMap((corner) => [...root.points.subarray(3 * corner, 3 * corner + 3)])),
  order: corners.map((corner) => root.order[corner]!),
});

function faultAt({ shape, cornerOrder }: ElementScheme, root: RootCorners): string | undefined {
  try {
    const corners = cornerOrder!(root);
    const entities = entitiesInOrder(shape, corners);
    if (typeof entities === 'string') return `${entities}.`;
    const again = cornerOrder!(inOrder(root, corners));
    if (again.every((corner, i) => corner === i)) return undefined;
    return `it gives [${corners}], and for the corners in that order [${again}], but must leave those as they are.`;
  } catch (error) {
    return `it throws ${String(error)}.`;
  }
}

/** Tries a scheme's `cornerOrder` on sample cells. */
export function cornerOrderFailures(scheme: ElementScheme): LawFailure[] {
  const { name, dimension } = scheme.shape;
  for (const root of sampleRoots(scheme, [1, 2, 3].slice(dimension - 1))) {
    const cause = faultAt(scheme, root);
    const where = `a ${name} in a ${root.meshDimension}D mesh, with the vertex order ${root.order.join(' ')}`;
    if (cause !== undefined) return [{ law: ORDER_LAW, where, cause }];
  }
  return [];
}

const known = new WeakMap<ElementScheme, Set<string>[]>();

/** For each face of a root whose corners are in order: the orders that its vertices can have. */
function faceOrders(scheme: ElementScheme): Set<string>[] {
  if (known.has(scheme)) return known.get(scheme)!;
  const orders = sampleRoots(scheme, [scheme.shape.dimension]).map(
    (root) => inOrder(root, scheme.cornerOrder!(root)).order,
  );
  const placesOn = (face: readonly number[], order: readonly number[]): string =>
    face.map((a) => face.filter((b) => order[b]! < order[a]!).length).join('');
  const found = scheme.shape.faces.map((face) => new Set(orders.map((order) => placesOn(face, order))));
  return known.set(scheme, found).get(scheme)!;
}

/** The ways in which a mesh can glue a root's face to one of another root, once their corners are in order. */
export function gluingsBetween(scheme: ElementScheme, face: number, other: ElementScheme, otherFace: number): Gluing[] {
  const faceShape = faceShapeOf(scheme.shape, face);
  if (faceShape !== faceShapeOf(other.shape, otherFace)) return [];
  if (scheme.cornerOrder === undefined || other.cornerOrder === undefined) return gluingsOf(faceShape);
  const [ours, theirs] = [faceOrders(scheme)[face]!, faceOrders(other)[otherFace]!];
  return gluingsOf(faceShape).filter((gluing) =>
    [...theirs].some((places) =>
      ours.has(
        cornersMet(faceShape, gluing)
          .map((corner) => places[corner])
          .join(''),
      ),
    ),
  );
}

/** The ways in which a root's face can be glued to a root of its own scheme. */
export const ownGluings = (scheme: ElementScheme, face: number): Gluing[] =>
  gluingsOf(faceShapeOf(scheme.shape, face)).filter(({ orientation, sign }) =>
    scheme.shape.faces.some((_, other) =>
      gluingsBetween(scheme, face, scheme, other).some(
        (each) => each.orientation === orientation && each.sign === sign,
      ),
    ),
  );
