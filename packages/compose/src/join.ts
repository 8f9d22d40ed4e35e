import { named } from '@coppice/io';
import { entryOf } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { middlesFrom, type Draft, type Group } from './draft.js';
import { nameOf, type Tell } from './part.js';

function joinFields(parts: readonly Draft[], kind: 'cellFields' | 'pointFields', tell: Tell): Map<string, number> {
  const fields = new Map<string, number>();
  for (const part of parts) {
    for (const [name, components] of part[kind]) {
      if (entryOf(fields, name, () => components) !== components)
        throw new InputError(
          `${nameOf(part)}: the field "${name}" has ${components} components, and ${fields.get(name)} in an earlier part. Rename one.`,
        );
    }
  }
  for (const part of parts) {
    const lacking = [...fields.keys()].filter((name) => !part[kind].has(name));
    if (lacking.length > 0)
      tell('loss', 'field-missing', `${nameOf(part)} lacks ${named('field', lacking)}, so the values there are NaN`);
  }
  return fields;
}

/** For each group, the first of its name and kind, which takes its members. A tag that another name has is given up. */
function joinGroups(parts: readonly Draft[], tell: Tell): Map<Group, Group> {
  const [byName, nameOfTag, joined] = [new Map<string, Group>(), new Map<string, string>(), new Map<Group, Group>()];
  const renumbered: string[] = [];
  for (const group of parts.flatMap(({ groups }) => groups)) {
    const { tag, ...untagged } = group.head;
    const { name, dimension, ofCells, side } = untagged;
    const first = entryOf(byName, JSON.stringify([name, dimension, ofCells, side]), () => group);
    joined.set(group, first);
    if (first !== group) for (const member of group.members) first.members.push(member);
    const isTaken =
      first === group && tag !== undefined && entryOf(nameOfTag, `${dimension} ${tag}`, () => name) !== name;
    if (isTaken) group.head = untagged;
    if (isTaken || (tag !== undefined && tag !== first.head.tag)) renumbered.push(name);
  }
  if (renumbered.length > 0)
    tell(
      'remark',
      'renumbered',
      `The parts number their groups differently, so ${named('group', renumbered)} got other tags`,
    );
  return joined;
}

/** The parts as one mesh, with the groups and the fields of one name joined. */
export function joinDrafts(parts: readonly Draft[], tell: Tell): Draft {
  const groups = joinGroups(parts, tell);
  const cells = parts.flatMap((part) => part.cells);
  for (const cell of cells) cell.regions = [...new Set(cell.regions.map((region) => groups.get(region)!))];
  return {
    source: parts.map(nameOf).join(' + '),
    oriented: parts.some(({ oriented }) => oriented),
    cells,
    groups: [...new Set(groups.values())],
    middles: middlesFrom(parts.flatMap(({ middles }) => [...middles.values()])),
    periodic: parts.flatMap(({ periodic }) => periodic),
    cellFields: joinFields(parts, 'cellFields', tell),
    pointFields: joinFields(parts, 'pointFields', tell),
    notes: parts.flatMap(({ notes }) => notes),
  };
}
