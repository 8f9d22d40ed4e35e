import { InputError, uniform } from '@coppice/facade';
import { formatPoint, type Problem } from './problem.js';
import { Space } from './space.js';

/** Refuses a problem whose mesh has a connected part where u is given nowhere. Any constant could be added there. */
export function refuseFloatingParts(problem: Problem): void {
  const space = new Space(problem, uniform(problem.mesh), 1);
  const { count, cellStarts, cellNodes } = space.nodes;
  const leaders = Int32Array.from({ length: count }, (_, node) => node);
  const partOf = (node: number): number => {
    while (leaders[node] !== node) node = leaders[node] = leaders[leaders[node]!]!;
    return node;
  };
  for (let cell = 0; cell < space.shapes.length; cell++) {
    const part = partOf(cellNodes[cellStarts[cell]!]!);
    for (let k = cellStarts[cell]!; k < cellStarts[cell + 1]!; k++) leaders[partOf(cellNodes[k]!)] = part;
  }
  const [free, held] = [space.vector().fill(1), new Uint8Array(count)];
  space.clearFixed(free);
  for (let node = 0; node < count; node++) if (free[node] === 0) held[partOf(node)] = 1;
  const floating = leaders.findIndex((_, node) => held[partOf(node)] === 0);
  if (floating < 0) return;
  const where = held.includes(1)
    ? ` in the part of the mesh at ${formatPoint(space.positions.subarray(3 * floating))}`
    : '';
  throw new InputError(`${problem.name}: u is given nowhere${where}, so it is not unique. Add a Dirichlet condition.`);
}
