import { createMesh, uniform } from '@coppice/facade/browser';
import { Team } from './team.js';

function isThird(cell) {
  let rest = 0;
  for (let level = 1; level <= cell.level; level++) rest = (8 * rest + cell.childIdAt(level)) % 3;
  return rest === 0;
}

/** Holke's adaptive forest: an element is refined, by up to two levels, if its index at its level is a multiple of 3. */
export function everyThird(team, mesh, level, options = {}) {
  const start = team.start((communicator) => uniform(mesh, level, { communicator, ...options }));
  return team.each(start, (forest) => forest.refine(isThird, { maxLevel: level + 2 }));
}

/** Each rank's leaves and its ghosts across faces, after an equal partition. */
export function ghostCounts(name, size, level, { adaptive = false, schemes = [] } = {}) {
  const [team, mesh] = [new Team(size), createMesh(name, { schemes })];
  const forests = adaptive
    ? team.each(everyThird(team, mesh, level), (forest) => forest.partition())
    : team.start((communicator) => uniform(mesh, level, { communicator }));
  return {
    leaves: forests.map(({ leafCount }) => leafCount),
    ghosts: team.each(forests, (forest) => forest.ghosts().count),
  };
}

/** The traffic of one cycle on the unit cube, by verb: for each count, the most that any rank has. */
export function cycleTraffic(size, level) {
  const team = new Team(size);
  const most = () =>
    Object.fromEntries(
      Object.keys(team.traffic[0]).map((key) => [key, Math.max(...team.traffic.map((each) => each[key]))]),
    );
  const costs = {};
  const step = (what, values, verb) => {
    const results = team.each(values, verb);
    costs[what] = most();
    return results;
  };
  let forests = everyThird(team, createMesh('cube:hex'), level);
  costs.refine = most();
  forests = step('balance', forests, (forest) => forest.balance('corner'));
  forests = step('partition', forests, (forest) => forest.partition());
  step('ghosts', forests, (forest) => forest.ghosts('corner'));
  return { costs, forests, step };
}
