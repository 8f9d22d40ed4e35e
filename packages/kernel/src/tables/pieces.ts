import { entryOf } from '../arrays.js';
import { mean, type Point } from './affine.js';
import { compareLists, entityAt, framePositions, leastFrame } from './entity-frames.js';
import type { TypeTables } from './type-tables.js';

/** An entity of one child. */
export interface ChildEntity {
  readonly slot: number;
  readonly entity: number;
  readonly dimension: number;
  /** In the parent's reference coordinates. */
  readonly corners: readonly Point[];
}

/** One of the open cells, faces, edges and vertices into which refinement cuts an entity. */
export interface Piece {
  readonly dimension: number;
  /** Of its corners, in the entity's frame and in the order of its own. */
  readonly positions: readonly number[];
  /** The children that have it, in curve order, each with its orientation to the piece's frame. */
  readonly holders: { readonly held: ChildEntity; readonly orientation: number }[];
}

/** The entities of a type's children, sorted by their parent entity: the smallest entity of the parent that holds them. */
export function childEntitiesByParentEntity(tables: TypeTables, type: number): ChildEntity[][] {
  const { shape } = tables.types[type]!;
  const contents = shape.entities.map((): ChildEntity[] => []);
  for (let child = 0; child < tables.childCount[type]!; child++) {
    const slot = tables.firstSlot[type]! + child;
    const points = tables.childCorners(slot);
    tables.types[tables.slotType[slot]!]!.shape.entities.forEach(({ dimension, corners: numbers }, entity) => {
      const corners = numbers.map((corner) => points[corner]!);
      contents[entityAt(shape, mean(corners))]!.push({ slot, entity, dimension, corners });
    });
  }
  return contents;
}

/** The pieces of an entity, by falling dimension and then by position. A piece's place in this list is its label. */
export function labelPieces(
  tables: TypeTables,
  type: number,
  entity: number,
  orientation: number,
  contents: readonly ChildEntity[],
): Piece[] {
  const { shape } = tables.types[type]!;
  const positionOf = framePositions(shape, entity, orientation, tables.dimension);
  const pieces = new Map<string, Piece>();
  for (const held of contents) {
    const frame =
      held.dimension === tables.dimension
        ? { orientation: 0, positions: [held.slot] }
        : leastFrame(held.corners.map(positionOf));
    const key = `${held.dimension} ${frame.positions.join()}`;
    const piece = entryOf(pieces, key, () => ({ dimension: held.dimension, positions: frame.positions, holders: [] }));
    piece.holders.push({ held, orientation: frame.orientation });
  }
  return [...pieces.values()].toSorted((a, b) => b.dimension - a.dimension || compareLists(a.positions, b.positions));
}
