/**
 * Whether values on elements that are no cells, such as boundary faces, say anything of their own. Writers that must give
 * every element a value fill in 0, or that of a cell.
 */
export function sayMore(values: readonly number[], onCells: Float64Array): boolean {
  const own = new Set(values.filter((value) => value !== 0 && !Number.isNaN(value)));
  for (let i = 0; i < onCells.length && own.size > 0; i++) own.delete(onCells[i]!);
  return own.size > 0;
}

/** For a note on an array for which `sayMore` holds. */
export const ON_FACES = ' on faces, edges and points, and kept on the cells';
