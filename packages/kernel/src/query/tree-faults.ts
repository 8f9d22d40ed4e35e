import type { Note } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { checkCoarseCells } from './inspect-mesh.js';
import { Problems, type MeshProblem } from './problems.js';

/** What is wrong with the trees that a rank holds. */
export interface TreeFaults {
  /** One of each code at most. */
  readonly notes: readonly Note[];
  /** By tree: 1 if it is sound, -1 if it is folded over its neighbours, and 0 if it is flat, tangled or a duplicate. */
  readonly signs: Int8Array;
}

const known = new WeakMap<CoarseMesh, TreeFaults>();

function findTreeFaults({ data, geometry }: CoarseMesh): TreeFaults {
  const { midVertices: _, ...straight } = data;
  const followsMiddles = (geometry?.description as { kind?: string } | undefined)?.kind === 'second-order';
  const [problems, contacts] = [new Problems(), new Problems()];
  const { signs } = checkCoarseCells(followsMiddles ? data : straight, problems, contacts);
  const found = problems.list();
  const noteOn = (
    problem: MeshProblem | undefined,
    kind: Note['kind'],
    code: string,
    text: (cause: string) => string,
  ) =>
    problem === undefined
      ? []
      : [{ kind, code, message: `${text(problem.message)} "coppice info" lists all such places.` }];
  // Nodes are doubled on purpose, at cracks and contacts.
  const badCell = found.find(({ kind }) => kind !== 'unmatched-face' && kind !== 'duplicate-node');
  const crack = found.find(({ kind }) => kind === 'unmatched-face');
  const notes = [
    ...noteOn(
      badCell,
      'bad-cell',
      'faulty-input',
      (cause) => `The input is faulty, and no refinement mends that. ${cause}`,
    ),
    ...noteOn(
      crack,
      'bad-cell',
      'crack',
      (cause) => `The input has a crack, across which its cells are no neighbours. ${cause}`,
    ),
    ...noteOn(
      contacts.list()[0],
      'remark',
      'contact',
      (cause) => `Parts of the input touch, but share no node there, so they stay apart. ${cause}`,
    ),
  ];
  return { notes, signs };
}

/** Checks the trees that this rank holds, once. Not collective. */
export const treeFaults = (mesh: CoarseMesh): TreeFaults => entryOf(known, mesh, () => findTreeFaults(mesh));
