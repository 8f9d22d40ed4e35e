import { cellField, nodeField, type CellField, type NodeField } from '@coppice/facade';
import type { CellMesh, DataArray, Nodes } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { CARRIERS } from './match-cells.js';

/** By the dimension of an entity and then of its parts: their weights at its middle, as in serendipity elements. */
const MIDDLE_WEIGHTS = [[], [1 / 2], [-1 / 4, 1 / 2], [-1 / 4, 1 / 4, 0]];

/** By shape and node of order 2: the earlier nodes that give its value, and their weights. */
const STENCILS = SHAPES.map(({ id, entities }) => {
  const carriers = CARRIERS[id]!.map((entity) => entities[entity]!);
  return carriers.map(({ dimension, corners }) =>
    carriers.flatMap((part, node) =>
      part.dimension < dimension && part.corners.every((corner) => corners.includes(corner))
        ? [{ node, weight: MIDDLE_WEIGHTS[dimension]![part.dimension]! }]
        : [],
    ),
  );
});

function pickRows({ components, values }: DataArray, rows: Int32Array): Float64Array {
  const picked = new Float64Array(rows.length * components);
  for (let row = 0; row < rows.length; row++) {
    for (let i = 0; i < components && rows[row]! >= 0; i++)
      picked[row * components + i] = values[rows[row]! * components + i]!;
  }
  return picked;
}

/** Fields in which each cell has the values of its row. */
export const pickAtCells = (cells: CellMesh, arrays: readonly DataArray[], rows: Int32Array): CellField[] =>
  arrays.map((array) => cellField(cells, array.name, pickRows(array, rows), array.components));

/** Fields in which each node has the values of its row. A middle node whose row is -1 is interpolated. Collective. */
export function pickAtNodes(nodes: Nodes, arrays: readonly DataArray[], rows: Int32Array): NodeField[] {
  const fields = arrays.map((array) => nodeField(nodes, array.name, pickRows(array, rows), array.components));
  const { cellStarts, cellNodes } = nodes;
  const known = Uint8Array.from(rows, (row) => Number(row >= 0));
  if (known.includes(0)) {
    nodes.cells.forEachCell(({ index, shapeId }) => {
      for (let first = cellStarts[index]!, at = first; at < cellStarts[index + 1]!; at++) {
        const middle = cellNodes[at]!;
        if (known[middle] === 1) continue;
        known[middle] = 1;
        for (const { node, weight } of STENCILS[shapeId]![at - first]!) {
          for (const { components, values } of fields) {
            for (let i = 0; i < components; i++)
              values[middle * components + i]! += weight * values[cellNodes[first + node]! * components + i]!;
          }
        }
      }
    });
  }
  for (const { values } of fields) nodes.share(values);
  return fields;
}
