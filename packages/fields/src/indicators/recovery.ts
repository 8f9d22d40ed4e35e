import type { CellField, Field, NodeField } from '../field.js';
import { nodeSamples } from '../geometry/element-map.js';
import { Element } from '../geometry/elements.js';
import { gradients } from '../gradients/gradients.js';
import { linksOf } from '../gradients/links.js';
import { largestMagnitude, roundingShift } from '../sums.js';
import { perComponent, type IndicatorOptions } from './per-component.js';

/** Up to this many cells around a node, their sum is exact. */
const MOST_AROUND = 4000;
/** Per node: the high and the low part of x, y and z, and the number of cells. */
const WIDTH = 7;

/** x, y, z per node: the mean of the gradients that the cells around it have there. Collective. */
function recoverGradients(field: NodeField): Float64Array {
  const { nodes } = field;
  const { cells, cellStarts, cellNodes, order } = nodes;
  const element = new Element(field);
  const raw = new Float64Array(3 * cellNodes.length);
  cells.forEachCell((cell) => {
    element.load(cell);
    let at = 3 * cellStarts[cell.index]!;
    for (const sample of nodeSamples(cell.shapeId, order)) {
      // Where a cell is flat at a corner, it has no gradient.
      if (!(element.measureAt(cell, sample) > 0)) element.gradient.fill(NaN);
      for (let axis = 0; axis < 3; axis++) raw[at++] = element.gradient[axis]!;
    }
  });
  // Ranks add in different orders, so the terms are split into parts that add without error.
  const coarse = roundingShift(largestMagnitude(cells.communicator, raw), MOST_AROUND);
  const fine = roundingShift(coarse * 2 ** -53, MOST_AROUND);
  const sums = new Float64Array(WIDTH * nodes.count);
  for (let entry = 0; entry < cellNodes.length; entry++) {
    if (Number.isNaN(raw[3 * entry])) continue;
    const at = WIDTH * cellNodes[entry]!;
    for (let axis = 0; axis < 3; axis++) {
      const high = coarse + raw[3 * entry + axis]! - coarse;
      sums[at + axis]! += high;
      sums[at + 3 + axis]! += fine + (raw[3 * entry + axis]! - high) - fine;
    }
    sums[at + 6]!++;
  }
  nodes.sum(sums);
  const recovered = new Float64Array(3 * nodes.count);
  for (let node = 0, at = 0; node < nodes.independentCount; node++, at += WIDTH) {
    for (let axis = 0; axis < 3; axis++)
      recovered[3 * node + axis] = (sums[at + axis]! + sums[at + 3 + axis]!) / (sums[at + 6]! || 1);
  }
  nodes.constrain(recovered);
  return recovered;
}

function atNodes(field: NodeField): Float64Array {
  const { cells, cellStarts, cellNodes } = field.nodes;
  const recovered = recoverGradients(field);
  const element = new Element(field);
  const errors = new Float64Array(cells.cellCount);
  cells.forEachCell((cell) => {
    const first = cellStarts[cell.index]!;
    let sum = 0;
    for (const sample of element.load(cell)) {
      const volume = sample.weight * element.measureAt(cell, sample);
      for (let axis = 0; axis < 3; axis++) {
        let error = -element.gradient[axis]!;
        for (let i = 0; i < sample.values.length; i++)
          error += sample.values[i]! * recovered[3 * cellNodes[first + i]! + axis]!;
        sum += volume * error * error;
      }
    }
    errors[cell.index] = Math.sqrt(sum);
  });
  return errors;
}

function atFaces(field: CellField): Float64Array {
  const links = linksOf(field.cells);
  const { starts, others } = links;
  const slopes = links.extendVectors(gradients(field));
  return field.cells.volumes().map((volume, cell) => {
    let sum = 0;
    for (let link = starts[cell]!; link < starts[cell + 1]!; link++) {
      for (let axis = 0; axis < 3; axis++)
        sum += (0.5 * (slopes[3 * others[link]! + axis]! - slopes[3 * cell + axis]!)) ** 2;
    }
    return Math.sqrt((volume * sum) / (starts[cell + 1]! - starts[cell]! || 1));
  });
}

/**
 * Zienkiewicz and Zhu's estimate of the gradient's error in each local cell: the L2 norm of a recovered gradient minus
 * the cell's own. It is recovered by averaging at the nodes, or for a cell field at the faces. Collective.
 */
export function recoveryIndicator(field: Field, options: IndicatorOptions = {}): Float64Array {
  return perComponent(field, options, (scalar) => (scalar.nodes === undefined ? atFaces(scalar) : atNodes(scalar)));
}
