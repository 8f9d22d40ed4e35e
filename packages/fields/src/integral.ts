import { cellsOf, componentOf, type Field } from './field.js';
import { cellMeans } from './geometry/elements.js';
import { reproducibleSum } from './sums.js';

/** The integral of one component over the cells of all ranks. It has the same bits on any number of ranks. Collective. */
export function integral(field: Field, component: number = 0): number {
  const scalar = componentOf(field, component);
  const means = scalar.nodes === undefined ? scalar.values : cellMeans(scalar).means;
  const cells = cellsOf(field);
  const terms = cells.volumes();
  for (let cell = 0; cell < terms.length; cell++) terms[cell]! *= means[cell]!;
  return reproducibleSum(cells.communicator, terms, cells.globalCellCount);
}
