import type { ShapeName } from '@coppice/scheme';
import { cellType, lazily, type CellType, type CornerMaps } from './cell-type.js';
import { GMSH_LAYOUTS, latticeType } from './lattices.js';

/** Gmsh's corner order. Abaqus, Medit and TetGen share it. */
export const GMSH_CORNERS: CornerMaps = {
  vertex: '0',
  line: '01',
  quad: '0132',
  triangle: '012',
  hex: '01324576',
  tet: '0132',
  prism: '012345',
  pyramid: '01324',
};

/** Gmsh's number for each first-order element, by shape id. */
export const GMSH_TYPE_OF_SHAPE: readonly number[] = [15, 1, 3, 2, 5, 4, 6, 7];

// Where the nodes after the corners lie, and [type, nodes] of the complete and the serendipity element.
const SECOND_ORDER: [ShapeName, string, ...[number, number][]][] = [
  ['line', '01', [8, 3]],
  ['triangle', '01 12 20', [9, 6]],
  ['quad', '01 12 23 30 0123', [10, 9], [16, 8]],
  ['tet', '01 12 20 30 32 31', [11, 10]],
  ['hex', '01 03 04 12 15 23 26 37 45 47 56 67 0123 0145 0347 1256 2367 4567 01234567', [12, 27], [17, 20]],
  ['prism', '01 02 03 12 14 25 34 35 45 0134 0235 1245', [13, 18], [18, 15]],
  ['pyramid', '01 03 04 12 14 23 24 34 0123', [14, 14], [19, 13]],
];

// The types from order 3 on: the complete ones, and those with nodes on their edges alone.
const HIGHER_ORDER: [ShapeName, ...number[][]][] = [
  ['line', [26, 27, 28, 62, 63, 64, 65, 66]],
  ['triangle', [21, 23, 25, 42, 43, 44, 45, 46], [20, 22, 24, 52, 53, 54, 55, 56]],
  ['quad', [36, 37, 38, 47, 48, 49, 50, 51], [39, 40, 41, 57, 58, 59, 60, 61]],
  ['tet', [29, 30, 31, 71, 72, 73, 74, 75], [137, 32, 33, 79, 80, 81, 82, 83]],
  ['hex', [92, 93, 94, 95, 96, 97, 98], [99, 100, 101, 102, 103, 104, 105]],
  ['prism', [90, 91, 106, 107, 108, 109, 110], [111, 112, 113, 114, 115, 116, 117]],
  ['pyramid', [118, 119, 120, 121, 122, 123, 124], [125, 126, 127, 128, 129, 130, 131]],
];

/** Gmsh's element types, by number. */
export const gmshCellTypes: () => readonly (CellType | undefined)[] = lazily(() => {
  const types: (CellType | undefined)[] = Array.from({ length: 138 });
  const names = Object.keys(GMSH_CORNERS) as ShapeName[];
  for (const type of names.map((name) => cellType(GMSH_CORNERS, name))) {
    types[GMSH_TYPE_OF_SHAPE[type.shape.id]!] = type;
  }
  for (const [name, between, ...kinds] of SECOND_ORDER) {
    for (const [number, nodes] of kinds) types[number] = cellType(GMSH_CORNERS, name, nodes, between);
  }
  for (const [name, ...kinds] of HIGHER_ORDER) {
    kinds.forEach((numbers, kind) => {
      numbers.forEach(
        (number, i) => (types[number] = latticeType(GMSH_CORNERS, GMSH_LAYOUTS[name]!, name, 3 + i, kind === 1)),
      );
    });
  }
  return types;
});
