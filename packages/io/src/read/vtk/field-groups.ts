import type { DataArray } from '@coppice/kernel';
import { GROUP_MEMBERS, LOWER_CELLS, MEMBER_WIDTH, vtkCellTypes } from '../../cell-types/vtk.js';
import { failUnknownNode, type MeshBuilder } from '../build/mesh-builder.js';

/** VTK's cell type for a member of so many points. */
const TYPE_BY_POINTS = [0, 1, 3, 5, 9];

/**
 * The rows of `GROUP_MEMBERS`, if this grid has them. Filters pass field data on while they renumber the grid, so the
 * rows count only if it still has as many points and cells.
 */
export function memberRows(fieldData: readonly DataArray[], points: number, cells: number): Float64Array | undefined {
  const rows = fieldData.findLast(
    ({ name, components }) => name === GROUP_MEMBERS && components === MEMBER_WIDTH,
  )?.values;
  return rows?.[0] === 0 && rows[2] === points && rows[3] === cells ? rows : undefined;
}

/** Makes the groups that field data names. Each array of two components holds pairs (tag, dimension). */
export function nameGroups(fieldData: readonly DataArray[], mesh: MeshBuilder): void {
  for (const { name, components, values } of fieldData) {
    for (let at = 0; components === 2 && at < values.length; at += 2) {
      const [tag, dimension] = [values[at]!, values[at + 1]!];
      if (Number.isSafeInteger(tag) && tag > 0 && [0, 1, 2, 3].includes(dimension))
        mesh.group(dimension, tag).name = name;
    }
  }
}

/** Puts what the rows list into its groups. `elements` gives 4 times each cell's index plus its dimension, or -1. */
export function addMembers(rows: Float64Array, vertices: Int32Array, elements: Int32Array, mesh: MeshBuilder): void {
  mesh.oriented ||= rows[4] === 1;
  for (let at = MEMBER_WIDTH; at < rows.length; at += MEMBER_WIDTH) {
    const isLower = rows[at + 1]! > LOWER_CELLS;
    const [tag, dimension] = [rows[at]!, rows[at + 1]! - (isLower ? LOWER_CELLS : 0)];
    const numbers = rows.subarray(at + 2, at + MEMBER_WIDTH).filter((number) => number >= 0);
    const fail = (): never =>
      mesh.fail(`row ${at / MEMBER_WIDTH} of the array "${GROUP_MEMBERS}" names no part of the grid`);
    if (!Number.isSafeInteger(tag) || tag < 1 || ![0, 1, 2, 3].includes(dimension)) fail();
    const group = mesh.group(dimension, tag);
    if (isLower || dimension === rows[1]) {
      const run = elements.subarray(numbers[0], numbers[1]);
      if (run.some((element) => element < 0 || element % 4 !== dimension)) fail();
      mesh.spend(run.length);
      for (const element of run) group.elements.push(element >> 2);
      continue;
    }
    const type = vtkCellTypes()[TYPE_BY_POINTS[numbers.length]!];
    if (type?.shape.dimension !== dimension || dimension >= rows[1]!) return fail();
    numbers.forEach(
      (point, i) => (mesh.nodes[i] = vertices[point] ?? failUnknownNode(at / MEMBER_WIDTH, point, mesh.fail)),
    );
    group.elements.push(mesh.addElement(type, -1));
  }
}
