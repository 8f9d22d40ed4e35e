import type { DataArray } from '@coppice/kernel';
import type { Piece } from './pieces.js';

/** Why a cell is no part of the mesh: it is a copy of another piece's, or it is blanked or covered by finer ones. */
export const [GHOST, HIDDEN] = [1, 2];

// The bits of vtkGhostType.
const [DUPLICATE_CELL, REFINED_CELL, HIDDEN_CELL, HIDDEN_POINT] = [1, 8, 32, 2];

/** Before version 6.3, VTK counted layers of ghosts. VisIt has an array of its own. */
export const isGhostArray = ({ name, components }: DataArray): boolean =>
  components === 1 && /^(vtkGhost(Type|Levels)|avtGhost(Zones|Nodes))$/i.test(name);

const hasBits = ({ name }: DataArray): boolean => /type$/i.test(name);

/** For each cell `GHOST`, `HIDDEN` or 0. Undefined if the piece marks none. */
export function cellStates({ cells, cellData, pointData }: Piece, count: number): Uint8Array | undefined {
  const [ofCells, ofPoints] = [cellData.find(isGhostArray), pointData.filter(isGhostArray).find(hasBits)];
  if (ofCells === undefined && ofPoints === undefined) return undefined;
  const states = new Uint8Array(count);
  let cell = 0;
  for (const { connectivity, ends } of ofPoints === undefined ? [] : cells) {
    for (let i = 0, at = 0; i < ends.length; i++, cell++)
      for (; at < ends[i]! && at < connectivity.length; at++)
        if (ofPoints!.values[connectivity[at]!]! & HIDDEN_POINT) states[cell] = HIDDEN;
  }
  const isBits = ofCells !== undefined && hasBits(ofCells);
  ofCells?.values.forEach((mark, i) => {
    if (isBits ? mark & DUPLICATE_CELL : mark > 0) states[i] = GHOST;
    else if (isBits && mark & (REFINED_CELL | HIDDEN_CELL)) states[i] = HIDDEN;
  });
  return states;
}
