import {
  type CompleteRule,
  describePath,
  type ElementFace,
  type ElementScheme,
  type FaceElement,
  type Gluing,
  InputError,
} from '@coppice/scheme';
import { gluingsBetween } from './corner-orders.js';
import { faceShapeOf } from './gluings.js';
import type { LawFailure } from './report.js';

type Fault = Omit<LawFailure, 'law'>;

/** Two elements of two trees that share a face, and how the roots' faces are glued. */
interface Meeting {
  readonly ours: ElementFace;
  readonly theirs: ElementFace;
  readonly glued: { readonly ourFace: number; readonly theirFace: number; readonly gluing: Gluing };
}

/** Numbers the types so that two get the same number if they differ in their curve alone, at every level. */
function kindsOf({ types, children }: CompleteRule): number[] {
  const numbered = (keys: string[]): number[] => keys.map((key) => keys.indexOf(key));
  for (let kinds = numbered(types.map(({ shape, corners }) => `${shape} ${corners.join('')}`)); ;) {
    const rows = children.map((row) => row.map(([subcube, type]) => `${subcube}:${kinds[type]}`).sort());
    const finer = numbered(rows.map((row, type) => `${kinds[type]} ${row.join()}`));
    if (finer.every((kind, type) => kind === kinds[type])) return kinds;
    kinds = finer;
  }
}

const wholeFaces = (scheme: ElementScheme): FaceElement[] =>
  scheme.shape.faces.map((_, face) => scheme.boundaryFace(scheme.root(), face));

/** All ways to glue the two roots so that each edge of the face is cut into as many parts on both sides. */
function rootMeetings(scheme: ElementScheme, other: ElementScheme): Meeting[] {
  const targets = wholeFaces(other);
  return wholeFaces(scheme).flatMap((whole, ourFace) =>
    targets.flatMap(({ splits }, theirFace) =>
      gluingsBetween(scheme, ourFace, other, theirFace).flatMap((gluing) => {
        if (splits.join() !== scheme.transformFace(whole, gluing).splits.join()) return [];
        const ours = { element: scheme.root(), face: ourFace };
        return { ours, theirs: { element: other.root(), face: theirFace }, glued: { ourFace, theirFace, gluing } };
      }),
    ),
  );
}

/**
 * The coarsest element of `scheme` that cuts a face otherwise than its neighbour in a tree of `other`. How two
 * neighbours cut their face depends on their kinds alone, so a finite search covers every level.
 */
export function faceDisagreement(scheme: ElementScheme, other: ElementScheme): Fault | undefined {
  const meetings = rootMeetings(scheme, other);
  if (meetings.length === 0) return splitsDisagreement(scheme, other);
  const [ourKinds, theirKinds] = [kindsOf(scheme.rule), kindsOf(other.rule)];
  const seen = new Set<string>();
  for (const { ours, theirs, glued } of meetings) {
    const { ourFace, theirFace, gluing } = glued;
    const sides = [ourKinds[ours.element.type], ours.face, theirKinds[theirs.element.type], theirs.face];
    const key = [ourFace, theirFace, gluing.orientation, gluing.sign, ...sides].join();
    if (seen.has(key) || ours.element.level >= Math.min(scheme.maxLevel, other.maxLevel)) continue;
    seen.add(key);

    for (const [index, element] of scheme.childrenAtFace(ours.element, ours.face).entries()) {
      const face = scheme.faceChildFace(ours.element, ours.face, index);
      try {
        const across = other.extrudeFace(scheme.transformFace(scheme.boundaryFace(element, face), gluing), theirFace);
        meetings.push({ ours: { element, face }, theirs: across, glued });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const path = Array.from({ length: element.level }, (_, level) => scheme.ancestorId(element, level + 1));
        const glue = `root face ${ourFace} is glued to face ${theirFace} of a tree of ${other.name}`;
        const turn = `orientation ${gluing.orientation} and sign ${gluing.sign}`;
        const cause = `if ${glue} with ${turn}, no element there has the corners of this one's face ${face}.`;
        return { where: describePath(path, element.type), cause };
      }
    }
  }
  return undefined;
}

/** For two schemes whose roots cannot be glued at all. That is a fault only if they have a face shape in common. */
function splitsDisagreement(scheme: ElementScheme, other: ElementScheme): Fault | undefined {
  const cut = ({ faceShape, splits }: FaceElement): string =>
    faceShape === 'line' ? `into ${splits[0]}` : `${splits[0]} × ${splits[1]}`;
  for (const [face, whole] of wholeFaces(scheme).entries()) {
    const alike = wholeFaces(other).filter((_, theirs) => faceShapeOf(other.shape, theirs) === whole.faceShape);
    if (alike.length === 0) continue;
    const theirs = `${other.name} cuts such faces ${[...new Set(alike.map(cut))].join(' or ')}`;
    const cause = `its face ${face}, a ${whole.faceShape}, is cut ${cut(whole)}, but ${theirs}. Their trees cannot share a face.`;
    return { where: describePath([], scheme.rule.rootType), cause };
  }
  return undefined;
}
