import { createMesh, uniform, type CellMesh, type Communicator } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import type { Subelement, TransitionScheme } from '@coppice/scheme';
import { checkTransition } from '@coppice/scheme-testkit';
import { coneTransition } from '@coppice/transition-conforming';
import { expect, test } from 'vitest';
import { total, unmatchedFaces } from '../meshes/support.js';

/** Joins every face to the centre, even where nothing hangs. */
const crossed: TransitionScheme = {
  ...coneTransition,
  name: 'crossed',
  fill: (leaf) =>
    leaf.mask !== 0 || leaf.shape.dimension < 2
      ? coneTransition.fill(leaf)
      : leaf.shape.faces.map((face): Subelement => ({
          shape: (['triangle', 'tet', 'pyramid'] as const)[face.length - 2]!,
          corners: [...face, leaf.shape.entities.length - 1],
        })),
};

const graded = (name: string, communicator?: Communicator): CellMesh =>
  uniform(createMesh(name), 2, communicator && { communicator })
    .refine(({ x, y, z }) => x + y + z < 0.4, { maxLevel: 3 })
    .balance('edge')
    .partition()
    .transition(crossed);

test('the fill for mask 0 is used, and the testkit takes it', () => {
  const cells = uniform(createMesh('square:quad'), 1).transition(crossed);
  expect([cells.cellCount, cells.filledLeafCount, cells.nodes().count]).toEqual([16, 4, 9 + 4]);
  expect(checkTransition(crossed, createMesh('square:quad').schemes).failures).toEqual([]);
});

test.each(['square:quad', 'cube:hex'])('on %s it conforms with the other fills, on any number of ranks', (name) => {
  const cells = graded(name);
  const isOnSide = (points: number[][]): boolean =>
    [0, 1, 2]
      .slice(0, cells.mesh.dimension)
      .some((axis) => [0, 1].some((side) => points.every((p) => p[axis] === side)));
  const open = unmatchedFaces(cells);
  expect([open.every(isOnSide), total(cells.volumes())]).toEqual([true, expect.closeTo(1, 12)]);
  expect(cells.faceTable().neighbour.filter((cell) => cell < 0)).toHaveLength(open.length);
  const countsOf = (each: CellMesh): number[] => [each.globalCellCount, each.nodes(2).globalCount];
  expect(simulateRanks(3, (communicator) => countsOf(graded(name, communicator)))[1]).toEqual(countsOf(cells));
});
