import { isFoamCase, readFoamCase, writeFoamCase, type FoamCase } from '@coppice/facade';
import { namesFolder } from '@coppice/io/node';
import type { ModelFile, ModelFormat } from './format.js';
import { layMeshData } from './mesh-file.js';

interface CaseFile extends ModelFile {
  readonly foamCase: FoamCase;
}

/** An OpenFOAM case keeps its own forest, and maps its own fields and boundary values. */
export const openFoamFormat: ModelFormat = {
  holdsForest: true,
  owns: (path, role) => (role === 'input' ? isFoamCase(path) : namesFolder(path)),
  hangings: () => ['polyhedra', 'transition'],
  async open(path, context): Promise<CaseFile> {
    const foamCase = await readFoamCase(path, context);
    const { data, resumed, origin } = foamCase;
    return {
      foamCase,
      data,
      saved: resumed,
      lay(cells) {
        if (resumed === undefined) return layMeshData(data, cells, true);
        const own = origin.match!.cellOfLeaf.subarray(cells.firstCell, cells.firstCell + cells.cellCount);
        return { fields: resumed.fields, cellLabels: new Float64Array(own) };
      },
    };
  },
  write(path, cells, { from, settings, onNote }) {
    const { foamCase } = from.file as Partial<CaseFile>;
    const fieldNames = from.layout.fields.map(({ name }) => name);
    return writeFoamCase(path, cells, { from: foamCase, fieldNames, state: { adapt: settings }, onNote });
  },
};
