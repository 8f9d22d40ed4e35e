import { HighOrderInterpolation, type CellMesh, type CoarseMesh, type DataArray } from '@coppice/kernel';
import { InputError, SHAPES, lagrangeBasis } from '@coppice/scheme';
import { cellField, nodeField, type CellField, type Field, type NodeField } from '../field.js';

/** By the dimension of an entity and then of its parts: their weights at its middle, as in serendipity elements. */
const MIDDLE_WEIGHTS = [[], [1 / 2], [-1 / 4, 1 / 2], [1 / 8, -1 / 4, 1 / 2]];

/** By shape: the entities that carry the nodes of order 2, in their order. */
const NODE_ENTITIES = SHAPES.map(({ entities }) =>
  entities.flatMap((entity, i) => (['vertex', 'line', 'quad', 'hex'].includes(entity.shape) ? [i] : [])),
);

/** Interpolates point data within one tree: with order 2 if the mesh has second-order cells. */
class TreeInterpolation {
  /** Of the last point asked for, by entity of the tree. */
  readonly weights = new Float64Array(27);
  /** By entity of the tree: the vertex in its middle, or -1. */
  readonly vertices = new Int32Array(27);
  /** The entities that take part. */
  count = 0;
  private readonly basisValues = new Float64Array(27);
  private tree = 0;
  private firstMiddle = 0;

  constructor(private readonly mesh: CoarseMesh) {}

  /** Trees must come in ascending order. */
  moveTo(tree: number): void {
    const { data, cellStarts } = this.mesh;
    for (; this.tree < tree; this.tree++) {
      const { entities, corners } = SHAPES[data.shapes[this.tree]!]!;
      this.firstMiddle += entities.length - corners.length;
    }
    const { entities, corners } = SHAPES[data.shapes[tree]!]!;
    this.count = data.midVertices === undefined ? corners.length : entities.length;
    for (let i = 0; i < corners.length; i++) this.vertices[i] = data.cellVertices[cellStarts[tree]! + i]!;
    for (let i = corners.length; i < this.count; i++)
      this.vertices[i] = data.midVertices![this.firstMiddle + i - corners.length]!;
  }

  weigh(point: Float64Array): void {
    const { weights, vertices, basisValues } = this;
    const { shapes, midVertices } = this.mesh.data;
    const { id, entities } = SHAPES[shapes[this.tree]!]!;
    if (midVertices === undefined) return lagrangeBasis(id, 1).values(point[0]!, point[1]!, point[2]!, weights);
    lagrangeBasis(id, 2).values(point[0]!, point[1]!, point[2]!, basisValues);
    weights.fill(0);
    NODE_ENTITIES[id]!.forEach((entity, node) => (weights[entity] = basisValues[node]!));
    // An entity without a vertex hands its weight down to its parts.
    for (let entity = entities.length - 1; entity >= 0; entity--) {
      if (vertices[entity]! >= 0 || weights[entity] === 0) continue;
      const { dimension, corners } = entities[entity]!;
      entities.forEach((part, i) => {
        if (part.dimension < dimension && part.corners.every((corner) => corners.includes(corner)))
          weights[i]! += weights[entity]! * MIDDLE_WEIGHTS[dimension]![part.dimension]!;
      });
      weights[entity] = 0;
    }
  }
}

function fromCellData(cells: CellMesh, { name, components, values }: DataArray): CellField {
  const field = cellField(cells, name, 0, components);
  cells.forEachCell(({ index, tree }) => {
    const from = cells.mesh.localTree(tree) * components;
    for (let i = 0; i < components; i++) field.values[index * components + i] = values[from + i]!;
  });
  return field;
}

function fromPointData(cells: CellMesh, arrays: readonly DataArray[], order = 1): NodeField[] {
  if (arrays.length === 0) return [];
  const nodes = cells.points(order);
  const fields = arrays.map(({ name, components }) => nodeField(nodes, name, 0, components));
  const interpolation = new TreeInterpolation(cells.mesh);
  const { weights, vertices } = interpolation;
  const { mesh } = cells;
  const ofHighOrder =
    mesh.data.highOrder && arrays.map(({ values, components }) => new HighOrderInterpolation(mesh, values, components));
  const known = new Uint8Array(nodes.count);
  const point = new Float64Array(3);
  cells.forEachCell((cell) => {
    interpolation.moveTo(cells.mesh.localTree(cell.tree));
    const { count, points } = lagrangeBasis(cell.shapeId, order);
    for (let own = 0; own < count; own++) {
      const node = nodes.cellNodes[nodes.cellStarts[cell.index]! + own]!;
      if (known[node] === 1) continue;
      known[node] = 1;
      interpolation.weigh(cell.treePointAt(points[3 * own]!, points[3 * own + 1]!, points[3 * own + 2]!, point));
      arrays.forEach(({ components, values }, array) => {
        if (ofHighOrder)
          return ofHighOrder[array]!.valueAt(cell.tree, point, fields[array]!.values.subarray(node * components));
        for (let i = 0; i < interpolation.count; i++) {
          // A gap in the data, NaN, must not spread to the other vertices.
          if (weights[i] === 0) continue;
          for (let k = 0; k < components; k++)
            fields[array]!.values[node * components + k]! += weights[i]! * values[vertices[i]! * components + k]!;
        }
      });
    }
  });
  for (const { values } of fields) nodes.share(values);
  return fields;
}

/**
 * The data that came with the coarse mesh, as fields on any of its forests or transitions. First comes the cell data,
 * where each cell has its tree's value. Then comes the point data, interpolated to `cells.points(order)`.
 * Collective.
 */
export function meshFields(cells: CellMesh, options: { readonly order?: number } = {}): Field[] {
  const { cellData = [], pointData = [] } = cells.mesh.data;
  return [...cellData.map((array) => fromCellData(cells, array)), ...fromPointData(cells, pointData, options.order)];
}

/** One of those fields, by name. Point data wins over cell data of the same name. Collective. */
export function meshField(cells: CellMesh, name: string): Field {
  const { cellData = [], pointData = [], source = 'The mesh' } = cells.mesh.data;
  const [atPoints, atCells] = [pointData, cellData].map((arrays) => arrays.find((array) => array.name === name));
  if (atPoints !== undefined) return fromPointData(cells, [atPoints])[0]!;
  if (atCells !== undefined) return fromCellData(cells, atCells);
  const names = [...cellData, ...pointData].map((array) => array.name);
  const remedy = names.length === 0 ? 'It has no cell or point data' : `Use one of: ${names.join(', ')}`;
  throw new InputError(`${source} has no field "${name}". ${remedy}.`);
}
