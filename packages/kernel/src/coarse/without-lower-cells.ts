import { SHAPES } from '@coppice/scheme';
import { sequence } from './parts/sorted.js';
import { meshDataOf, selectTrees } from './parts/submesh.js';
import { checkMeshData } from './topology/check-data.js';
import { dimensionOf, type MeshData } from './topology/mesh-data.js';

/** @internal The cells of a mesh's highest dimension, with a note if there were others. */
export function withoutLowerCells(data: MeshData): MeshData {
  const dimension = dimensionOf(data);
  const trees = sequence(0, data.shapes.length);
  const kept = trees.filter((cell) => SHAPES[data.shapes[cell]!]?.dimension === dimension);
  if (kept.length === trees.length) return data;
  checkMeshData(data);
  const vertexNumbers = sequence(0, data.vertices.length / 3);
  const treeTypes = new Uint8Array(trees.length);
  const whole = { dimension, data, trees, treeTypes, vertexNumbers, vertexClasses: vertexNumbers };
  const rest = meshDataOf(selectTrees(whole, kept));
  const count = trees.length - kept.length;
  const cells = count === 1 ? '1 shell or beam is' : `${count} shells or beams are`;
  const message = `${data.source ?? 'The mesh'}: ${cells} left out, and the cells of dimension ${dimension} remain.`;
  return {
    ...rest,
    groups: (rest.groups ?? []).filter((group) => !(group.ofCells && group.dimension < dimension)),
    notes: [...(data.notes ?? []), { kind: 'loss', code: 'cells-dropped', message }],
  };
}
