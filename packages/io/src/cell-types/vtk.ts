import { latticeCounts, MAX_LATTICE_ORDER } from '@coppice/kernel';
import { shapeNamed, type ShapeName } from '@coppice/scheme';
import { cellType, lazily, type CellType, type CornerMaps } from './cell-type.js';
import { latticeType, VTK_LAYOUTS } from './lattices.js';

/** VTK's corner order. SU2 shares it, and the type numbers too. */
export const VTK_CORNERS: CornerMaps = {
  vertex: '0',
  line: '01',
  quad: '0132',
  triangle: '012',
  hex: '01324576',
  tet: '0213',
  prism: '021354',
  pyramid: '01324',
};

/** VTK's number for each linear cell, by shape id. */
export const VTK_TYPE_OF_SHAPE: readonly number[] = [1, 3, 9, 5, 12, 10, 13, 14];

/** Where the nodes after the corners of a quadratic cell lie. Abaqus and Medit order their edge nodes alike. */
export const VTK_BETWEEN: Readonly<Record<ShapeName, string>> = {
  vertex: '',
  line: '01',
  quad: '01 12 23 30 0123',
  triangle: '01 12 20 012',
  hex: '01 12 23 30 45 56 67 74 04 15 26 37 0347 1256 0145 2367 0123 4567 01234567',
  tet: '01 12 20 03 13 23',
  prism: '01 12 20 34 45 53 03 14 25 0134 1245 0235',
  pyramid: '01 12 23 30 04 14 24 34 0123',
};

const QUADRATIC: [number, ShapeName, number, string?][] = [
  [21, 'line', 3],
  [22, 'triangle', 6],
  [23, 'quad', 8],
  [24, 'tet', 10],
  [25, 'hex', 20],
  [26, 'prism', 15],
  [27, 'pyramid', 13],
  [28, 'quad', 9],
  [29, 'hex', 27],
  [30, 'quad', 6, '01 23'],
  [31, 'prism', 12],
  [32, 'prism', 18],
  [33, 'hex', 24],
  [34, 'triangle', 7],
  [37, 'pyramid', 19],
];

/** VTK's cell types with a fixed number of nodes, by number. */
export const vtkCellTypes: () => readonly (CellType | undefined)[] = lazily(() => {
  const types: (CellType | undefined)[] = Array.from({ length: 38 });
  const names = Object.keys(VTK_CORNERS) as ShapeName[];
  for (const type of names.map((name) => cellType(VTK_CORNERS, name))) types[VTK_TYPE_OF_SHAPE[type.shape.id]!] = type;
  for (const [number, name, nodes, between] of QUADRATIC) {
    types[number] = cellType(VTK_CORNERS, name, nodes, between ?? VTK_BETWEEN[name]);
  }
  // The pixel and the voxel are in z-order already.
  types[8] = cellType({ ...VTK_CORNERS, quad: '0123' }, 'quad');
  types[11] = cellType({ ...VTK_CORNERS, hex: '01234567' }, 'hex');
  types[35] = latticeType(VTK_CORNERS, VTK_LAYOUTS.line!, 'line', 3);
  return types;
});

const ANY_ORDER: readonly ShapeName[] = ['line', 'triangle', 'quad', 'tet', 'hex', 'prism', 'pyramid'];
const FIRST_LAGRANGE = 68;
const QUADRATIC_NODES: readonly (readonly number[])[] = [[3], [6, 7], [9], [10, 15], [27], [18], []];

/** A Lagrange (68 to 74) or Bézier (75 to 81) cell. Only Lagrange cells of one order on all axes keep more than their corners. */
export function vtkAnyOrderType(number: number, nodes: number, isIsotropic: boolean): CellType | undefined {
  const place = number - FIRST_LAGRANGE;
  const name = place < 2 * ANY_ORDER.length ? ANY_ORDER[place % ANY_ORDER.length] : undefined;
  if (name === undefined || nodes < VTK_CORNERS[name].length) return undefined;
  if (place >= ANY_ORDER.length || !isIsotropic) return cellType(VTK_CORNERS, name, nodes);
  for (let order = 3; order <= MAX_LATTICE_ORDER && name !== 'pyramid'; order++) {
    if (latticeCounts(order)[shapeNamed(name).id] === nodes)
      return latticeType(VTK_CORNERS, VTK_LAYOUTS[name]!, name, order);
  }
  return cellType(VTK_CORNERS, name, nodes, QUADRATIC_NODES[place]?.includes(nodes) ? VTK_BETWEEN[name] : undefined);
}

/**
 * The field data in which we keep groups. A row is a tag, a dimension, and four numbers padded with -1: the points of a
 * member, or for a region the start and the end of a run of cells. The first row has tag 0, the grid's two counts,
 * and 1 if the mesh is `oriented`.
 */
export const GROUP_MEMBERS = 'coppice:members';
export const MEMBER_WIDTH = 6;
/** Added to the dimension in a row that lists shells or beams below the mesh's dimension, and not the points of a face. */
export const LOWER_CELLS = 4;
