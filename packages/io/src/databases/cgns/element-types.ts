import type { ShapeName } from '@coppice/scheme';
import { cellType, type CellType } from '../../cell-types/cell-type.js';
import { GMSH_CORNERS } from '../../cell-types/gmsh.js';

export const [MIXED, NGON, NFACE] = [20, 22, 23];

/** Where the nodes after the corners lie, and the numbers of nodes by CGNS's number for each type up to order 2. */
const TYPES: readonly (readonly [ShapeName, string, Readonly<Record<number, number>>])[] = [
  ['vertex', '', { 2: 1 }],
  ['line', '01', { 3: 2, 4: 3 }],
  ['triangle', '01 12 20', { 5: 3, 6: 6 }],
  ['quad', '01 12 23 30 0123', { 7: 4, 8: 8, 9: 9 }],
  ['tet', '01 12 20 03 13 23', { 10: 4, 11: 10 }],
  ['pyramid', '01 12 23 30 04 14 24 34 0123', { 12: 5, 21: 13, 13: 14 }],
  ['prism', '01 12 20 03 14 25 34 45 53 0134 1245 0235', { 14: 6, 15: 15, 16: 18 }],
  ['hex', '01 12 23 30 04 15 26 37 45 56 67 74 0123 0145 1256 2367 0347 4567 01234567', { 17: 8, 18: 20, 19: 27 }],
];

/** Of orders 3 and 4, only the corners are read. */
const HIGHER_ORDER: readonly (readonly [ShapeName, Readonly<Record<number, number>>])[] = [
  ['line', { 24: 4, 40: 5 }],
  ['triangle', { 25: 9, 26: 10, 41: 12, 42: 15 }],
  ['quad', { 27: 12, 28: 16, 43: 16, 44: 25 }],
  ['tet', { 29: 16, 30: 20, 45: 22, 46: 34, 47: 35 }],
  ['pyramid', { 31: 21, 32: 29, 33: 30, 48: 29, 49: 50, 50: 55 }],
  ['prism', { 34: 24, 35: 38, 36: 40, 51: 33, 52: 66, 53: 75 }],
  ['hex', { 37: 32, 38: 56, 39: 64, 54: 44, 55: 98, 56: 125 }],
];

/** By CGNS's number for them. */
export const CGNS_TYPES: (CellType | undefined)[] = Array.from({ length: 57 });
for (const [shape, between, kinds] of TYPES)
  for (const [number, nodes] of Object.entries(kinds))
    CGNS_TYPES[+number] = cellType(GMSH_CORNERS, shape, nodes, between);
for (const [shape, kinds] of HIGHER_ORDER)
  for (const [number, nodes] of Object.entries(kinds)) CGNS_TYPES[+number] = cellType(GMSH_CORNERS, shape, nodes);

/** CGNS's number for each linear element, by shape id. */
export const CGNS_TYPE_OF_SHAPE: readonly number[] = [2, 3, 7, 5, 17, 10, 14, 12];

/** The descriptors and the field by which we say what CGNS has no place for. */
export const OWN = { file: 'Coppice', tag: 'Tag', cells: 'Cells', regions: 'RegionTag' } as const;
