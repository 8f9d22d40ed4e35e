import { isCheckpoint, loadCheckpoint, meshFields, saveCheckpoint } from '@coppice/facade';
import type { ModelFormat } from './format.js';

/** A checkpoint that the user names, rather than one that lies beside a solver's file. */
export const checkpointFormat: ModelFormat = {
  holdsForest: true,
  owns: (path, role) => (role === 'input' ? isCheckpoint(path) : /\.coppice$/i.test(path)),
  hangings: ({ cells }) => ('scheme' in cells ? ['transition', 'keep'] : ['keep', 'transition']),
  async open(path, { plugins, communicator, onFile, onNote }) {
    onFile?.(path);
    const saved = await loadCheckpoint(path, { plugins, communicator, partitionMesh: false });
    for (const { name } of saved.polynomials ?? [])
      onNote({
        kind: 'loss',
        code: 'order-dropped',
        message: `${path}: the finite element field "${name}" is read as its cells' means.`,
      });
    return {
      data: saved.forest.mesh.data,
      saved,
      lay: (cells) => ({
        fields: [...meshFields(cells), ...saved.fields],
        cellLabels: new Float64Array(cells.cellCount).map((_, cell) => cells.firstCell + cell),
      }),
    };
  },
  write: (path, cells, { fields, settings }) =>
    saveCheckpoint(path, cells, { fields: fields('all'), state: { adapt: settings } }),
};
