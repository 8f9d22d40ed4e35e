import { type ElementScheme, shapeNamed, type TreeElement } from '@coppice/scheme';
import { ownGluings } from './corner-orders.js';
import { type Call, Probe, show } from './probe.js';
import { childrenOf, cornersOf, type Specimen } from './specimens.js';

/** What a law works with: the scheme under test, and its twin without closed forms. */
export interface Bench {
  readonly probe: Probe;
  readonly derived: ElementScheme;
}

/** Throws a `Breach` if the law fails at the specimen. */
export type ElementLaw = (bench: Bench, specimen: Specimen) => void;

const indices = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

const childrenFollowTheRule: ElementLaw = ({ probe, derived: { rule, maxLevel } }, specimen) => {
  const { element } = specimen;
  const because = 'the rule says';
  if (element.level === 0) probe.expect(['root'], element, because);
  probe.expect(['isValid', element], true, because);
  probe.expect(['shapeOf', element], shapeNamed(rule.types[element.type]!.shape), because);
  const children = childrenOf(rule, specimen).map((child) => child.element);
  probe.expect(['childCount', element], children.length, because);
  if (element.level === maxLevel) return;
  children.forEach((child, id) => probe.expect(['child', element, id], child, because));
  probe.expect(['children', element], children, because);
  probe.expect(['isFamily', children], true, because);
};

const operationsUndoEachOther: ElementLaw = ({ probe }, { element, parent, path }) => {
  const id = probe.ask(['linearId', element, element.level]);
  probe.expect(['fromLinearId', id, element.level], element, 'that is what linearId gives for');
  if (parent === undefined) return;
  const childId = path.at(-1)!;
  probe.expect(['parent', element], parent.element, `the element is child ${childId} of`);
  probe.expect(['childId', element], childId, 'the element is child');
  probe.expect(['sibling', element, childId], element, 'that child of the parent is');
  probe.expect(['ancestor', element, element.level - 1], parent.element, 'the parent is');
};

// Holke 2018, Theorem 4.18: an element's descendants follow it, and the next element's follow them at once.
const curveKeepsItsOrder: ElementLaw = ({ probe, derived }, { element }) => {
  const { level } = element;
  const id = probe.ask(['linearId', element, level]);
  if (typeof id !== 'bigint') probe.reject(['linearId', element, level], id, 'a linear id is a bigint');
  const isLast = id + 1n === probe.ask(['countLeaves', derived.root(), level]);
  const next = isLast ? undefined : probe.ask(['fromLinearId', id + 1n, level]);
  probe.expect(['successor', element], next, `by linearId the element is number ${id}, so the next is`);
  const previous = id === 0n ? undefined : probe.ask(['fromLinearId', id - 1n, level]);
  probe.expect(['predecessor', element], previous, `by linearId the element is number ${id}, so the one before is`);
  if (next !== undefined) probe.expect(['compare', element, next], -1, 'a successor comes later:');
  if (level === derived.maxLevel) return;

  const start = probe.ask(['linearId', element, level + 1]);
  const count = probe.ask(['countLeaves', element, level + 1]);
  const first = probe.ask(['firstDescendant', element, level + 1]);
  const last = probe.ask(['lastDescendant', element, level + 1]);
  probe.expect(['compare', element, first], -1, 'an ancestor comes before its descendants:');
  probe.expect(['linearId', first, level + 1], start, "by linearId its parent's range starts at");
  probe.expect(['linearId', last, level + 1], start + count - 1n, "by countLeaves its parent's range ends at");
  if (next !== undefined) probe.expect(['linearId', next, level + 1], start + count, 'the range before it ends before');
};

const neighboursShareTheirFace: ElementLaw = ({ probe, derived }, { element }) => {
  const faceOf = (owner: TreeElement, face: number): string => {
    const corners = cornersOf(derived.rule, owner);
    const points = derived.faceCorners(owner, face).map((corner) => show(corners[corner]));
    return points.sort().join(' ');
  };
  for (const face of indices(derived.faceCount(element))) {
    const call = ['faceNeighbourInside', element, face] satisfies Call;
    const across = probe.ask(call);
    probe.expect(['isRootBoundary', element, face], across === undefined, 'by faceNeighbourInside it is');
    if (across === undefined) continue;
    if (!derived.isValid(across?.element)) probe.reject(call, across, 'that is no element of the tree');
    if (across.element.level !== element.level || derived.equal(across.element, element)) {
      probe.reject(call, across, 'a neighbour is another element of the same level');
    }
    const isFace = indices(derived.faceCount(across.element)).includes(across.face);
    if (!isFace || faceOf(across.element, across.face) !== faceOf(element, face)) {
      probe.reject(call, across, `that face has not the corners ${faceOf(element, face)}`);
    }
    probe.expect(['faceNeighbourInside', across.element, across.face], { element, face }, 'the way back leads to');
  }
};

const crossingsLeadBack: ElementLaw = ({ probe, derived }, { element }) => {
  for (const face of indices(derived.faceCount(element))) {
    const rootFace = probe.ask(['treeFace', element, face]);
    if (rootFace === undefined) continue;
    const piece = probe.ask(['boundaryFace', element, face]);
    probe.expect(['extrudeFace', piece, rootFace], { element, face }, 'boundaryFace gives that piece for');
    for (const gluing of ownGluings(derived, rootFace)) {
      const turned = probe.ask(['transformFace', piece, gluing]);
      probe.expect(['transformFace', turned, { ...gluing, isFirst: false }], piece, 'the way back leads to');
    }
  }
};

/** Every operation, with a spread of arguments around one element. */
function* callsAround(derived: ElementScheme, specimen: Specimen): Generator<Call> {
  const { element, parent } = specimen;
  const { level } = element;
  const { maxLevel } = derived;
  const coarser = new Set([0, level >> 1, Math.max(level - 1, 0), level]);
  const finer = new Set([level, Math.min(level + 1, maxLevel), maxLevel]);

  yield ['root'];
  for (const name of [
    'isValid',
    'shapeOf',
    'childCount',
    'siblingCount',
    'childId',
    'successor',
    'predecessor',
    'faceCount',
  ] as const) {
    yield [name, element];
  }
  yield ['isValid', { ...element, type: (element.type + 1) % derived.rule.types.length }];
  yield ['sibling', element, derived.siblingCount(element) - 1];
  if (parent !== undefined) yield ['parent', element];
  if (level < maxLevel) {
    const children = derived.children(element);
    yield ['children', element];
    for (const id of children.keys()) yield ['child', element, id];
    for (const list of [children, children.slice(1), children.slice(0, -1), children.toReversed()]) {
      yield ['isFamily', list];
    }
  }
  for (const at of coarser) for (const name of ['ancestor', 'ancestorId'] as const) yield [name, element, at];
  for (const at of finer) for (const name of ['firstDescendant', 'lastDescendant'] as const) yield [name, element, at];
  for (const at of new Set([...coarser, ...finer])) {
    yield ['countLeaves', element, at];
    yield ['linearId', element, at];
  }
  yield ['fromLinearId', derived.linearId(element, level), level];

  const cousin = derived.lastDescendant(derived.ancestor(element, level >> 1), level);
  for (const other of [element, parent?.element ?? element, cousin]) {
    for (const name of ['equal', 'compare', 'isAncestor', 'nearestCommonAncestor'] as const) {
      yield [name, element, other];
      yield [name, other, element];
    }
  }
  for (const corner of derived.shapeOf(element).corners.keys()) {
    yield ['cornerFaces', element, corner];
    yield ['vertexCoordinates', element, corner];
  }
  yield ['referenceCoordinates', element, [0.75, 0.5, 0.25]];
  for (const face of indices(derived.faceCount(element))) yield* callsAtFace(derived, element, face);
}

function* callsAtFace(derived: ElementScheme, element: TreeElement, face: number): Generator<Call> {
  for (const name of ['faceShape', 'faceCorners', 'faceParentFace', 'faceNeighbourInside'] as const) {
    yield [name, element, face];
  }
  for (const name of ['isRootBoundary', 'treeFace'] as const) yield [name, element, face];
  if (element.level < derived.maxLevel) {
    yield ['childrenAtFace', element, face];
    for (const index of derived.childrenAtFace(element, face).keys()) yield ['faceChildFace', element, face, index];
  }
  const level = Math.min(element.level + 3, derived.maxLevel);
  for (const name of ['firstFaceDescendant', 'lastFaceDescendant'] as const) yield [name, element, face, level];

  const rootFace = derived.treeFace(element, face);
  if (rootFace === undefined) return;
  const piece = derived.boundaryFace(element, face);
  yield ['boundaryFace', element, face];
  yield ['extrudeFace', piece, rootFace];
  for (const gluing of ownGluings(derived, rootFace)) yield ['transformFace', piece, gluing];
}

const closedFormsEqualDerivedOnes: ElementLaw = ({ probe, derived }, specimen) => {
  const twin = new Probe(derived);
  for (const call of callsAround(derived, specimen)) probe.expect(call, twin.ask(call), 'the derived operation gives');
};

/** The laws of the element interface, by name. The first points straight at a faulty closed form. */
export const ELEMENT_LAWS: Readonly<Record<string, ElementLaw>> = {
  'closed forms equal the derived operations': closedFormsEqualDerivedOnes,
  'children follow the rule': childrenFollowTheRule,
  'operations undo each other': operationsUndoEachOther,
  'the curve keeps its order': curveKeepsItsOrder,
  'neighbours share their face': neighboursShareTheirFace,
  'crossing a tree face leads back': crossingsLeadBack,
};
