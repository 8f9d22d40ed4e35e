import { createMesh, uniform, type Cell as ForestCell, type MeshData } from '@coppice/facade/browser';
import { named } from '@coppice/io';
import { InputError } from '@coppice/scheme';
import {
  dimensionOf,
  facesOf,
  freeName,
  keyOf,
  pick,
  type Cell,
  type Draft,
  type Group,
  type Member,
  type Vertex,
} from './draft.js';
import { nameOf, tellerOf, type ComposeOptions, type Part } from './part.js';
import { arraysOf, readDraft } from './read-draft.js';
import { writeDraft } from './write-draft.js';

function cellsOfRegion(draft: Draft, name: string): Cell[] {
  const regions = draft.groups.filter(({ head }) => head.ofCells).map(({ head }) => head.name);
  if (regions.includes(name)) return draft.cells.filter((cell) => cell.regions.some(({ head }) => head.name === name));
  const known = regions.length === 0 ? 'It has none' : `It has ${named('region', regions)}`;
  throw new InputError(`${nameOf(draft)} has no region "${name}". ${known}.`);
}

/** The faces that the kept cells share with the others. */
function cutFaces(draft: Draft, kept: ReadonlySet<Cell>, dimension: number): Member[] {
  const facesIn = (isKept: boolean): Vertex[][] =>
    draft.cells.filter((cell) => cell.shape.dimension === dimension && kept.has(cell) === isKept).flatMap(facesOf);
  const others = new Set(facesIn(false).map(keyOf));
  return facesIn(true)
    .filter((corners) => others.has(keyOf(corners)))
    .map((corners) => ({ corners }));
}

/** Tells whether some cells have an entity. Middle nodes count as vertices. */
function entityTest(cells: readonly Cell[], { middles }: Draft): (corners: readonly Vertex[]) => boolean {
  const keys = new Set<string>();
  for (const cell of cells) {
    for (const { corners } of cell.shape.entities) {
      const key = keyOf(pick(cell, corners));
      keys.add(key);
      if (middles.has(key)) keys.add(keyOf([middles.get(key)!.vertex]));
    }
  }
  return (corners) => keys.has(keyOf(corners));
}

/**
 * The cells of a region, or those that pass a test, as a mesh of their own. The faces that are laid open become the
 * group "cut". To make a hole, let the test pass the cells round it.
 */
export function extractRegion(
  part: Part,
  keep: string | ((cell: ForestCell) => boolean),
  options: ComposeOptions = {},
): MeshData {
  const tell = tellerOf(options);
  const data = arraysOf(part, tell);
  const draft = readDraft(data);
  const cells = typeof keep === 'string' ? cellsOfRegion(draft, keep) : [];
  if (typeof keep !== 'string')
    uniform(createMesh(data)).forEachCell((cell) => void (keep(cell) && cells.push(draft.cells[cell.index]!)));
  if (cells.length === 0) throw new InputError(`${nameOf(data)}: no cell passes the test, so no mesh would be left.`);

  const kept = new Set(cells);
  const dimension = dimensionOf({ ...draft, cells });
  const isLeft = entityTest(cells, draft);
  for (const group of draft.groups) {
    const members = group.head.dimension < dimension ? group.members.filter(({ corners }) => isLeft(corners)) : [];
    // A face whose cell has gone stays, as a face of the cell across it.
    group.members = members.map((member) =>
      member.owner && kept.has(member.owner) ? member : { corners: member.corners },
    );
  }
  const cut: Group = {
    head: { name: freeName(draft.groups, 'cut'), dimension: dimension - 1, ofCells: false },
    members: cutFaces(draft, kept, dimension),
  };
  const result = writeDraft({ ...draft, cells, groups: [...draft.groups, cut] });
  const gone = draft.groups
    .map(({ head }) => head.name)
    .filter((name) => !result.groups!.some((group) => group.name === name));
  if (gone.length > 0) tell('remark', 'group-emptied', `${nameOf(data)}: nothing is left of ${named('group', gone)}`);
  if ((result.periodic?.length ?? 0) < draft.periodic.length)
    tell(
      'loss',
      'periodic-dropped',
      `${nameOf(data)}: a periodic side is cut away, so the side that it was joined to is open`,
    );
  return result;
}
