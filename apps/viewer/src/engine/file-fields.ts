import { SHAPES, type Cell, type CoarseMesh } from '@coppice/facade/browser';
import { entityCentres, lagrangeBasis } from '@coppice/scheme';
import type { ShownField } from './model.js';

/** The weights of a tree's corners at the centre of a cell in it. */
function cornerWeights(shapes: Uint8Array): (cell: Cell) => Float64Array {
  const [point, weights] = [new Float64Array(3), new Float64Array(8)];
  const centres = SHAPES.map(({ id }) => entityCentres(id).slice(-3));
  return (cell) => {
    const centre = centres[cell.shapeId]!;
    cell.treePointAt(centre[0]!, centre[1]!, centre[2]!, point);
    lagrangeBasis(shapes[cell.tree]!, 1).values(point[0]!, point[1]!, point[2]!, weights);
    return weights;
  };
}

/** The file's arrays, read only in the cells that are asked for. Values on points are taken at a cell's centre. */
export function fileFields({ data }: CoarseMesh): ShownField[] {
  const { shapes, cellVertices, cellData = [], pointData = [] } = data;
  const starts = new Int32Array(shapes.length + 1);
  shapes.forEach((shape, tree) => (starts[tree + 1] = starts[tree]! + SHAPES[shape]!.corners.length));
  const weightsAt = cornerWeights(shapes);

  const onCells = cellData.map(({ name, components, values }): ShownField => {
    return { name, components, valuesAt: ({ tree }) => values.subarray(components * tree, components * (tree + 1)) };
  });
  const onPoints = pointData.map(({ name, components, values }): ShownField => {
    const result = new Float64Array(components);
    const valuesAt = (cell: Cell): Float64Array => {
      const weights = weightsAt(cell);
      const first = starts[cell.tree]!;
      result.fill(0);
      for (let at = first; at < starts[cell.tree + 1]!; at++) {
        for (let i = 0; i < components; i++)
          result[i]! += weights[at - first]! * values[components * cellVertices[at]! + i]!;
      }
      return result;
    };
    return { name, components, valuesAt };
  });
  return [...onCells, ...onPoints];
}
