import { createMesh, uniform, type CellMesh, type Communicator, type Forest } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { expect, test } from 'vitest';
import { noise } from '../parallel/team.js';
import { SOLIDS } from './support.js';

function bend(point: Float64Array): void {
  const [x, y, z] = point as unknown as [number, number, number];
  point.set([x + 0.1 * Math.sin(3 * y + z), y + 0.1 * Math.sin(2 * z + x), z + 0.1 * Math.cos(3 * x * y)]);
}

function randomForest(name: string, communicator?: Communicator, schemes: string[] = []): Forest {
  const roots = uniform(createMesh(name, { geometry: bend, schemes }), 0, communicator && { communicator });
  const share = schemes.length > 0 ? 0.08 : 0.25;
  return roots
    .refine((cell) => cell.tree + cell.level === 0 || noise(cell.tree, ...cell.path()) < share, { maxLevel: 3 })
    .partition();
}

/** The largest sum of the area vectors round a local cell, over the sum of its faces' areas. */
function worstGap(cells: CellMesh): number {
  const sums = new Float64Array(4 * cells.cellCount);
  const { count, cell, neighbour, area, normal } = cells.faceTable();
  for (let face = 0; face < count; face++) {
    for (const [side, sign] of [
      [cell[face]!, 1],
      [neighbour[face]!, -1],
    ] as const) {
      if (side < 0 || side >= cells.cellCount) continue;
      for (let axis = 0; axis < 3; axis++) sums[4 * side + axis]! += sign * area[face]! * normal[3 * face + axis]!;
      sums[4 * side + 3]! += area[face]!;
    }
  }
  return sums.reduce((worst, sum, i) => (i % 4 < 3 ? Math.max(worst, Math.abs(sum) / sums[i | 3]!) : worst), 0);
}

test.each(SOLIDS)('faces close round every cell of a curved %s, with or without balance and transition', (name) => {
  const forest = randomForest(name);
  expect(forest.leafCount).toBeGreaterThan(20);
  for (const cells of [forest, forest.balance(), forest.balance('edge').transition('conforming')])
    expect(worstGap(cells)).toBeLessThan(1e-13);
});

test('they close where a transition leaves edges hanging, and where edges are cut in three', () => {
  expect(worstGap(randomForest('brick:3x2x2').balance().transition('faces'))).toBeLessThan(1e-13);
  expect(worstGap(randomForest('brick:2x2x1', undefined, ['hex-peano']))).toBeLessThan(1e-13);
});

test.each(['cube:hybrid', 'brick:2x2x2'])(
  'they close on 3 ranks of %s, where a finer leaf may touch an edge alone',
  (name) => {
    const gaps = simulateRanks(3, (communicator) => worstGap(randomForest(name, communicator)));
    expect(Math.max(...gaps)).toBeLessThan(1e-13);
  },
);
