// What becomes of groups and periodic sides where parts are joined.
import { named } from '@coppice/io';
import { entryOf } from '@coppice/kernel';
import type { Facet } from './contacts.js';
import { centreOf, keyOf, type Draft, type Member, type Vertex } from './draft.js';
import { isSpanning, spreadSets } from './node-sets.js';
import { nameOf, type Tell } from './part.js';
import { place } from './vectors.js';

/** A boundary face faces out of its cell. Inside the mesh it must be told which cell that is. */
export function keepSides(parts: readonly Draft[], facets: readonly Facet[]): void {
  const cellAt = new Map(facets.map(({ corners, cell }) => [keyOf(corners), cell]));
  for (const group of parts.flatMap(({ groups }) => groups).filter(({ head }) => !head.oriented))
    group.members = group.members.map(({ corners, owner }) => ({
      corners,
      owner: owner ?? cellAt.get(keyOf(corners)),
    }));
}

/** A condition on a face that is no longer a boundary changes the physics, so the user hears of it unless they have chosen. */
export function settleInnerFaces(
  { groups }: Draft,
  inner: ReadonlySet<string>,
  choice: 'keep' | 'drop' | undefined,
  tell: Tell,
): void {
  const isInner = ({ corners }: Member): boolean => inner.has(keyOf(corners));
  const concerned = groups.filter(({ members }) => members.some(isInner));
  if (concerned.length === 0 || choice === 'keep') return;
  if (choice === 'drop') {
    for (const group of concerned) group.members = group.members.filter((member) => !isInner(member));
    return;
  }
  const which = named(
    'group',
    concerned.map(({ head }) => head.name),
  );
  const remedy = "Say what is meant by --inner-faces keep or drop; in code, the option 'innerFaces'";
  tell('remark', 'inner-faces-kept', `Faces of ${which} now lie inside the mesh, and stay in their groups. ${remedy}`);
}

/** A member that two parts list is one member now. */
export function withoutRepeats(members: readonly Member[]): Member[] {
  const seen = new Set<string>();
  return members.filter(({ corners, owner }) => owner !== undefined || seen.size < seen.add(keyOf(corners)).size);
}

/** A periodic side that another part covers is no boundary any more, so nothing is joined there. */
export function notePeriodicSides(covered: readonly Facet[], tell: Tell): void {
  const sides = new Map<Draft, Set<Vertex>[]>();
  for (const { part, corners } of covered) {
    const own = entryOf(sides, part, () =>
      part.periodic.flatMap((pairs) => [0, 1].map((end) => new Set(pairs.map((pair) => pair[end]!)))),
    );
    if (!own.some((side) => corners.every((corner) => side.has(corner)))) continue;
    const cause = `its periodic side at ${place(centreOf(corners))} now lies inside the mesh, so the side that it was joined to is open`;
    tell('loss', 'periodic-dropped', `${nameOf(part)}: ${cause}. Join the outer sides by the option 'periodic'`);
    own.length = 0;
  }
}

/** A straight part takes the middle nodes of a curved one that it meets, and so do its sets of nodes. */
export function shareMiddles(parts: readonly Draft[], same: (vertex: Vertex) => Vertex): void {
  const straight = parts.filter(({ middles }) => middles.size === 0).flatMap(({ groups }) => groups.filter(isSpanning));
  if (straight.length === 0) return;
  for (const group of straight) group.members = group.members.map(({ corners }) => ({ corners: corners.map(same) }));
  const middles = parts.flatMap((part) => [...part.middles.values()]);
  spreadSets(
    straight,
    middles.map(({ corners, vertex }) => ({ corners: corners.map(same), vertex: same(vertex) })),
  );
}
