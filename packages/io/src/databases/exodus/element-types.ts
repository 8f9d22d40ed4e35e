import type { ShapeName } from '@coppice/scheme';
import { cellType, type CellType } from '../../cell-types/cell-type.js';
import { GMSH_CORNERS } from '../../cell-types/gmsh.js';

/** Where the nodes after the corners lie. */
const BETWEEN: Readonly<Record<ShapeName, string>> = {
  vertex: '',
  line: '01',
  triangle: '01 12 20 012',
  quad: '01 12 23 30 0123',
  tet: '01 12 20 03 13 23',
  pyramid: '01 12 23 30 04 14 24 34 0123',
  prism: '01 12 20 03 14 25 34 45 53 0134 1245 0235',
  hex: '01 12 23 30 04 15 26 37 45 56 67 74 01234567 0123 4567 0347 1256 0145 2367',
};

/** The numbers of nodes that follow `BETWEEN`. */
const REGULAR: Readonly<Record<ShapeName, readonly number[]>> = {
  vertex: [1],
  line: [2, 3],
  triangle: [3, 6, 7],
  quad: [4, 8, 9],
  tet: [4, 10],
  pyramid: [5, 13, 14],
  prism: [6, 15, 18],
  hex: [8, 20, 27],
};

/** Elements with bubble nodes after those on their edges: by their number of nodes, how many are regular. */
const WITH_BUBBLES: Partial<Record<ShapeName, Readonly<Record<number, number>>>> = {
  tet: { 11: 10, 14: 10, 15: 10 },
  pyramid: { 18: 13, 19: 13 },
  prism: { 16: 15, 20: 15, 21: 15 },
};

/** The corners of side 1, side 2..., anticlockwise from outside. A shell has its top and bottom before these. */
export const SIDES: Readonly<Record<ShapeName, readonly string[]>> = {
  vertex: [],
  line: ['0', '1'],
  triangle: ['01', '12', '20'],
  quad: ['01', '12', '23', '30'],
  tet: ['013', '123', '032', '021'],
  pyramid: ['014', '124', '234', '043', '0321'],
  prism: ['0143', '1254', '0352', '021', '345'],
  hex: ['0154', '1265', '2376', '0473', '0321', '4567'],
};

/** As in the Exodus library, the first letters of a type's name decide. */
const SHAPE_BY_NAME: readonly (readonly [RegExp, ShapeName])[] = [
  [/^(SPH|CIR|POINT|NODE|PARTICLE)/, 'vertex'],
  [/^(BAR|BEA|TRU|EDG|LIN|ROD|SHELL_?LINE)/, 'line'],
  [/^(TRI|TSHELL)/, 'triangle'],
  [/^(QUA|SHE)/, 'quad'],
  [/^TET/, 'tet'],
  [/^PYR/, 'pyramid'],
  [/^(WED|PRI)/, 'prism'],
  [/^HEX(?!SHELL)/, 'hex'],
];

/** Names that leave the shape to the number of nodes. The second is VTK's. */
const BY_NODES: Readonly<Record<string, Readonly<Record<number, ShapeName>>>> = {
  SHELL: { 2: 'line', 3: 'triangle', 6: 'triangle', 7: 'triangle' },
  'UNKNOWN CELL TYPE': { 9: 'quad', 13: 'pyramid', 15: 'prism', 18: 'prism', 27: 'hex' },
};

export interface ExodusType extends CellType {
  /** Whether it has nodes inside its faces or itself that are not read. */
  readonly hasBubbles: boolean;
}

export function typeOfShape(shape: ShapeName, nodes: number): ExodusType {
  const regular = REGULAR[shape].includes(nodes) ? nodes : WITH_BUBBLES[shape]?.[nodes];
  const type = cellType(GMSH_CORNERS, shape, regular ?? nodes, regular === undefined ? undefined : BETWEEN[shape]);
  return { ...type, nodes, hasBubbles: regular !== undefined && regular < nodes };
}

/** The type of a block whose elements have this name, in upper case, and so many nodes. */
export function exodusType(name: string, nodes: number): ExodusType | undefined {
  const shape = BY_NODES[name.replace(/\d+$/, '')]?.[nodes] ?? SHAPE_BY_NAME.find(([start]) => start.test(name))?.[1];
  return shape === undefined || nodes < GMSH_CORNERS[shape].length ? undefined : typeOfShape(shape, nodes);
}

/** The property of a block that we made to hold a part of a region, or cells of none. It is no group of the user's. */
export const PART_PROPERTY = 'COPPICE_PART';
