import { MAX_LEVEL } from '@coppice/scheme';
import { startWalk, type Leaves } from './leaves.js';

/** The volume of each leaf. In an affine tree it depends on level and type alone, so siblings are taken in a row. */
export function leafVolumes(leaves: Leaves): Float64Array {
  const { levels } = leaves;
  const { slotType, slotIsLast, types } = leaves.mesh.tables;
  const volumes = new Float64Array(levels.length);
  // By level and type: a volume, and the affine tree that it holds for.
  const known = new Float64Array((MAX_LEVEL + 1) * types.length);
  const knownIn = new Int32Array(known.length).fill(-1);
  const cursor = startWalk(leaves);
  for (let leaf = 0; leaf < levels.length; cursor.advance()) {
    const level = levels[leaf]!;
    cursor.descendTo(level);
    const { heldTree, slots } = cursor;
    const row = level * types.length;
    for (let slot = slots[level]!; ; slot++) {
      const at = row + slotType[slot]!;
      if (knownIn[at] !== heldTree) {
        while (slots[level]! < slot) cursor.toSibling();
        known[at] = cursor.volume;
        knownIn[at] = cursor.inAffineTree() ? heldTree : -1;
      }
      volumes[leaf++] = known[at]!;
      if (slotIsLast[slot] === 0 && leaf < levels.length && levels[leaf] === level) continue;
      // Siblings were passed without moving the cursor, so it must catch up before it advances.
      slots[level] = slot;
      break;
    }
  }
  return volumes;
}
