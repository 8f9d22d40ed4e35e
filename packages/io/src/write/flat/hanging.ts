import { isDirectional, type CellMesh, type TransitionMesh } from '@coppice/kernel';

/** Whether, with no face left hanging, cells of two sizes meet along an edge alone. Collective. */
function hasLooseEdge({ forest, firstCellOfLeaf: starts }: TransitionMesh): boolean {
  const own = forest.levels.map((level, leaf) => level + Number(starts[leaf + 1]! - starts[leaf]! > 1));
  const levels = forest.ghosts('edge').extend(own);
  return own.some((level, leaf) => forest.neighbours(leaf, 'edge').some(({ index }) => levels[index] !== level));
}

/** Whether a point of one cell lies inside a face or an edge of another, on any rank. Collective. */
export function hangs(cells: CellMesh): boolean {
  const { forest, communicator, mesh } = cells;
  const onAnyRank = (holds: boolean): boolean => communicator.allReduce(Float64Array.of(+holds), 'max')[0] === 1;
  if (mesh.dimension === 1) return false;
  if (isDirectional(cells)) return hasHangingNodes(cells);
  if (cells !== forest) {
    const { scheme, subelementCount } = cells as TransitionMesh;
    if (scheme.hanging !== 'face' || mesh.dimension === 2) return false;
    if (onAnyRank(subelementCount > 0)) {
      let found = false;
      cells.forEachFace((face) => void (found ||= face.hanging));
      return onAnyRank(found) || onAnyRank(hasLooseEdge(cells as TransitionMesh));
    }
  }
  const { levels } = forest;
  let [most, least] = [-Infinity, Infinity];
  for (let leaf = 0; leaf < levels.length; leaf++) {
    if (levels[leaf]! > most) most = levels[leaf]!;
    if (levels[leaf]! < least) least = levels[leaf]!;
  }
  const [finest, coarsest] = communicator.allReduce(Float64Array.of(most, -least), 'max');
  if (finest === -coarsest!) return false;
  // Levels may differ between parts of a mesh that do not touch, or only at a corner.
  return hasHangingNodes(forest);
}

function hasHangingNodes(cells: CellMesh): boolean {
  const nodes = cells.nodes();
  return nodes.globalIndependentCount < nodes.globalCount;
}
