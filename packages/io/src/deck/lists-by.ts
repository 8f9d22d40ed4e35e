import { accumulate } from '@coppice/kernel';

/** For each key from 0 up to `keys`, a list of numbers. `forEachPair` is called twice, and must give the same pairs. */
export function listsBy(
  keys: number,
  forEachPair: (add: (key: number, item: number) => void) => void,
): (key: number) => Int32Array {
  const starts = new Int32Array(keys + 1);
  forEachPair((key) => starts[key + 1]!++);
  const items = new Int32Array(accumulate(starts));
  const next = starts.slice();
  forEachPair((key, item) => (items[next[key]!++] = item));
  return (key) => items.subarray(starts[key]!, starts[key + 1]!);
}
