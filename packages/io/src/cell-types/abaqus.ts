import { shapeNamed, type ShapeName } from '@coppice/scheme';
import { cellType, type CellType } from './cell-type.js';
import { GMSH_CORNERS } from './gmsh.js';
import { VTK_BETWEEN } from './vtk.js';

/** The nodes of the faces S1, S2... of a solid, or of the sides of a plane element, counted from 0 in file order. */
export const ABAQUS_FACES: Readonly<Partial<Record<ShapeName, readonly string[]>>> = {
  line: ['0', '1'],
  triangle: ['01', '12', '20'],
  quad: ['01', '12', '23', '30'],
  tet: ['012', '031', '132', '230'],
  pyramid: ['0123', '041', '142', '243', '340'],
  prism: ['012', '354', '0341', '1452', '2530'],
  hex: ['0123', '4765', '0451', '1562', '2673', '3740'],
};

const SHAPE_BY_NODES: Readonly<Record<number, Readonly<Record<number, ShapeName>>>> = {
  1: { 2: 'line', 3: 'line' },
  2: { 3: 'triangle', 6: 'triangle', 4: 'quad', 8: 'quad', 9: 'quad' },
  3: {
    4: 'tet',
    10: 'tet',
    5: 'pyramid',
    13: 'pyramid',
    14: 'pyramid',
    6: 'prism',
    15: 'prism',
    18: 'prism',
    8: 'hex',
    20: 'hex',
    27: 'hex',
  },
};

// The dimension of each family. The number that follows is that of the nodes. The first match counts.
const FAMILIES: readonly (readonly [RegExp, number])[] = [
  [/^(?:T[23]D|R2D|RB[23]D|RAX|[A-Z]+1D|DCCAX(?=2))(\d)/, 1],
  [/^(?:STRI|[DU]?S|R3D|M3D|SFM3D|F3D(?=3)|[A-Z]+2D|[CG][A-Z]*P[SE]G?|[ACDG][A-Z]*AX)(\d)/, 2],
  [/^(?:[A-Z]+3D|SC|CSS)(\d+)/, 3],
];

/** Springs, masses, connectors and the like, which fill no space. */
export const isAbaqusConnector = (name: string): boolean =>
  /^(MASS|ROTARYI|HEATCAP|SPRING|DASHPOT|CONN|DCOUP|D?GAP|JOINT|ITT|ISL|PC3D|PD3D|D$|D[A-Z]{4,}$|U(?!1$)\d+$)/.test(
    name,
  );

function dimensionAndNodes(name: string): [number, number] | undefined {
  // Beams and axisymmetric shells are named by their order.
  const order = /^(?:(?:B|PIPE|ELBOW)[23]|D?SAX|MG?AX|SFMG?AX)([123])/.exec(name)?.[1];
  if (order !== undefined || name.startsWith('FRAME') || name === 'U1') return [1, order === '2' ? 3 : 2];
  for (const [pattern, dimension] of FAMILIES) {
    const nodes = pattern.exec(name)?.[1];
    if (nodes !== undefined) return [dimension, Number(nodes)];
  }
  return undefined;
}

/** The cell type of an Abaqus element such as C3D8R, given in upper case. `actualNodes` overrides its number. */
export function abaqusCellType(name: string, actualNodes?: number): CellType | undefined {
  const [dimension = 0, named = 0] = dimensionAndNodes(name) ?? [];
  const nodes = actualNodes ?? named;
  const shape = SHAPE_BY_NODES[dimension]?.[nodes];
  if (shape === undefined) return undefined;
  // The one element whose corners do not come first.
  if (shape === 'line' && nodes === 3) return { shape: shapeNamed(shape), nodes, corners: [0, 2], middles: [1] };
  const between =
    nodes === 27 ? VTK_BETWEEN.hex.replace(/ 0347.*/, ` 01234567 ${ABAQUS_FACES.hex!.join(' ')}`) : undefined;
  return cellType(GMSH_CORNERS, shape, nodes, between ?? VTK_BETWEEN[shape]);
}

/** What an element stands for. A plane element is a section of a solid, and a connector fills no space. */
export type Family = 'solid' | 'plane' | 'shell' | 'beam' | 'truss' | 'connector';

export function familyOf(name: string): Family {
  const dimension = isAbaqusConnector(name) ? 0 : dimensionAndNodes(name)![0];
  if (dimension === 1) return /^T[23]D/.test(name) ? 'truss' : 'beam';
  // Gmsh gives the name M3D9 to any quad of nine nodes.
  if (dimension === 2) return /^([DU]?S|R3D|M3D[^9])/.test(name) ? 'shell' : 'plane';
  return dimension === 3 ? 'solid' : 'connector';
}

/** A label that names one of `ABAQUS_FACES`, such as S3, P1NU, F2FC or EDNOR4. */
export interface FaceLabel {
  readonly face: number;
  /** The same label for another face. */
  of(face: number): string;
}

/** Undefined if the label means the whole element: a body load, a shell's top or bottom, or a beam's flank. */
export function faceLabel(family: Family, label: string): FaceLabel | undefined {
  const [, letters = '', digit, rest] = /^([A-Z]+)(\d)(.*)$/.exec(label) ?? [];
  if (digit === undefined || family === 'connector') return undefined;
  // CalculiX expands shells and beams to solids, and these labels count the faces of that solid.
  const isExpanded = /^[SFR]$/.test(letters);
  if (family === 'beam' || family === 'truss') {
    const face = letters === 'END' ? +digit - 1 : isExpanded ? '64'.indexOf(digit) : -1;
    return face < 0 ? undefined : { face, of: () => label };
  }
  const first = family === 'shell' && isExpanded ? 3 : 1;
  if (family === 'shell' && (isExpanded ? digit === '1' || digit === '2' : !letters.startsWith('E'))) return undefined;
  return { face: +digit - first, of: (face) => `${letters}${face + first}${rest}` };
}

/**
 * The type for a cell of this shape and number of nodes, in the family of the type `name`. It keeps reduced integration
 * for second-order quads, hexes and beams, and the letters for hybrid and coupled elements.
 */
export function relatedType(name: string, shape: ShapeName, nodes: number): string {
  const byOrder = /^((?:B|PIPE|ELBOW)[23]|D?SAX|MG?AX|SFMG?AX)[123](.*)$/.exec(name);
  if (byOrder !== null) return `${byOrder[1]}${nodes - 1}${byOrder[2]}`;
  const [, head = name, tail = ''] = /^(.*?[123]D|[A-Z]+)\d+(.*)$/.exec(name) ?? [];
  const prefix = head === 'STRI' ? 'S' : name === 'M3D9' ? 'CPS' : head;
  if (nodes === 9 && prefix === 'CPS') return 'M3D9';
  const reduced = tail.includes('R') && nodes > shapeNamed(shape).corners.length && /^(quad|hex)$/.test(shape);
  return `${prefix}${nodes}${reduced ? 'R' : ''}${name === 'C3D10T' ? '' : tail.replace(/[^HTPE]/g, '')}`;
}
