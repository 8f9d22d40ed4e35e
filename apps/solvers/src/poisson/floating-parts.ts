import { InputError, uniform } from '@coppice/facade';
import { continuousSpace } from '@coppice/fem';
import { formatPoint, placeOf, type Problem } from './problem.js';

/** Refuses a problem whose mesh has a connected part where u is given nowhere. Any constant could be added there. */
export function refuseFloatingParts(problem: Problem): void {
  const space = continuousSpace(uniform(problem.mesh), 1);
  const { count, cellStarts, cellNodes } = space.nodes!;
  const leaders = Int32Array.from({ length: count }, (_, node) => node);
  const partOf = (node: number): number => {
    while (leaders[node] !== node) node = leaders[node] = leaders[leaders[node]!]!;
    return node;
  };
  for (let cell = 0; cell < space.cells.cellCount; cell++) {
    const part = partOf(cellNodes[cellStarts[cell]!]!);
    for (let k = cellStarts[cell]!; k < cellStarts[cell + 1]!; k++) leaders[partOf(cellNodes[k]!)] = part;
  }
  const held = new Uint8Array(count);
  for (const piece of problem.dirichlet)
    for (const node of space.rowsOn(placeOf(problem, piece))) held[partOf(node)] = 1;
  const floating = leaders.findIndex((_, node) => held[partOf(node)] === 0);
  if (floating < 0) return;
  const where = held.includes(1)
    ? ` in the part of the mesh at ${formatPoint(space.coordinates().subarray(3 * floating))}`
    : '';
  throw new InputError(`${problem.name}: u is given nowhere${where}, so it is not unique. Add a Dirichlet condition.`);
}
