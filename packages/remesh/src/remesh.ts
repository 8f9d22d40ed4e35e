import { checkMeshData, type CoarseMesh, type MeshData } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { runEngine } from './engine/engine.js';
import { CarriedGroups } from './model/carried-groups.js';
import { Curves } from './model/curves.js';
import { Model } from './model/model.js';
import { linkPeriodicSides } from './model/periodic-sides.js';
import { resultOf } from './model/result.js';
import type { Metric, Remeshed, RemeshOptions } from './options.js';

/** A result with a cell of lower quality, or a smaller fraction of unit edges, gets a note. */
const POOR = 0.05;
const FEW_UNIT_EDGES = 0.7;

/**
 * Makes a mesh's triangles or tets fit a metric. Corners, ridges, groups and the boundaries between regions stay, and
 * cells of other shapes pass through. New boundary vertices lie on the input's faces, or, given a `CoarseMesh`, on its
 * geometry. The input is not changed, and the same input gives the same result.
 */
export function remesh(input: MeshData | CoarseMesh, metric: Metric, options: RemeshOptions = {}): Remeshed {
  const [data, geometry] = 'data' in input ? [input.data, input.geometry] : [input, undefined];
  if (!('data' in input)) checkMeshData(data);
  else if (input.treeOffsets !== undefined)
    throw new InputError('A distributed mesh cannot be remeshed. Give the whole one.');
  else if (geometry !== undefined && geometry.description === undefined)
    throw new InputError(
      'Remeshing follows only built-in geometries. Apply a map to the vertices of the result instead.',
    );

  const model = new Model(data, options.keep ?? []);
  const { turns, sides } = linkPeriodicSides(model, options.onNote);
  const groups = new CarriedGroups(model, [...model.groups, ...sides]);
  const curves = geometry && new Curves(model, geometry);
  let tensors = new Float64Array(0);
  const report = runEngine(
    model.mesh,
    {
      source: model.source,
      turns,
      frozenEdges: groups.frozenEdges,
      labelOf: (k, simplex) => groups.labelOf(k, simplex),
      isBent: (k, simplex) => curves?.isBent(k, simplex) ?? false,
      bend: curves?.bend.bind(curves),
      cellLabel: (simplex) => model.cellLabel(simplex),
      vertexLabel: (vertex) => data.vertexLabels?.[vertex] ?? vertex,
      onStart() {
        groups.pinLoneVertices();
        if (model.pinned.includes(1)) tensors = model.mesh.tensors.slice();
        if (data.midVertices === undefined && data.highOrder === undefined) return;
        const message = `${model.source}: the remeshed cells are of first order, so the nodes between corners are left out.`;
        options.onNote?.({ kind: 'loss', code: 'first-order', message });
      },
    },
    metric,
    options,
  );
  if (report.leastQuality < POOR || report.unitEdges < FEW_UNIT_EDGES) {
    const cause = groups.frozenEdges > 0 ? 'what is kept' : 'the boundary';
    const message =
      `${model.source}: ${Math.round(100 * report.unitEdges)} % of the edges have their size, and the worst cell has the quality ` +
      `${report.leastQuality.toPrecision(2)}. The metric may change too fast, or not fit ${cause}.`;
    options.onNote?.({ kind: 'remark', code: 'poor-cells', message });
  }
  return { ...resultOf(model, groups, tensors), report };
}
