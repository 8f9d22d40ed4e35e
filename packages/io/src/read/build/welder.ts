import { emptySlots, mix } from './lists.js';
import type { MeshBuilder } from './mesh-builder.js';

/** Finds vertices by their exact coordinates, for files that repeat the points they share. */
export class Welder {
  private readonly mesh: MeshBuilder;
  private readonly slots: Int32Array;
  private readonly point = new Float64Array(3);
  private readonly words = new Int32Array(this.point.buffer);

  constructor(mesh: MeshBuilder, mostVertices: number) {
    this.mesh = mesh;
    this.slots = emptySlots(mostVertices);
  }

  /** A remembered vertex at the point `from[at..at + 3]`, or -1. */
  find(from: Float64Array, at: number): number {
    return this.slots[this.slotOf(from, at)]!;
  }

  remember(vertex: number): void {
    this.slots[this.slotOf(this.mesh.coordinates, 3 * vertex)] = vertex;
  }

  private slotOf(from: Float64Array, at: number): number {
    const { slots, point, words } = this;
    const known = this.mesh.coordinates;
    // Adding 0 turns -0 into 0.
    for (let axis = 0; axis < 3; axis++) point[axis] = from[at + axis]! + 0;
    let hash = 0;
    for (let word = 0; word < 6; word++) hash = mix(hash, words[word]!);
    for (; ; hash++) {
      const slot = hash & (slots.length - 1);
      const other = 3 * slots[slot]!;
      if (other < 0) return slot;
      if (known[other] === point[0] && known[other + 1] === point[1] && known[other + 2] === point[2]) return slot;
    }
  }
}
