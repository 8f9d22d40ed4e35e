// Sweeps cells through layers into cells of one more dimension. `extrude` and `revolve` say where the layers lie.
import { named } from '@coppice/io';
import { InputError, SHAPES, shapeNamed, type Shape } from '@coppice/scheme';
import {
  checkSize,
  dimensionOf,
  freeName,
  middlesFrom,
  ownerOf,
  pick,
  turnedOver,
  type Cell,
  type Draft,
  type Group,
  type Member,
  type Vertex,
} from './draft.js';
import { isSpanning } from './node-sets.js';
import { nameOf, type Tell } from './part.js';
import { Sweeper, type Path } from './sweeper.js';

const QUAD = shapeNamed('quad');
const shapeWith = (dimension: number, corners: number): Shape =>
  SHAPES.find((shape) => shape.dimension === dimension && shape.corners.length === corners)!;

/** A quad with one corner on the axis would become a solid of seven corners. Two triangles become two pyramids. */
function withoutLoneCorners(draft: Draft, { isFixed }: Path, tell: Tell): Draft {
  const cells = draft.cells.flatMap((cell) => {
    if (cell.shape !== QUAD || cell.corners.filter(isFixed).length !== 1) return cell;
    const halves =
      cell.corners.findIndex(isFixed) % 3 === 0
        ? [
            [0, 1, 3],
            [0, 3, 2],
          ]
        : [
            [0, 1, 2],
            [1, 3, 2],
          ];
    return (cell.successors = halves.map((corners) => ({
      ...cell,
      shape: shapeNamed('triangle'),
      corners: pick(cell, corners),
    })));
  });
  const count = cells.length - draft.cells.length;
  if (count > 0)
    tell(
      'remark',
      'quads-cut',
      `${nameOf(draft)}: ${count} of its quads touch the axis in one corner, and are cut in two`,
    );
  return { ...draft, cells };
}

/** A set of nodes stays one, unless they are corners that stand for faces or for single points. */
function staysNodes(group: Group, dimension: number, middles: ReadonlySet<Vertex>): boolean {
  if (group.members.some(({ corners }) => middles.has(corners[0]!))) return true;
  return isSpanning(group) && (dimension > 1 || group.head.span !== undefined);
}

/** A set of nodes takes all their copies. A node of no cell, such as a reference point, is copied to each layer too. */
function sweepNodes({ head, members }: Group, sweep: Sweeper, middles: ReadonlySet<Vertex>): Group {
  const nodes = members.map(({ corners }) => corners[0]!);
  for (const height of sweep.heights)
    sweep.at(
      nodes.filter((node) => !middles.has(node)),
      height,
    );
  return { head, members: nodes.flatMap((node) => sweep.copiesOf(node)).map((vertex) => ({ corners: [vertex] })) };
}

/** Regions, faces and edges gain a dimension. */
function sweepGroup(
  { head, members }: Group,
  sweep: Sweeper,
  columns: ReadonlyMap<Cell | undefined, readonly Cell[]>,
  goesDown: boolean,
): Group {
  const { span: _, side: __, ...rest } = head;
  const swept = sweep.layers.flatMap((layer) =>
    members.map((member): Member => {
      const { corners } = member;
      const face = sweep.through(corners, layer);
      return {
        corners: goesDown && face.length > 2 ? turnedOver(face) : face,
        owner: columns.get(ownerOf(member))?.[layer],
      };
    }),
  );
  return {
    head: { ...rest, dimension: head.dimension + 1 },
    members: swept.filter(({ corners }) => corners.length > 0),
  };
}

/** Each cell in each layer. The faces at the two ends become the groups "start" and "end". */
export function sweepDraft(given: Draft, path: Path, order: number, tell: Tell): Draft {
  const dimension = dimensionOf(given);
  if (dimension === 3)
    throw new InputError(`${nameOf(given)} has solids. Only lines, quads and triangles can be swept.`);
  const draft = withoutLoneCorners(given, path, tell);
  const sweep = new Sweeper(path);
  checkSize(draft.cells.length * sweep.layers.length);
  const moving = draft.cells.filter(({ corners }) => !corners.every(path.isFixed));
  if (moving.length < draft.cells.length)
    tell(
      'loss',
      'cells-dropped',
      `${nameOf(draft)}: ${draft.cells.length - moving.length} of its cells lie on the axis, and are left out`,
    );

  const groups = new Map(draft.groups.map((group): [Group, Group] => [group, { ...group }]));
  const columns = new Map<Cell | undefined, Cell[]>(moving.map((cell) => [cell, []]));
  const cells = sweep.layers.flatMap((layer) =>
    moving.map((cell) => {
      const corners = sweep.through(cell.corners, layer);
      const [shape, regions] = [
        shapeWith(cell.shape.dimension + 1, corners.length),
        cell.regions.map((region) => groups.get(region)!),
      ];
      return (columns.get(cell)![layer] = {
        shape,
        corners,
        regions,
        values: path.valuesAt(cell.values, sweep.shareAt(layer + 0.5)),
      });
    }),
  );
  const middles = middlesFrom(sweep.middles(draft, order));
  const oldMiddles = new Set(Array.from(draft.middles.values(), ({ vertex }) => vertex));
  for (const [old, group] of groups) {
    const isNodes = staysNodes(old, dimension, oldMiddles);
    Object.assign(group, isNodes ? sweepNodes(old, sweep, oldMiddles) : sweepGroup(old, sweep, columns, path.goesDown));
  }
  if (draft.periodic.some((pairs) => pairs.some(([from, to]) => path.isFixed(from!) !== path.isFixed(to!))))
    tell('loss', 'periodic-dropped', `${nameOf(draft)}: a periodic side touches the axis, and is not joined there`);
  const onAxis = draft.groups.filter((group) => group.members.length > 0 && groups.get(group)!.members.length === 0);
  if (onAxis.length > 0)
    tell(
      'loss',
      'group-emptied',
      `${nameOf(draft)}: ${named(
        'group',
        onAxis.map(({ head }) => head.name),
      )} on the axis would sweep out nothing`,
    );

  const cap = (name: string, height: number): Group => ({
    head: { name: freeName(draft.groups, name), dimension, ofCells: false },
    members: moving
      .filter(({ shape }) => shape.dimension === dimension)
      .map(({ corners }) => ({ corners: sweep.at(corners, height) })),
  });
  return {
    ...draft,
    oriented: draft.oriented && dimension === 1,
    cells,
    groups: [...groups.values(), ...(path.isClosed ? [] : [cap('start', 0), cap('end', sweep.layers.length)])],
    middles,
    periodic: draft.periodic.map((pairs) => [
      ...new Map(
        sweep.heights.flatMap((height) => pairs.map((pair) => sweep.at(pair, height))).map((pair) => [pair[0], pair]),
      ).values(),
    ]),
  };
}
