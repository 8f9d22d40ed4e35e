import { createMesh, meshFields, nodeField, uniform, type Field, type NodeField } from '@coppice/facade';
import type { CellMesh, Locations, MeshData, Nodes } from '@coppice/kernel';
import { lagrangeBasis } from '@coppice/scheme';
import { boundsOf, diagonalOf, onAllRanks, orderOf } from './file-cells.js';
import { pickAtCells } from './pick-values.js';

/** Two meshes of one domain differ where they cut a curved boundary: by up to these shares of the largest cell. */
const OVERHANGS = [1e-4, 1e-3, 0.01, 0.04, 0.2];
/** And their boxes by up to this share of the diagonal. */
const BOX_TOLERANCE = 0.05;

function haveOneBox(source: CellMesh, target: CellMesh, slack: number): boolean {
  const box = boundsOf(source.points().coordinates());
  const ours = boundsOf(target.points().coordinates()).map((bound, i) => (i < 3 ? bound : -bound));
  return target.communicator
    .allReduce(ours, 'min')
    .every((bound, i) => Math.abs((i < 3 ? bound : -bound) - box[i]!) <= slack + BOX_TOLERANCE * diagonalOf(box));
}

/** Looks further and further out for the points that are still missing, so that each gets a cell near to it. */
function locateNear(source: CellMesh, points: Float64Array, slack: number): Locations {
  const found = source.locate(points);
  let largest = 0;
  source.forEachCell(({ h }) => void (largest = Math.max(largest, h)));
  for (const share of OVERHANGS) {
    const missing = found.cells.map((_, point) => point).filter((point) => found.cells[point]! < 0);
    if (missing.length === 0) break;
    const places = new Float64Array(3 * missing.length).map((_, at) => points[3 * missing[(at / 3) | 0]! + (at % 3)]!);
    const again = source.locate(places, { tolerance: slack + share * largest });
    missing.forEach((point, i) => {
      found.cells[point] = again.cells[i]!;
      found.reference.set(again.reference.subarray(3 * i, 3 * i + 3), 3 * point);
    });
  }
  return found;
}

function evaluate({ nodes, components, values }: NodeField, { cells, reference }: Locations): Float64Array {
  const shapes = nodes.cells.shapeIds();
  const found = new Float64Array(cells.length * components);
  const weights = new Float64Array(27);
  cells.forEach((cell, point) => {
    const basis = lagrangeBasis(shapes[cell]!, nodes.order);
    basis.values(reference[3 * point]!, reference[3 * point + 1]!, reference[3 * point + 2]!, weights);
    for (let k = 0; k < basis.count; k++) {
      const from = components * nodes.cellNodes[nodes.cellStarts[cell]! + k]!;
      for (let i = 0; i < components; i++) found[point * components + i]! += weights[k]! * values[from + i]!;
    }
  });
  return found;
}

/**
 * The data of another mesh at these nodes, and at the centres of their cells. Undefined if that mesh has another
 * domain. Each rank searches all of it. Collective.
 */
export function interpolate(data: MeshData, nodes: Nodes, slack: number): Field[] | undefined {
  const { cells } = nodes;
  const source = uniform(createMesh({ ...data, groups: [] }, { periodic: false }));
  if (source.mesh.dimension !== cells.mesh.dimension || !haveOneBox(source, cells, slack)) return undefined;
  const { cellData = [], pointData = [] } = data;
  const atNodes = locateNear(source, pointData.length > 0 ? nodes.coordinates() : new Float64Array(), slack);
  const atCentres = locateNear(source, cellData.length > 0 ? cells.centres() : new Float64Array(), slack);
  if (!onAllRanks(cells.communicator, !atNodes.cells.includes(-1) && !atCentres.cells.includes(-1))) return undefined;
  const onPoints = meshFields(source, { order: orderOf(data) }).filter((field) => field.nodes !== undefined);
  return [
    ...pickAtCells(cells, cellData, atCentres.cells),
    ...onPoints.map((field) => nodeField(nodes, field.name, evaluate(field, atNodes), field.components)),
  ];
}
