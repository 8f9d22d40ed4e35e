import { CellChanges } from '@coppice/kernel';
import type { CellField } from '../field.js';
import { leastSquaresFor } from '../gradients/least-squares.js';

/** The numbers per component: x, y, z of the gradient, then the least and the greatest value of the cell and its neighbours. */
export const SLOPE_SIZE = 5;

/** Flags this rank's source cells whose blocks have at least `fewest` target cells. Collective. */
export function flagSpreading(changes: CellChanges, fewest: number): Uint8Array {
  const flags = new Uint8Array(changes.source.cellCount);
  let [sources, targets, end] = [0, 0, 0];
  changes.forEachBlock({
    keep() {},
    addSource(cell) {
      sources++;
      end = cell.index + 1;
    },
    addTarget: () => void targets++,
    finish() {
      if (targets >= fewest) for (let cell = end - sources; cell < end; cell++) flags[cell] = 1;
      sources = targets = 0;
    },
  });
  return changes.source.giveBack(flags);
}

/** For each field, the slopes of the source cells that need one, in the order of the run. Collective. */
export function findSlopes(fields: readonly CellField[], changes: CellChanges, fewest: number): Float64Array[] {
  const { source } = changes;
  const flags = flagSpreading(changes, fewest);
  return slopesOf(fields, flags).map((slopes, i) => {
    const size = SLOPE_SIZE * fields[i]!.components;
    return source.fetch(slopes, (cell) => flags[cell]! * size);
  });
}

/** The same for the flagged cells of the fields' own mesh. Collective. */
export function slopesOf(fields: readonly CellField[], flags: Uint8Array): Float64Array[] {
  let flagged = 0;
  for (let cell = 0; cell < flags.length; cell++) flagged += flags[cell]!;
  const fit = leastSquaresFor(fields[0]!.cells, flags);
  const { starts, others } = fit.links;
  return fields.map(({ values: own, components }) => {
    const values = fit.links.extend(own, components);
    const gradients = fit.gradients(values, components);
    const slopes = new Float64Array(SLOPE_SIZE * components * flagged);
    for (let cell = 0, at = 0; cell < flags.length; cell++) {
      if (flags[cell] === 0) continue;
      for (let component = 0; component < components; component++) {
        const entry = cell * components + component;
        let low = values[entry]!;
        let high = low;
        for (let link = starts[cell]!; link < starts[cell + 1]!; link++) {
          const value = values[others[link]! * components + component]!;
          if (value < low) low = value;
          if (value > high) high = value;
        }
        for (let axis = 0; axis < 3; axis++) slopes[at++] = gradients[3 * entry + axis]!;
        slopes[at++] = low;
        slopes[at++] = high;
      }
    }
    return slopes;
  });
}
