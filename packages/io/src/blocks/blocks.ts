// A mesh as other libraries hold it in memory, meshio among them: blocks of elements of one type.
import type { ShapeName } from '@coppice/scheme';

/** @internal Nodes come in VTK's order, and wedges are positive as from VTK 9.7 on. */
export interface ElementBlock {
  readonly shape: ShapeName;
  /** The number of nodes of each element. */
  readonly width: number;
  readonly points: Int32Array;
}

/** @internal A set of elements, which are numbered through all blocks, or of points. */
export interface BlockGroup {
  readonly name: string;
  readonly tag?: number;
  readonly elements?: Int32Array;
  readonly points?: Int32Array;
}
