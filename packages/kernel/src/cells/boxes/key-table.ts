import { grown } from '../../arrays.js';

const key = new Float64Array(4);
const words = new Int32Array(key.buffer);

/** Numbers keys of four numbers from 0 on, in the order in which they first come. A `Map` would need a string for each. */
export class KeyTable {
  count = 0;
  private keys = new Float64Array(4 * 256);
  /** Open addressing: a key's number plus 1, or 0. At most half are taken. */
  private slots = new Int32Array(512);

  numberOf(a: number, b: number, c: number, d: number): number {
    if (2 * this.count >= this.slots.length) this.grow();
    // Adding 0 turns -0 into 0, which has other bits.
    key[0] = a + 0;
    key[1] = b + 0;
    key[2] = c + 0;
    key[3] = d + 0;
    const slot = this.find();
    if (this.slots[slot] === 0) {
      for (let i = 0; i < 4; i++) this.keys[4 * this.count + i] = key[i]!;
      this.slots[slot] = ++this.count;
    }
    return this.slots[slot]! - 1;
  }

  private find(): number {
    const { keys, slots } = this;
    let hash = 0;
    for (let i = 0; i < 8; i++) {
      hash = Math.imul(hash ^ words[i]!, 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      const at = 4 * (slots[slot]! - 1);
      if (
        at < 0 ||
        (keys[at] === key[0] && keys[at + 1] === key[1] && keys[at + 2] === key[2] && keys[at + 3] === key[3])
      )
        return slot;
    }
  }

  private grow(): void {
    this.slots = new Int32Array(4 * this.slots.length);
    this.keys = grown(this.keys, 2 * this.slots.length);
    for (let number = 0; number < this.count; number++) {
      for (let i = 0; i < 4; i++) key[i] = this.keys[4 * number + i]!;
      this.slots[this.find()] = number + 1;
    }
  }
}
