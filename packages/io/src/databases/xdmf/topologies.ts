import type { ShapeName } from '@coppice/scheme';
import { cellType, type CellType } from '../../cell-types/cell-type.js';
import { VTK_BETWEEN, VTK_CORNERS } from '../../cell-types/vtk.js';

/** A type of cell in XDMF. Its nodes are in VTK's order. */
export interface Topology extends CellType {
  readonly name: string;
  /** Stands before each cell of a mixed topology. */
  readonly code: number;
}

/** Up to this code, a cell of a mixed topology gives its number of nodes. */
export const POLYGON = 3;

const TYPES: readonly (readonly [code: number, name: string, shape: ShapeName, nodes: number])[] = [
  [1, 'Polyvertex', 'vertex', 1],
  [2, 'Polyline', 'line', 2],
  [4, 'Triangle', 'triangle', 3],
  [5, 'Quadrilateral', 'quad', 4],
  [6, 'Tetrahedron', 'tet', 4],
  [7, 'Pyramid', 'pyramid', 5],
  [8, 'Wedge', 'prism', 6],
  [9, 'Hexahedron', 'hex', 8],
  [34, 'Edge_3', 'line', 3],
  [35, 'Quadrilateral_9', 'quad', 9],
  [36, 'Triangle_6', 'triangle', 6],
  [37, 'Quadrilateral_8', 'quad', 8],
  [38, 'Tetrahedron_10', 'tet', 10],
  [39, 'Pyramid_13', 'pyramid', 13],
  [40, 'Wedge_15', 'prism', 15],
  [41, 'Wedge_18', 'prism', 18],
  [48, 'Hexahedron_20', 'hex', 20],
  [49, 'Hexahedron_24', 'hex', 24],
  [50, 'Hexahedron_27', 'hex', 27],
];

export const TOPOLOGIES: readonly Topology[] = [
  ...TYPES.map(([code, name, shape, nodes]) => ({
    ...cellType(VTK_CORNERS, shape, nodes, VTK_BETWEEN[shape]),
    name,
    code,
  })),
  // Of higher orders only the corners are read.
  ...[4, 5, 6, 7, 8, 9, 10, 11].map((n) => ({
    ...cellType(VTK_CORNERS, 'hex', n ** 3),
    name: `Hexahedron_${n ** 3}`,
    code: 47 + n,
  })),
  { ...cellType(VTK_CORNERS, 'quad', 16), name: 'Quadrilateral_16', code: -1 },
];

const BY_CODE = new Map(TOPOLOGIES.map((type) => [type.code, type]));

/** `nodes` counts only for the types that may have any number. */
export function topologyOfCode(code: number, nodes: number): Topology | undefined {
  const type = BY_CODE.get(code === POLYGON && (nodes === 3 || nodes === 4) ? nodes + 1 : code);
  return code > POLYGON || type?.nodes === nodes ? type : undefined;
}

/** The name is in lower case, and may be short, as in `tet_10`. */
export function topologyNamed(name: string, nodes: number | undefined): Topology | undefined {
  if (name === 'polygon') return topologyOfCode(POLYGON, nodes ?? 0);
  const [stem = '', count = ''] = name.replace('_spectral', '').split('_');
  const type = TOPOLOGIES.find((each) => {
    const [ownStem, ownCount = ''] = each.name.toLowerCase().split('_');
    return stem.length >= 3 && ownStem!.startsWith(stem) && ownCount === count;
  });
  return type && type.code > 0 && type.code < POLYGON ? topologyOfCode(type.code, nodes ?? type.nodes) : type;
}

/** Marks the Information of a grid that we wrote. It holds the grids of tagged faces, edges and vertices. */
export const OWN_INFORMATION = 'coppice';
