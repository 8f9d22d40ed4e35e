import { emptySlots, mix, RealList } from './lists.js';

/** Numbers a file's labels 0, 1, 2... as they come. They may be sparse, unordered, and as large as 2^53. */
export class LabelIndex {
  readonly labels = new RealList();
  /** Absent while the labels are consecutive, as most are. */
  private slots: Int32Array | undefined;

  get isConsecutive(): boolean {
    return this.slots === undefined;
  }

  /** Appends `first`, `first + 1`..., which must go on from consecutive labels. */
  addRun(first: number, count: number): void {
    this.labels.reserve(count);
    const { values, length } = this.labels;
    for (let i = 0; i < count; i++) values[length + i] = first + i;
    this.labels.length += count;
  }

  /** Appends a label. If it is known already, `indexOf` gives the new index from now on. */
  add(label: number): number {
    const { labels } = this;
    const index = labels.length;
    labels.push(label);
    if (this.slots === undefined && label === labels.values[0]! + index) return index;
    if (this.slots !== undefined && 2 * labels.length <= this.slots.length) {
      this.slots[this.slotOf(this.slots, label)] = index;
      return index;
    }
    const slots = (this.slots = emptySlots(labels.length));
    for (let known = 0; known <= index; known++) slots[this.slotOf(slots, labels.values[known]!)] = known;
    return index;
  }

  /** -1 for an unknown label. */
  indexOf(label: number): number {
    if (this.slots !== undefined) return this.slots[this.slotOf(this.slots, label)]!;
    const index = label - this.labels.values[0]!;
    return index >= 0 && index < this.labels.length && index === (index | 0) ? index | 0 : -1;
  }

  private slotOf(slots: Int32Array, label: number): number {
    const mask = slots.length - 1;
    const { values } = this.labels;
    let slot = mix(mix(0, label / 2 ** 32), label) & mask;
    while (slots[slot]! >= 0 && values[slots[slot]!] !== label) slot = (slot + 1) & mask;
    return slot;
  }
}
