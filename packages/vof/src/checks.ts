import type { CellField } from '@coppice/fields';
import type { CellMesh, Forest } from '@coppice/kernel';
import { InputError, SHAPES } from '@coppice/scheme';

/** A fraction within this of 0 or 1 is rounding: its cell has no surface, and what it holds stays there. */
const TRACE = 1e-12;
/** How far beyond 0 and 1 a given fraction may lie. */
const SLACK = 1e-6;

export const isMixed = (fraction: number): boolean => fraction > TRACE && fraction < 1 - TRACE;

const accepted = new WeakSet<CellMesh>();

/** Refuses, on all ranks, the cells that the method cannot take. Collective the first time. */
export function checkedForest(cells: CellMesh): Forest {
  const { forest, mesh, communicator } = cells;
  if (accepted.has(cells)) return forest;
  if (cells !== forest)
    throw new InputError(
      'Volume of fluid needs a plain forest, not a transition or a directional mesh. It takes hanging faces as they are.',
    );
  const counts = new Float64Array(SHAPES.length);
  for (const shape of cells.shapeIds()) counts[shape]!++;
  const totals = communicator.allReduce(counts, 'sum');
  const wanted = mesh.dimension === 3 ? 'hex' : 'quad';
  const others = SHAPES.filter(({ name, id }) => totals[id]! > 0 && name !== wanted);
  if (others.length > 0) {
    const list = others.map(({ name, id }) => `${totals[id]} of shape ${name}`).join(' and ');
    throw new InputError(
      `${mesh.data.source ?? 'The mesh'}: volume of fluid needs cells that are all quads or all hexes, but there are ${list}.`,
    );
  }
  accepted.add(cells);
  return forest;
}

/** Refuses a field that is no volume fraction, and returns its forest. Collective. */
export function checkFraction({ name, cells, components, values }: CellField): Forest {
  if (cells === undefined || components !== 1 || values.length !== cells.cellCount)
    throw new InputError(`The fraction "${name}" must be a cell field with one value for each cell.`);
  for (let cell = 0; cell < values.length; cell++) {
    if (values[cell]! >= -SLACK && values[cell]! <= 1 + SLACK) continue;
    throw new InputError(
      `The fraction "${name}" is ${values[cell]} in cell ${cells.firstCell + cell}. It must lie from 0 to 1.`,
    );
  }
  return checkedForest(cells);
}
