import { describeChild } from './check-tiling.js';
import type { Triple } from './element.js';
import { type Child, firstPaths, type Layout } from './layout.js';
import { fillsCube } from './placement.js';
import { describePath, RuleError } from './rule-error.js';

/** A face of a child, with a number that is equal for faces that coincide. */
interface Piece {
  readonly child: Child;
  readonly face: number;
  readonly key: number;
}

/** Two elements that share a face: children of the two elements of `up`, or else siblings. */
interface Contact {
  readonly a: Piece;
  readonly b: Piece;
  readonly up?: Contact;
}

const MAX_FACES = 6;

/** Linear in the point, with room below for a set of cube corners. */
const pointKey = (point: Triple): number => 256 * (point[0] + 128 * (point[1] + 128 * point[2]));

/**
 * Checks that all elements of one level meet face to face, given that children tile their parents. Whether two
 * neighbours cut their face alike depends on their types and faces alone, so a finite search covers every level.
 */
export function checkFaces(layout: Layout): void {
  // Whole cubes form a grid. Saying so spares the import of a plugin like Peano's most of its time.
  if (layout.types.every(fillsCube)) return;
  const paths = firstPaths(layout);
  const sideCount = layout.types.length * MAX_FACES;
  const sideOf = ({ child, face }: Piece): number => child.type * MAX_FACES + face;
  const seen = new Uint8Array(sideCount * sideCount);
  const byLevel: Contact[][] = [];
  const meet = (level: number, a: Piece, b: Piece, up?: Contact): void => {
    const pair = sideOf(a) * sideCount + sideOf(b);
    // A pair that was seen at a finer level counts again, so that the first fault is the coarsest.
    if (seen[pair] !== 0 && seen[pair]! <= level) return;
    seen[pair] = seen[sideOf(b) * sideCount + sideOf(a)] = Math.min(level, 255);
    (byLevel[level] ??= []).push({ a, b, up });
  };

  const cuts: Piece[][] = [];
  paths.forEach((path, type) => {
    const { outer, unmatched } = matchSiblings(layout, type, (a, b) => meet(path.length + 1, a, b));
    outer.forEach((pieces, face) => (cuts[type * MAX_FACES + face] = pieces));
    if (unmatched === undefined) return;
    const inner = `face ${unmatched.face} of ${describeChild(unmatched.child)} lies inside the parent`;
    const fault = `${inner}, but no sibling has a face with the same corners.`;
    throw new RuleError(layout.rule.name, 'children meet face to face', describePath(path, type), fault);
  });

  for (let level = 1; level < byLevel.length; level++) {
    byLevel[level]?.forEach((contact) => {
      const ours = cuts[sideOf(contact.a)]!;
      const theirs = cuts[sideOf(contact.b)]!;
      // Both lists cover the same face, so they are equal if one is part of the other.
      for (let index = 0; index < ours.length; index++) {
        if (ours[index]!.key !== theirs[index]?.key) throw splitError(layout, contact, ours, theirs);
        meet(level + 1, ours[index]!, theirs[index]!, contact);
      }
    });
  }
}

/** Pairs the inner faces of a type's children. The others come back per face of the type, sorted by their place in it. */
function matchSiblings({ types, children, splits }: Layout, type: number, meet: (a: Piece, b: Piece) => void) {
  const outer = types[type]!.faces.map((): Piece[] => []);
  const origins = types[type]!.faces.map(({ low }) =>
    pointKey([low[0] * splits[0], low[1] * splits[1], low[2] * splits[2]]),
  );
  const open = new Map<number, Piece>();
  children[type]!.forEach((child) => {
    const { faces } = types[child.type]!;
    const place = pointKey(child.seat.place);
    for (let face = 0; face < faces.length; face++) {
      const key = place + pointKey(faces[face]!.low) + faces[face]!.outline;
      const parentFace = child.seat.parentFaces[face]!;
      if (parentFace >= 0) outer[parentFace]!.push({ child, face, key: key - origins[parentFace]! });
      else if (!open.has(key)) open.set(key, { child, face, key });
      else {
        meet(open.get(key)!, { child, face, key });
        open.delete(key);
      }
    }
  });
  outer.forEach((pieces) => pieces.sort((a, b) => a.key - b.key));
  return { outer, unmatched: open.values().next().value };
}

function splitError(layout: Layout, contact: Contact, ours: readonly Piece[], theirs: readonly Piece[]): RuleError {
  const pathOf = (step: Contact, side: 'a' | 'b'): number[] => [
    ...(step.up ? pathOf(step.up, side) : firstPaths(layout).get(step[side].child.parentType)!),
    step[side].child.id,
  ];
  const name = (side: 'a' | 'b'): string => describePath(pathOf(contact, side), contact[side].child.type);
  const stray = ours.find(({ key }) => !theirs.some((piece) => piece.key === key))!;
  const fault =
    `its face ${contact.a.face} is face ${contact.b.face} of ${name('b')}, but the two cut it differently: ` +
    `face ${stray.face} of its ${describeChild(stray.child)} has no match among the neighbour's children.`;
  return new RuleError(layout.rule.name, "faces split as their neighbours' do", name('a'), fault);
}
