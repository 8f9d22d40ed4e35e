import type { DataArray, MeshData } from '@coppice/kernel';
import { checkField } from '../checks.js';
import { metricDimension } from '../model/model.js';
import type { Remeshed } from '../options.js';
import { Triangulation } from './triangulation.js';

/** A smaller share of a simplex is round-off. */
const SLIVER = 1e-11;

/** Simplices in the weights of another one, 4 for each of 4 corners, one for each depth of `shareInside`. */
const pieces = new Float64Array(16 * 20);

/**
 * The share of a simplex in which no weight is negative. An edge that crosses a face of the other simplex is cut there,
 * which parts the volume in the same ratio as the edge. That holds in any dimension, and needs no coordinates.
 */
function shareInside(size: number, at: number): number {
  let face = -1;
  let inner = 0;
  let outer = 0;
  for (let i = 0; i < size; i++) {
    let high = 0;
    let low = 0;
    for (let k = 1; k < size; k++) {
      if (pieces[at + 4 * k + i]! > pieces[at + 4 * high + i]!) high = k;
      if (pieces[at + 4 * k + i]! < pieces[at + 4 * low + i]!) low = k;
    }
    if (pieces[at + 4 * low + i]! >= -1e-13) continue;
    if (!(pieces[at + 4 * high + i]! > 1e-13)) return 0;
    if (face >= 0) continue;
    face = i;
    inner = at + 4 * high;
    outer = at + 4 * low;
  }
  if (face < 0) return 1;
  const t = pieces[inner + face]! / (pieces[inner + face]! - pieces[outer + face]!);
  let share = 0;
  for (let half = 0; half < 2; half++) {
    pieces.copyWithin(at + 16, at, at + 16);
    const moved = 16 + (half === 0 ? outer : inner);
    for (let i = 0; i < size; i++)
      pieces[moved + i] = i === face ? 0 : pieces[inner + i]! + t * (pieces[outer + i]! - pieces[inner + i]!);
    share += (half === 0 ? t : 1 - t) * shareInside(size, at + 16);
  }
  return share;
}

/** Arrays in which each row is a copy of its origin's, if it has one. */
const copied = (arrays: readonly DataArray[], origins: Int32Array): DataArray[] =>
  arrays.map(({ name, components, values }) => ({
    name,
    components,
    values: new Float64Array(origins.length * components).map(
      (_, at) => values[origins[Math.floor(at / components)]! * components + (at % components)] ?? NaN,
    ),
  }));

function atVertices(old: Triangulation, arrays: readonly DataArray[], { mesh, vertexOrigins }: Remeshed): DataArray[] {
  const carried = copied(arrays, vertexOrigins);
  vertexOrigins.forEach((origin, vertex) => {
    if (origin >= 0) return;
    const simplex = old.locate(mesh.vertices, 3 * vertex);
    arrays.forEach(({ values, components }, i) =>
      old.interpolate(simplex, values, components, carried[i]!.values, vertex * components),
    );
  });
  return carried;
}

/** On a curved surface, cells overlap in projection. Those of the far side of a thin body must not count. */
function liesAlong(old: Triangulation, other: number, now: Triangulation, simplex: number): boolean {
  if (old.size !== 3) return true;
  const [a, b] = [old.edgesOf(other), now.edgesOf(simplex)];
  const dot = (i: number, j: number): number => a[i]! * b[j]! + a[i + 1]! * b[j + 1]! + a[i + 2]! * b[j + 2]!;
  return dot(0, 0) * dot(3, 3) - dot(0, 3) * dot(3, 0) > 0.5 * old.contentOf(other) * now.contentOf(simplex);
}

function atCells(old: Triangulation, arrays: readonly DataArray[], result: Remeshed): DataArray[] {
  const { mesh, cellOrigins, keptCells } = result;
  const carried = copied(arrays, cellOrigins);
  const now = new Triangulation(mesh);
  const { size } = now;
  const isSurface = size === 3 && metricDimension(mesh) === 3;
  const covered = new Float64Array(mesh.shapes.length);
  for (let simplex = 0; simplex < now.count; simplex++) {
    const cell = now.cellOf[simplex]!;
    if (cell < keptCells) continue;
    const content = now.contentOf(simplex);
    const box = now.boxOf(simplex);
    for (let i = 0; isSurface && i < 6; i++) box[i]! += (i < 3 ? -0.2 : 0.2) * Math.sqrt(content);
    const near = old.near(box);
    for (let n = 0; n < near.length; n++) {
      const other = near.values[n]!;
      for (let k = 0; k < size; k++) {
        old.weigh(other, mesh.vertices, 3 * now.corners[size * simplex + k]!);
        for (let i = 0; i < size; i++) pieces[4 * k + i] = old.weights[i]!;
      }
      const share = shareInside(size, 0);
      if (!(share * content > SLIVER * content) || (isSurface && !liesAlong(old, other, now, simplex))) continue;
      // A running mean leaves a constant exactly as it is.
      const part = (share * content) / (covered[cell]! += share * content);
      for (let a = 0; a < arrays.length; a++) {
        const { values, components } = arrays[a]!;
        const out = carried[a]!.values;
        for (let i = 0, at = cell * components; i < components; i++, at++) {
          const value = values[old.cellOf[other]! * components + i]!;
          out[at] = part === 1 ? value : out[at]! + part * (value - out[at]!);
        }
      }
    }
  }
  return carried;
}

/**
 * The remeshed mesh with the data of its input. Point data is interpolated, which is exact for linear fields. Cell data
 * is averaged over the overlaps of old and new cells, which keeps its bounds, and its integral if the domain is the same.
 */
export function carryData(input: MeshData, result: Remeshed): MeshData {
  const { pointData = [], cellData = [] } = input;
  for (const array of pointData) checkField(array, input.vertices.length / 3, 'vertices');
  for (const array of cellData) checkField(array, input.shapes.length, 'cells');
  if (pointData.length + cellData.length === 0) return result.mesh;
  const old = new Triangulation(input);
  return {
    ...result.mesh,
    ...(pointData.length > 0 && { pointData: atVertices(old, pointData, result) }),
    ...(cellData.length > 0 && { cellData: atCells(old, cellData, result) }),
  };
}
