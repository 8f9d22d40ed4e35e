import type { ShapeName } from '@coppice/scheme';
import { cellType, lazily, type CellType, type CornerMaps } from './cell-type.js';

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

// type:nodes, for orders 3 to 10.
const HIGHER_ORDER: [ShapeName, string][] = [
  ['line', '26:4 27:5 28:6 62:7 63:8 64:9 65:10 66:11'],
  ['triangle', '20:9 21:10 22:12 23:15 24:15 25:21 42:28 43:36 44:45 45:55 46:66 52:18 53:21 54:24 55:27 56:30'],
  ['quad', '36:16 37:25 38:36 39:12 40:16 41:20 47:49 48:64 49:81 50:100 51:121 57:24 58:28 59:32 60:36 61:40'],
  ['tet', '29:20 30:35 31:56 32:22 33:28 71:84 72:120 73:165 74:220 75:286 79:34 80:40 81:46 82:52 83:58 137:16'],
  ['hex', '92:64 93:125 94:216 95:343 96:512 97:729 98:1000 99:32 100:44 101:56 102:68 103:80 104:92 105:104'],
  ['prism', '90:40 91:75 106:126 107:196 108:288 109:405 110:550 111:24 112:33 113:42 114:51 115:60 116:69 117:78'],
  ['pyramid', '118:30 119:55 120:91 121:140 122:204 123:285 124:385 125:21 126:29 127:37 128:45 129:53 130:61 131:69'],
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
  for (const [name, kinds] of HIGHER_ORDER) {
    for (const kind of kinds.split(' ')) {
      const [number, nodes] = kind.split(':').map(Number);
      types[number!] = cellType(GMSH_CORNERS, name, nodes);
    }
  }
  return types;
});
