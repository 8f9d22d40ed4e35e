import type { CellMesh } from '@coppice/facade/browser';
import type { Bounds } from './bounds.js';
import { CURVE_RAMP, rampColour } from './palette.js';
import type { Picture } from './protocol.js';

/** Past this, the curve is a solid block on any screen. */
export const MAX_CURVE_LEAVES = 300_000;

/** Joins the centres of leaves that follow each other and are both shown. Undefined if there are too many. */
export function traceCurve(
  cells: CellMesh,
  kept: Uint8Array | undefined,
  { middle, radius }: Bounds,
): Picture['curve'] {
  const { forest } = cells;
  const shown = new Uint8Array(forest.leafCount);
  cells.forEachCell((cell) => void (shown[cell.leaf]! |= kept?.[cell.index] ?? 1));
  const count = shown.reduce((sum, isShown) => sum + isShown, 0);
  if (count > MAX_CURVE_LEAVES) return undefined;

  const centres = forest.centres();
  const positions = new Float32Array(6 * count);
  const colours = new Float32Array(6 * count);
  let length = 0;
  for (let leaf = 1; leaf < shown.length; leaf++) {
    if (shown[leaf - 1] === 0 || shown[leaf] === 0) continue;
    for (let end = leaf - 1; end <= leaf; end++) {
      const colour = rampColour(CURVE_RAMP, end / (shown.length - 1));
      for (let axis = 0; axis < 3; axis++, length++) {
        positions[length] = (centres[3 * end + axis]! - middle[axis]!) / radius;
        colours[length] = ((colour >> (16 - 8 * axis)) & 0xff) / 0xff;
      }
    }
  }
  return { positions: positions.subarray(0, length), colours: colours.subarray(0, length) };
}
