import type { Note } from '@coppice/scheme';
import { findStacks } from '../coarse/layers/find-stacks.js';
import type { CellMesh } from './cell-mesh.js';
import type { TransitionMesh } from './transition-mesh.js';

/** In a triangle of a fill, about the scaled Jacobian that goes with an angle of 150 degrees. */
const HARMED = 0.25;

/** A note if a transition has put bad cells in wall layers, which the option `layers` would have kept. Collective. */
export function thinCellNotes(cells: CellMesh): Note[] {
  const { mesh, communicator } = cells;
  if (!('subelementCount' in cells) || mesh.tables.hasStacks) return [];
  const axes = findStacks(mesh, 'auto')?.axes;
  let worst = 1;
  if (axes !== undefined) {
    cells.forEachCell((cell) => {
      if (cell.subelement >= 0 && axes[mesh.localTree(cell.tree)] !== 0) worst = Math.min(worst, cell.scaledJacobian);
    });
  }
  worst = communicator.allReduce(Float64Array.of(worst), 'min')[0]!;
  if (worst >= HARMED) return [];
  const harm = `The transition cuts through thin cells on a wall, and leaves a scaled Jacobian of ${worst.toPrecision(2)}`;
  const { fillsLayers } = (cells as TransitionMesh).scheme;
  const remedy = `With --layers auto (in a program, layers: 'auto')${fillsLayers ? '' : ' and the transition "conforming"'} they are refined along the wall only`;
  return [{ kind: 'remark', code: 'thin-cells', message: `${harm}. ${remedy}.` }];
}
