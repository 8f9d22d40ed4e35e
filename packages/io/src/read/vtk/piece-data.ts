import type { DataArray, MeshData } from '@coppice/kernel';
import type { ReaderNotes } from '../../notes.js';
import { DistinctNames } from '../../write/names.js';
import type { MeshBuilder } from '../build/mesh-builder.js';
import { ON_FACES, sayMore } from '../build/stray-values.js';
import { isGhostArray } from './ghosts.js';
import type { Piece } from './pieces.js';

const DESCRIBE_CELLS = ['HigherOrderDegrees', 'RationalWeights'];

/** The arrays that all pieces have, end to end. Of two with one name, the second gets `_2`. */
function joined(lists: readonly DataArray[][], notes: ReaderNotes): DataArray[] {
  const byName = lists.map((list) => {
    const names = new DistinctNames();
    return new Map(
      list
        .filter((array) => !isGhostArray(array) && !DESCRIBE_CELLS.includes(array.name))
        .map((array) => [names.claim(array.name), array]),
    );
  });
  return [...new Map(byName.flatMap((arrays) => [...arrays]))].flatMap(([name, { components }]) => {
    const parts = byName.map((arrays) => arrays.get(name));
    if (!parts.every((part) => part?.components === components)) {
      notes.skip('field-dropped', 'array', name, ', as missing from some pieces');
      return [];
    }
    if (parts.length === 1) return [{ ...parts[0]!, name }];
    const values = new Float64Array(parts.reduce((sum, part) => sum + part!.values.length, 0));
    parts.reduce((at, part) => (values.set(part!.values, at), at + part!.values.length), 0);
    return [{ name, components, values }];
  });
}

function pickRows({ name, components, values }: DataArray, rows: Float64Array, mesh: MeshBuilder): DataArray {
  const length = rows.length * components;
  mesh.spend(Math.max(0, length - values.length));
  const picked = new Float64Array(length);
  for (let row = 0; row < rows.length; row++) {
    for (let i = 0; i < components; i++) picked[row * components + i] = values[rows[row]! * components + i]!;
  }
  return { name, components, values: picked };
}

/** The pieces' arrays on the mesh. `points` gives each vertex's row, and the array `tags` has become its groups. */
export function dataOf(
  pieces: readonly Piece[],
  points: Float64Array,
  { cellLabels }: MeshData,
  tags: string | undefined,
  mesh: MeshBuilder,
  notes: ReaderNotes,
): Partial<MeshData> {
  const pointData = joined(
    pieces.map((piece) => piece.pointData),
    notes,
  ).map((array) => pickRows(array, points, mesh));
  // The members of our own groups have no row, and the label -1.
  const lowerRows = mesh.tables
    .slice(0, mesh.dimension)
    .flatMap(({ labels, count }, dimension) =>
      [...labels.subarray(0, count)].filter((label, element) => label >= 0 && mesh.cellOf(dimension, element) < 0),
    );
  const cellData = joined(
    pieces.map((piece) => piece.cellData),
    notes,
  ).map((array) => {
    const { name, components, values } = array;
    const picked = pickRows(array, cellLabels!, mesh);
    if (
      name !== tags &&
      sayMore(
        lowerRows.map((row) => values[row * components]!),
        picked.values,
      )
    )
      notes.skip('face-values', 'array', name, ON_FACES);
    return picked;
  });
  return { ...(pointData.length > 0 && { pointData }), ...(cellData.length > 0 && { cellData }) };
}
