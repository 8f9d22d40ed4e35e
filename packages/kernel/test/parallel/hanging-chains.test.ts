import { expect, test } from 'vitest';
import { createMesh, uniform } from '@coppice/facade/browser';
import { Team } from './team.js';

// One line of descent is refined. It changes direction, so that new nodes hang on nodes that hang themselves.
test.each([
  ['square:quad', [2, 2, 1, 3, 0, 0]],
  ['square:triangle', [2, 2, 1, 3, 0, 0]],
  ['cube:hex', [5, 5, 2, 6]],
  ['cube:tet', [5, 5, 2, 6]],
])('masters that hang in a chain across ranks still give linear functions exactly: %s', (name, spine) => {
  const [team, mesh] = [new Team(16), createMesh(name)];
  const isOnSpine = (cell) => cell.tree === 0 && cell.path().every((child, level) => child === spine[level]);
  let forests = team.start((communicator) => uniform(mesh, 0, { communicator }));
  forests = team.each(forests, (forest) => forest.refine(isOnSpine));
  forests = team.each(forests, (forest) => forest.partition());
  team.each(forests, (forest) => forest.ghosts('corner'));
  const all = team.each(forests, (forest) => forest.nodes());
  expect(team.traffic[0].exchanges, 'ranks had to ask twice or more for masters').toBeGreaterThan(5);
  team
    .each(all, (nodes) => nodes.coordinates())
    .forEach((exact, rank) => {
      const values = exact.slice().fill(NaN, 3 * all[rank].independentCount);
      all[rank].constrain(values);
      expect(values).toEqual(exact);
    });
});
