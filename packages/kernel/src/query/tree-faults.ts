import type { Note } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { checkNodes, checkShapes, soundCells } from './cell-problems.js';
import { checkOpenFaces } from './face-problems.js';
import { checkFolds } from './folds.js';
import { checkHighOrder } from './high-order-folds.js';
import { checkCurvature } from './middle-nodes.js';
import { Problems } from './problems.js';
import { checkSkins } from './skin-problems.js';

/** What is wrong with the trees that a rank holds. */
export interface TreeFaults {
  /** One of each code at most. The first call looks for cracks. */
  notes(): readonly Note[];
  /** By tree: 1 if it is sound, -1 if it is folded over its neighbours, and 0 if it is flat or tangled. */
  readonly signs: Int8Array;
}

const known = new WeakMap<CoarseMesh, TreeFaults>();

function noteOn(problems: Problems, kind: Note['kind'], code: string, meaning: string): Note[] {
  const causes = problems.list().slice(0, 1);
  return causes.map(({ message }) => ({
    kind,
    code,
    message: `${meaning} ${message} "coppice info" lists all such places.`,
  }));
}

/** The checks of `inspectMesh`, less those that the making of a mesh has done, and on the faces that it has matched. */
function findTreeFaults({ data, geometry, cellStarts, topology, mixed }: CoarseMesh): TreeFaults {
  const [cells, duplicates, cracks, contacts] = [new Problems(), new Problems(), new Problems(), new Problems()];
  const signs = checkFolds(data, cellStarts, topology.openFaces, checkShapes(data, cellStarts, cells), cells);
  // A cell and its duplicate look like a fold.
  if (signs.includes(-1)) soundCells(data, duplicates);
  const kind = (geometry?.description as { kind?: string } | undefined)?.kind;
  if (kind === 'second-order') checkCurvature(data, signs, cells);
  if (kind === 'high-order') checkHighOrder(data, signs, cells);
  const findNotes = (): Note[] => {
    // Nodes are doubled on purpose, at slits and contacts. They are only sought to explain faces that lie on each other.
    let doubled: Uint8Array | undefined;
    checkOpenFaces(
      data,
      cellStarts,
      topology.openFaces,
      () => (doubled ??= checkNodes(data, new Problems())),
      cracks,
      contacts,
    );
    if (mixed) checkSkins(data, cellStarts, cracks);
    return [
      ...noteOn(
        duplicates.list().length > 0 ? duplicates : cells,
        'bad-cell',
        'faulty-input',
        'The input is faulty, and no refinement mends that.',
      ),
      ...noteOn(cracks, 'bad-cell', 'crack', 'The input has a crack, across which its cells are no neighbours.'),
      ...noteOn(
        contacts,
        'remark',
        'contact',
        'Parts of the input touch, but share no node there, so they stay apart.',
      ),
    ];
  };
  let notes: Note[] | undefined;
  return { notes: () => (notes ??= findNotes()), signs };
}

/** Checks the trees that this rank holds, once. Not collective. */
export const treeFaults = (mesh: CoarseMesh): TreeFaults => entryOf(known, mesh, () => findTreeFaults(mesh));
