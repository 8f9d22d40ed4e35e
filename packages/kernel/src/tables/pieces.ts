import { entryOf } from '../arrays.js';
import { mean, type Point } from './affine.js';
import { compareLists, entityAt, framePositions, leastFrame, orientationCount, SYMMETRIES } from './entity-frames.js';
import type { TypeTables } from './type-tables.js';

/** An entity of one child. */
export interface ChildEntity {
  readonly slot: number;
  readonly entity: number;
  readonly dimension: number;
  /** In the parent's reference coordinates. */
  readonly corners: readonly Point[];
}

/** One of the open cells, faces, edges and vertices into which refinement cuts an entity in orientation 0. */
export interface Piece {
  readonly dimension: number;
  /** Of its corners, in the entity's frame and in the order of its own. */
  readonly positions: readonly number[];
  /** The children that have it, in curve order, each with its orientation to the piece's frame. */
  readonly holders: { readonly held: ChildEntity; readonly orientation: number }[];
}

/** The pieces of an entity as they are seen in one orientation. */
export interface Turn {
  /** Equal for entities that are cut alike. */
  readonly cut: string;
  /** By label: the piece's label in orientation 0, and what becomes of each orientation of its holders. */
  readonly pieces: readonly { readonly label: number; readonly orientations: readonly number[] }[];
}

type Placed = Pick<Piece, 'dimension' | 'positions'>;
const inLabelOrder = (a: Placed, b: Placed): number =>
  b.dimension - a.dimension || compareLists(a.positions, b.positions);
const cutOf = (pieces: readonly Placed[]): string => pieces.map(({ positions }) => positions.join()).join(' ');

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
  contents: readonly ChildEntity[],
): Piece[] {
  const { shape } = tables.types[type]!;
  const positionOf = framePositions(shape, entity, 0, tables.dimension);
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
  return [...pieces.values()].toSorted(inLabelOrder);
}

/** By corner count and two symmetries: the symmetry that does the second and then the first. */
const PRODUCTS: number[][][] = [];

function productsOf(count: number): number[][] {
  const all = SYMMETRIES[count]!;
  const numbers = new Map(all.map((symmetry, i) => [symmetry.join(), i]));
  return all.map((turn) => all.map((own) => numbers.get(turn.map((corner) => own[corner]).join())!));
}

const UNTURNED = [0, 1, 2, 3, 4, 5, 6, 7];
const knownTurns = new Map<string, Turn[]>();

/** An entity's pieces in each of its orientations. That depends on its cut alone, and few cuts occur. */
export function turnPieces(
  tables: TypeTables,
  type: number,
  entity: number,
  pieces: readonly Piece[],
): readonly Turn[] {
  const { shape } = tables.types[type]!;
  const length = orientationCount(shape, entity, tables.dimension);
  const cut = cutOf(pieces);
  if (length === 1) return [{ cut, pieces: pieces.map((_, label) => ({ label, orientations: UNTURNED })) }];
  const turn = (orientation: number): Turn => {
    const positionOf = framePositions(shape, entity, orientation, tables.dimension);
    const turned = pieces.map(({ dimension, holders }, label) => {
      const { held, orientation: own } = holders[0]!;
      const count = held.corners.length;
      const frame = leastFrame(SYMMETRIES[count]![own]!.map((corner) => positionOf(held.corners[corner]!)));
      const orientations = (PRODUCTS[count] ??= productsOf(count))[frame.orientation]!;
      return { dimension, positions: frame.positions, label, orientations };
    });
    turned.sort(inLabelOrder);
    return { cut: cutOf(turned), pieces: turned };
  };
  return entryOf(knownTurns, `${length} ${cut}`, () => Array.from({ length }, (_, orientation) => turn(orientation)));
}
