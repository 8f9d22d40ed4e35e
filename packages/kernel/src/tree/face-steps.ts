import { entryOf } from '../arrays.js';
import { STEP_END, STEP_FIRST, STEP_SHIFT } from '../constants.js';
import type { Tables } from '../tables/tables.js';

const known = new WeakMap<Tables, Int32Array>();

/**
 * All that a walk over faces needs of an entry, in one array, since V8 checks each array anew after a call. From
 * entry << STEP_SHIFT on: the child, and the entries of the faces into which its entity is cut. A face's parts have one
 * entry each; the faces inside an element have a pair.
 */
export function faceSteps(tables: Tables): Int32Array {
  return entryOf(known, tables, () => {
    const { entryChild, entryIncidence } = tables;
    const steps = new Int32Array(entryChild.length << STEP_SHIFT);
    entryIncidence.forEach((incidence, entry) => {
      const { dimension } = tables.types[tables.incidenceType[incidence]!]!.shape;
      steps[entry << STEP_SHIFT] = entryChild[entry]!;
      steps[(entry << STEP_SHIFT) + STEP_FIRST] = tables.entriesEnd(incidence, dimension);
      steps[(entry << STEP_SHIFT) + STEP_END] = tables.entriesEnd(incidence, dimension - 1);
    });
    return steps;
  });
}
