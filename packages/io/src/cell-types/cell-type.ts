import { shapeNamed, type Shape, type ShapeName } from '@coppice/scheme';

/** How a file format numbers the nodes of one kind of cell. */
export interface CellType {
  readonly shape: Shape;
  /** The number of nodes that the file lists. The corners come first. */
  readonly nodes: number;
  /** Our corner i is node `corners[i]` of the file. Each map is its own inverse, so writers use it too. */
  readonly corners: readonly number[];
  /** For each entity of the shape after its corners, the file's node in its middle, or -1. Absent if there are none. */
  readonly middles?: readonly number[];
  /** Above order 2: for each node of `MeshData.highOrder`, the file's node or -1. Absent if only the corners are known. */
  readonly lattice?: { readonly order: number; places(): Int32Array };
}

/** For each shape, one digit per corner: see `CellType.corners`. */
export type CornerMaps = Readonly<Record<ShapeName, string>>;

const maskOf = (corners: readonly number[]): number => corners.reduce((mask, corner) => mask | (1 << corner), 0);

/**
 * A cell type with `nodes` nodes, by default its corners alone. `between` says, for each node after the corners, which
 * of the file's corners it lies between, as in '01 12 20'. Without it, the further nodes are passed over.
 */
export function cellType(maps: CornerMaps, name: ShapeName, nodes?: number, between?: string): CellType {
  const shape = shapeNamed(name);
  const corners = Array.from(maps[name], Number);
  const type = { shape, nodes: nodes ?? corners.length, corners };
  if (between === undefined || type.nodes === corners.length) return type;
  const masks = between
    .split(' ')
    .slice(0, type.nodes - corners.length)
    .map((digits) => maskOf(Array.from(digits, (digit) => corners[Number(digit)]!)));
  const middles = shape.entities.slice(corners.length).map((entity) => {
    const place = masks.indexOf(maskOf(entity.corners));
    return place < 0 ? -1 : corners.length + place;
  });
  return { ...type, middles };
}

/** Defers building a table until it is first used, which keeps imports cheap. */
export function lazily<T>(build: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= build());
}
