import type { Nodes, NumberArray } from '@coppice/kernel';
import { SHAPES, lagrangeBasis } from '@coppice/scheme';
import { zerosLike, type CheckedField } from '../field-values.js';
import type { FlatMesh } from './flat-mesh.js';

/** For each node of order 2 of a shape, the nodes of another order that make its value, with their weights. */
function weightsAtMiddles(shapeId: number, order: number): { node: number; weight: number }[][] {
  const { count, points } = lagrangeBasis(shapeId, 2);
  const basis = lagrangeBasis(shapeId, order);
  const weights = new Float64Array(basis.count);
  return Array.from({ length: count }, (_, i) => {
    basis.values(points[3 * i]!, points[3 * i + 1]!, points[3 * i + 2]!, weights);
    // Leaving out the zeros keeps a gap in the data, NaN, from spreading.
    return Array.from(weights, (weight, node) => ({ node, weight })).filter(({ weight }) => Math.abs(weight) > 1e-14);
  });
}

/** Gives each point that is not `known` its value in the first cell that has it, which is the same on any number of ranks. */
function interpolate(mesh: FlatMesh, field: CheckedField, known: Uint8Array, out: NumberArray): void {
  const { values, components } = field;
  const nodes = field.nodes!;
  const { cellStarts, cellNodes } = mesh.points;
  const byShape: ReturnType<typeof weightsAtMiddles>[] = [];
  for (let cell = 0; cell < mesh.count; cell++) {
    const rows = (byShape[mesh.shapeAt(cell)] ??= weightsAtMiddles(mesh.shapeAt(cell), nodes.order));
    for (let at = cellStarts[cell]!; at < cellStarts[cell + 1]!; at++) {
      const point = cellNodes[at]!;
      if (known[point] !== 0) continue;
      known[point] = 1;
      for (const { node, weight } of rows[at - cellStarts[cell]!]!) {
        const from = nodes.cellNodes[nodes.cellStarts[cell]! + node]! * components;
        for (let i = 0; i < components; i++) out[point * components + i]! += weight * values[from + i]!;
      }
    }
  }
}

/** A hanging corner is also a coarse cell's middle node, and that cell's rank may have no cell with the corner. Collective. */
function fetchCorners(points: Nodes, components: number, known: Uint8Array, values: NumberArray): void {
  const [sums, counts] = [Float64Array.from(values), Float64Array.from(known)];
  points.sum(sums);
  points.sum(counts);
  for (let point = 0; point < points.count; point++) {
    if (known[point] !== 0 || counts[point] === 0) continue;
    known[point] = 1;
    for (let at = point * components; at < (point + 1) * components; at++) values[at] = sums[at]! / counts[point]!;
  }
}

/** A node field at the points that this rank writes. Where it has no node, it is interpolated. Collective. */
export function atPoints(mesh: FlatMesh, field: CheckedField): NumberArray {
  const { values, components } = field;
  const nodes = field.nodes!;
  const { cellStarts, cellNodes, count, order } = mesh.points;
  // Nodes of any order list a cell's corners first, and those of order 2 then its edges.
  const hasAll = order === 1 || nodes.order === 2;
  const picked = hasAll ? zerosLike(values, count * components) : new Float64Array(count * components);
  const known = new Uint8Array(hasAll ? 0 : count);
  for (let cell = 0; cell < mesh.count; cell++) {
    const end = hasAll ? cellStarts[cell + 1]! : cellStarts[cell]! + SHAPES[mesh.shapeAt(cell)]!.corners.length;
    for (let at = cellStarts[cell]!, from = nodes.cellStarts[cell]!; at < end; at++, from++) {
      const node = nodes.cellNodes[from]!;
      for (let i = 0; i < components; i++) picked[cellNodes[at]! * components + i] = values[node * components + i]!;
      if (!hasAll) known[cellNodes[at]!] = 1;
    }
  }
  if (!hasAll) {
    if (mesh.cells.communicator.size > 1) fetchCorners(mesh.points, components, known, picked);
    interpolate(mesh, field, known, picked);
  }
  return picked.subarray(0, mesh.pointCount * components);
}
