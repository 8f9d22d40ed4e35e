import type { Group } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { items, type TextBuffer } from './chunks.js';
import { positiveOrders } from './flat/corner-orders.js';
import { taggedFaces } from './flat/faces.js';
import { FlatMesh } from './flat/flat-mesh.js';
import { pointMaps } from './flat/periodic.js';
import { elementsByGroup, pointsByGroup, type Selection } from './flat/selections.js';
import { thinElements } from './flat/thin-elements.js';
import type { FilePart, MeshWriter } from './mesh-writer.js';

type Entry = (out: TextBuffer, item: number) => void;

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

/** The JSON mesh that `meshDataFromJson` reads. */
export const jsonWriter: MeshWriter = {
  name: 'json',
  extensions: ['.json'],
  holdsHangingNodes: false,
  encode(cells, options) {
    const mesh = new FlatMesh(cells, { ...options, quality: false }, { name: 'json', lacks: ['fields'] });
    const orders = positiveOrders();
    const points = new Float64Array(8);
    const faces = taggedFaces(mesh);
    const kinds: [key: string, selections: Map<Group, Selection>, write: Entry][] = [
      ['cells', elementsByGroup(mesh, mesh), (out, cell) => out.number(mesh.firstCell + cell)],
      [
        'faces',
        elementsByGroup(mesh, faces),
        (out, face) => addNumbers(out, points, 0, faces.pointsAt(face, orders, points)),
      ],
      ['vertices', pointsByGroup(mesh, thinElements(mesh)), (out, point) => out.number(point)],
    ];
    const groups = cells.mesh.groups.flatMap((group) =>
      kinds
        .filter(([, selections]) => selections.has(group))
        .map(([key, selections, write]) => {
          const { members, before } = selections.get(group)!;
          const head = `{ "name": ${JSON.stringify(group.name)}, "tag": ${group.tag}, "${key}": `;
          return [head, ...list(members.length, before, (out, i) => write(out, members[i]!)), ' }'];
        }),
    );
    const maps = pointMaps(mesh).map(({ pairs, before }) =>
      list(pairs.length, before, (out, i) => addNumbers(out, pairs[i]!, 0, 2)),
    );
    return [
      '{\n"vertices": ',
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
