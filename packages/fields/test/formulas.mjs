// Plain JavaScript, so that program.mjs can import it on real threads too.

/** A number in [0, 1) that depends on the arguments alone, and so not on the ranks. */
export function hash(...numbers) {
  let state = 0x9e3779b9;
  for (const number of numbers) {
    state = Math.imul(state ^ number, 0x85ebca6b);
    state = Math.imul(state ^ (state >>> 13), 0xc2b2ae35);
    state ^= state >>> 16;
  }
  return (state >>> 0) / 2 ** 32;
}

export const wavy = (x, y, z) => 2 + Math.sin(7 * x + 3 * y) + (x + y + z > 0.9 ? 1 : 0);

export const bend = { place: (point) => void (point[1] += 0.2 * point[1] * Math.sin(3 * point[0])) };
