import type { CellType } from '../../cell-types/cell-type.js';
import { gmshCellTypes } from '../../cell-types/gmsh.js';
import type { ReaderNotes } from '../../notes.js';
import type { MeshBuilder } from '../build/mesh-builder.js';
import type { Fields } from '../bytes/fields.js';
import type { Scanner } from '../bytes/scanner.js';
import type { EarlierElements } from './earlier-elements.js';
import type { PhysicalPoints } from './physical-points.js';

/** What the readers of all sections share. */
export interface GmshFile {
  readonly scanner: Scanner;
  readonly fields: Fields;
  readonly mesh: MeshBuilder;
  readonly notes: ReaderNotes;
  readonly points: PhysicalPoints;
  /** Set from the second section of elements on. */
  earlier?: EarlierElements;
  /** 1, 2, 4 or 4.1. */
  version: number;
}

export function elementType({ scanner }: GmshFile, number: number): CellType {
  return (
    gmshCellTypes()[number] ??
    scanner.fail(`element type ${number} is not supported`, 'Export the mesh with the standard element shapes')
  );
}

export function checkedDimension({ scanner }: GmshFile, dimension: number): number {
  return dimension >= 0 && dimension <= 3 ? dimension : scanner.fail(`a dimension is given as ${dimension}`);
}

/** Reads x, y, z, and passes over the node's coordinates on its curve or surface. */
export function readNode({ fields, mesh }: GmshFile, label: number, parameters: number): void {
  mesh.addVertex(label, fields.real('a coordinate'), fields.real('a coordinate'), fields.real('a coordinate'));
  for (let i = 0; i < parameters; i++) fields.real('a parametric coordinate');
}

/** What stands between the line's first and last quote, or else the rest of the line. */
export function readName({ scanner }: GmshFile): string {
  const text = scanner.restOfLine();
  return /^"(.*)"/s.exec(text)?.[1] ?? text;
}
