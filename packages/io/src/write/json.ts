import type { Group } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { items, type TextBuffer } from './chunks.js';
import { positiveOrders } from './flat/corner-orders.js';
import { taggedFaces } from './flat/faces.js';
import { FlatMesh } from './flat/flat-mesh.js';
import { pointMaps } from './flat/periodic.js';
import { elementsByGroup, type Selection } from './flat/selections.js';
import { thinElements } from './flat/thin-elements.js';
import type { FilePart, MeshWriter } from './mesh-writer.js';

type Entry = (out: TextBuffer, item: number) => void;
/** The groups that list one kind of member under one key. */
type Kind = [key: string, selections: Map<Group, Selection>, write: Entry];

/** A list with this rank's `count` entries, which come after `before` others. */
function list(count: number, before: number, write: Entry): FilePart[] {
  return ['[', items(count, (out, item) => write(out.text(before + item > 0 ? ',\n' : '\n'), item)), '\n]'];
}

function addNumbers(out: TextBuffer, numbers: ArrayLike<number>, from: number, count: number): void {
  for (let i = 0; i < count; i++) out.text(i === 0 ? '[' : ', ').number(numbers[from + i]!);
  out.text(']');
}

const separated = (entries: readonly FilePart[][]): FilePart[] =>
  entries.flatMap((parts, i) => [i > 0 ? ',\n' : '\n', ...parts]);

function groupEntries(mesh: FlatMesh): FilePart[][] {
  const { groups, data } = mesh.cells.mesh;
  const orders = positiveOrders();
  const points = new Float64Array(4);
  const [faces, thin] = [taggedFaces(mesh), thinElements(mesh)];
  const cellNumber: Entry = (out, cell) => out.number(mesh.firstCell + cell);
  const kinds: Kind[] = [
    ['cells', elementsByGroup(mesh, mesh), cellNumber],
    ...[faces, ...thin].map((elements): Kind => {
      const isVertex = elements !== faces && elements.dimension === 0;
      const write: Entry = (out, element) => {
        const count = elements.pointsAt(element, orders, points);
        if (isVertex) out.number(points[0]!);
        else addNumbers(out, points, 0, count);
      };
      return [elements === faces ? 'faces' : isVertex ? 'vertices' : 'edges', elementsByGroup(mesh, elements), write];
    }),
  ];
  return groups.flatMap((group, place) =>
    kinds
      .filter(([, selections]) => selections.has(group))
      .map(([key, selections, write]) => {
        const { members, before } = selections.get(group)!;
        const entries = (each: Entry): FilePart[] => list(members.length, before, (out, i) => each(out, members[i]!));
        const { oriented, owners, side, span } = data.groups![place]!;
        const head = Object.entries({ name: group.name, tag: group.tag, oriented, side, span })
          .filter(([, value]) => value !== undefined)
          .map(([name, value]) => `"${name}": ${JSON.stringify(value)}, `);
        // Between solids a face's direction tells its cell. Shells may branch, or face different ways.
        const needsOwners = key === 'faces' && owners !== undefined && mesh.dimension < 3;
        const cells = needsOwners
          ? [', "owners": ', ...entries((out, face) => cellNumber(out, faces.cellAt(face)))]
          : [];
        return [`{ ${head.join('')}"${key}": `, ...entries(write), ...cells, ' }'];
      }),
  );
}

/** The JSON mesh that `meshDataFromJson` reads. */
export const jsonWriter: MeshWriter = {
  name: 'json',
  extensions: ['.json'],
  holdsHangingNodes: false,
  encode(cells, options) {
    const mesh = new FlatMesh(cells, { ...options, quality: false }, { name: 'json', lacks: ['fields'] });
    const orders = positiveOrders();
    const points = new Float64Array(8);
    const groups = groupEntries(mesh);
    const maps = pointMaps(mesh).map(({ pairs, before }) =>
      list(pairs.length, before, (out, i) => addNumbers(out, pairs[i]!, 0, 2)),
    );
    return [
      `{\n${cells.mesh.data.oriented ? '"oriented": true,\n' : ''}"vertices": `,
      ...list(mesh.pointCount, mesh.firstPoint, (out, point) => addNumbers(out, mesh.coordinates, 3 * point, 3)),
      ',\n"cells": ',
      ...list(mesh.count, mesh.firstCell, (out, cell) => {
        out.text('{ "shape": "').text(SHAPES[mesh.shapeAt(cell)]!.name).text('", "vertices": ');
        addNumbers(out, points, 0, mesh.pointsAt(cell, orders, points));
        out.text(' }');
      }),
      ',\n"groups": [',
      ...separated(groups),
      '\n],\n"periodic": [',
      ...separated(maps),
      '\n]\n}\n',
    ];
  },
};
