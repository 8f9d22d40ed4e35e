import type { Communicator } from '@coppice/kernel';

const DIGIT_BITS = 11;
/** The word of a key (1 is the high one) and the shift of each digit, from the top down. Digits may overlap. */
const DIGITS = [[1, 21], [1, 10], [1, 0], [0, 21], [0, 10], [0, 0]] as const; // prettier-ignore

/** Two words per key, which as one unsigned number rise with it. */
function sortableWords(keys: Float64Array): Int32Array {
  // Adding zero turns -0 into 0.
  const words = new Int32Array(keys.map((key) => key + 0).buffer);
  for (let at = 0; at < words.length; at += 2) {
    const sign = words[at + 1]! >> 31;
    words[at]! ^= sign;
    words[at + 1]! ^= sign | (1 << 31);
  }
  return words;
}

/**
 * Flags the fewest items of all ranks, largest key first, whose weights reach `goal`. Among equal keys, the earlier on
 * the curve come first. Weights are whole numbers, so that their sums are exact and the ranks leave no trace.
 *
 * It is a radix selection: each round sums up one histogram and fixes a digit of the key at the cut. Collective.
 */
export function selectLargest(
  communicator: Communicator,
  keys: Float64Array,
  weights: ArrayLike<number>,
  goal: number,
): Uint8Array {
  const chosen = new Uint8Array(keys.length);
  if (goal <= 0) return chosen;
  const words = sortableWords(keys);
  const open = new Int32Array(keys.length);
  for (let item = 0; item < open.length; item++) open[item] = item;
  let count = open.length;
  let missing = goal;
  const mask = (1 << DIGIT_BITS) - 1;
  for (const [word, shift] of DIGITS) {
    const own = new Float64Array(mask + 1);
    for (let i = 0; i < count; i++) own[(words[2 * open[i]! + word]! >>> shift) & mask]! += weights[open[i]!]!;
    const histogram = communicator.allReduce(own, 'sum');
    let cut = mask;
    while (cut >= 0 && histogram[cut]! < missing) missing -= histogram[cut--]!;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const digit = (words[2 * open[i]! + word]! >>> shift) & mask;
      if (digit > cut) chosen[open[i]!] = 1;
      else if (digit === cut) open[kept++] = open[i]!;
    }
    count = kept;
    if (cut < 0) return chosen;
  }
  const tied = new Float64Array(communicator.size);
  for (let i = 0; i < count; i++) tied[communicator.rank]! += weights[open[i]!]!;
  for (const earlier of communicator.allReduce(tied, 'sum').subarray(0, communicator.rank)) missing -= earlier;
  for (let i = 0; i < count && missing > 0; i++) {
    chosen[open[i]!] = 1;
    missing -= weights[open[i]!]!;
  }
  return chosen;
}
