// What the callers of the loops over stars share.
import type { BranchTable } from './branch-table.js';
import { growStar, type Loops, type Workspace } from './workspace.js';

/** Visits the stars of the coarse mesh's entities from a dimension on, or only those with a split root. Each lies at the start of the loops' members. */
export type CoarseStars = (least: number, onlySplit: boolean, visit: (end: number) => void) => void;

const MOST_OUTPUT = 1 << 12;

/** Runs loops that follow stars and put out pairs of numbers. If they must start again, `take` gets some pairs twice. */
export function runOverStars(
  table: BranchTable,
  take: (pairs: Int32Array, length: number) => void,
  action: (loops: Loops, coarseStars: CoarseStars) => void,
): void {
  let loops: Loops;
  let space: Workspace;
  const flush = (): void => {
    take(loops.output.ints, loops.output.length);
    loops.output.length = 0;
  };
  const coarseStars: CoarseStars = (least, onlySplit, visit) => {
    const { words, mesh } = table;
    for (let dimension = least; dimension < mesh.dimension; dimension++) {
      const set = mesh.topology.entities(dimension);
      const { starStart, starUses, treeOfUse } = set;
      for (let entity = 0; entity < set.count; entity++) {
        // The sign bit stays set if all roots are leaves.
        let all = onlySplit ? -1 : 0;
        for (let at = starStart[entity]!; at < starStart[entity + 1]!; at++) all &= words[treeOfUse[starUses[at]!]!]!;
        if (all < 0) continue;
        if (2 * set.starSize(entity) > loops.star.capacity) growStar(loops, space, 2 * set.starSize(entity));
        const { members } = loops.star;
        let end = 0;
        for (let at = starStart[entity]!; at < starStart[entity + 1]!; at++) {
          members[end++] = words[treeOfUse[starUses[at]!]!]!;
          members[end++] = mesh.topology.incidenceOf(set, starUses[at]!);
        }
        visit(end);
      }
    }
  };
  table.run(0, { flush, growStar: (length) => growStar(loops, space, length) }, (...given) => {
    [loops, space] = given;
    const limit = Math.min(table.leafCount, MOST_OUTPUT);
    Object.assign(loops.output, { ints: space.ints(limit + 4), length: 0, limit });
    loops.star.members = space.ints(0);
    growStar(loops, space, 1024);
    action(loops, coarseStars);
    flush();
  });
}
