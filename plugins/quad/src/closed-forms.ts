import type { ElementOperations } from '@coppice/scheme';

/** Morton's bit arithmetic. Anchors have at most 30 bits, so the 32-bit operators hold them. */
export const closedForms: Partial<ElementOperations> = {
  parent: ({ level, anchor: [x, y] }) => ({ level: level - 1, anchor: [x >> 1, y >> 1, 0], type: 0 }),
  childId: ({ anchor: [x, y] }) => (x & 1) | ((y & 1) << 1),

  linearId({ level: own, anchor: [x, y] }, level) {
    let id = 0n;
    for (let bit = own - 1; bit >= 0; bit--) id = (id << 2n) | BigInt(((x >> bit) & 1) | (((y >> bit) & 1) << 1));
    // A negative shift runs to the right, and so gives an ancestor's id.
    return id << BigInt(2 * (level - own));
  },

  faceNeighbourInside({ level, anchor }, face) {
    const moved: [number, number, number] = [...anchor];
    const place = (moved[face >> 1]! += face & 1 ? 1 : -1);
    if (place < 0 || place >= 1 << level) return undefined;
    return { element: { level, anchor: moved, type: 0 }, face: face ^ 1 };
  },
};
