import { isFoamCase, readFoamCase, writeFoamCase, type FoamCase } from '@coppice/facade';
import { namesFolder } from '@coppice/io/node';
import type { Forest } from '@coppice/kernel';
import type { ModelFile, ModelFormat } from './format.js';
import { layMeshData } from './mesh-file.js';

interface CaseFile extends ModelFile {
  readonly foamCase: FoamCase;
}

/** Refines a forest until none of its leaves is coarser than a kept leaf of another. Collective. */
function withLeaves(forest: Forest, old: Forest, kept: Uint8Array): Forest {
  const overlay = forest.overlay(old);
  const [isKept, marks] = [overlay.fetch(kept), new Uint8Array(forest.leafCount)];
  overlay.forEachPair(
    (source, leaf) => void (marks[leaf.index]! |= isKept[source.index]! & +(source.level > leaf.level)),
  );
  const finer = forest.refine(marks);
  return finer.globalLeafCount === forest.globalLeafCount ? forest : withLeaves(finer, old, kept);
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
        const kept = Uint8Array.from(own, (cell) => origin.outlineCells![cell]!);
        const keepCited = (forest: Forest): Forest => withLeaves(forest, cells.forest, kept);
        return {
          fields: resumed.fields,
          cellLabels: new Float64Array(own),
          ...(origin.outlineCells!.includes(1) && { keepCited }),
        };
      },
    };
  },
  write(path, cells, { from, settings, order, onNote }) {
    const { foamCase } = from.file as Partial<CaseFile>;
    const fieldNames = from.layout.fields.map(({ name }) => name);
    return writeFoamCase(path, cells, { from: foamCase, fieldNames, order, state: { adapt: settings }, onNote });
  },
};
