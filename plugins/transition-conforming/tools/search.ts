import { SAMPLE_WORDS, type Candidate } from './candidates.js';

/** The best fill so far. Fewer cells win; among equals, the better worst cell. */
export interface Fill {
  readonly cells: readonly (readonly number[])[];
  readonly quality: number;
}

/** Drops the cells that have a face which neither the boundary nor another cell could meet. */
function usable(cells: readonly Candidate[], boundary: readonly number[]): readonly Candidate[] {
  const met = new Set([...boundary, ...cells.flatMap(({ sides }) => sides.map((side) => side ^ 1))]);
  const kept = cells.filter(({ sides }) => sides.every((side) => met.has(side)));
  return kept.length === cells.length ? kept : usable(kept, boundary);
}

/**
 * An advancing front with branch and bound. The front is the set of sides that still need a cell; once it is empty, the
 * cells tile the leaf face to face. The search stops after `budget` steps, so the result need not be the least.
 */
export function improve(
  start: Fill,
  candidates: readonly Candidate[],
  boundary: readonly number[],
  budget: number,
): Fill {
  const cells = usable(candidates, boundary);
  const numbers = new Map<number, number>();
  const number = (side: number): number => {
    if (!numbers.has(side >> 1)) numbers.set(side >> 1, numbers.size);
    return 2 * numbers.get(side >> 1)! + (side & 1);
  };
  const first = boundary.map(number);
  const sides = cells.map((cell) => cell.sides.map(number));
  const cellsAt = Array.from({ length: 2 * numbers.size }, (): number[] => []);
  sides.forEach((list, cell) => list.forEach((side) => cellsAt[side]!.push(cell)));
  const open = new Uint8Array(cellsAt.length);
  const taken = new Int32Array(SAMPLE_WORDS);
  const chosen: number[] = [];
  let best = start;
  let steps = 0;
  let cutShort = false;

  /** How many open sides a cell would close; 0 if it does not fit. */
  const gain = (cell: number): number => {
    const { samples } = cells[cell]!;
    for (let word = 0; word < SAMPLE_WORDS; word++) if ((samples[word]! & taken[word]!) !== 0) return 0;
    let closed = 0;
    for (const side of sides[cell]!) {
      if (open[side ^ 1]) return 0;
      closed += open[side]!;
    }
    return closed;
  };
  const toggleSamples = (cell: number): void => cells[cell]!.samples.forEach((bits, word) => (taken[word]! ^= bits));

  /** `detours` limits how often the search may pass over the most promising cell. */
  const advance = (front: readonly number[], quality: number, detours: number): void => {
    const allowed = best.cells.length - (quality > best.quality ? 0 : 1);
    if (front.length === 0) {
      if (chosen.length <= allowed) best = { cells: chosen.map((cell) => cells[cell]!.corners), quality };
      return;
    }
    if (steps++ > budget) return;
    let needed = 0;
    let tightest = -1;
    let fewest = Infinity;
    for (const side of front) {
      let options = 0;
      let most = 0;
      for (const cell of cellsAt[side]!) {
        const closed = gain(cell);
        if (closed > 0) options++;
        most = Math.max(most, closed);
      }
      // A cell that closes k sides is paid for by each with 1 / k, so the sum is a lower bound.
      needed += 1 / most;
      if (chosen.length + needed > allowed + 1e-9) return;
      if (options < fewest) [fewest, tightest] = [options, side];
    }
    const options = cellsAt[tightest]!.filter((cell) => gain(cell) > 0);
    options.sort((a, b) => gain(b) - gain(a) || Math.round(1e6 * (cells[b]!.volume - cells[a]!.volume)));
    cutShort ||= options.length > detours + 1;
    options.slice(0, detours + 1).forEach((cell, rank) => {
      const closed = sides[cell]!.filter((side) => open[side]);
      const opened = sides[cell]!.filter((side) => !open[side]).map((side) => side ^ 1);
      const toggle = (): void => {
        for (const side of [...closed, ...opened]) open[side]! ^= 1;
        toggleSamples(cell);
      };
      toggle();
      chosen.push(cell);
      advance(
        [...front.filter((side) => open[side]), ...opened],
        Math.min(quality, cells[cell]!.quality),
        detours - rank,
      );
      chosen.pop();
      toggle();
    });
  };

  for (const side of first) open[side] = 1;
  for (let detours = 0; steps <= budget; detours += 2) {
    cutShort = false;
    advance(first, 1, detours);
    if (!cutShort) break;
  }
  return best;
}
