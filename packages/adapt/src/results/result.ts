import type { MeshData } from '@coppice/kernel';

/** What a solver computed, with the mesh as its file gives it. A restart has vertices and no cells. */
export interface Result {
  readonly path: string;
  readonly format: 'frd' | 'su2-restart' | 'sol' | 'mesh';
  readonly data: MeshData;
  /** How far its vertices may lie from the mesh's beyond rounding: the thickness of shells that were expanded. */
  readonly slack?: number;
  /** By field: the file's names for its components. */
  readonly componentNames?: ReadonlyMap<string, readonly string[]> | undefined;
}
