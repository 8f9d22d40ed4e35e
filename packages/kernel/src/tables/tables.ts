import type { ElementScheme } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import { MAX_ENTITIES } from '../constants.js';
import { orientationCount } from './entity-frames.js';
import { childEntitiesByParentEntity, labelPieces, turnPieces, type Piece } from './pieces.js';
import { TypeTables } from './type-tables.js';

/**
 * All adjacency of a set of schemes. An incidence says how an element touches an entity: (type, entity, orientation).
 * For each incidence the tables list the entity's pieces, and for each piece the children that have it, each with its
 * own incidence. Elements around an entity give its pieces the same labels, so no table holds a pair of types, and one
 * mechanism serves faces, edges and corners, inside trees and between them.
 */
export class Tables extends TypeTables {
  /** By type * MAX_ENTITIES + entity: the incidence of orientation 0. The others follow it. */
  readonly firstIncidence: Int32Array;
  /** By type: the incidence of the element's inside, in orientation 0. */
  readonly insideIncidence: Int32Array;
  readonly incidenceType: Uint8Array;
  readonly incidenceEntity: Uint8Array;
  readonly incidenceOrientation: Uint8Array;
  /** By incidence: the piece with label 0. The others follow it. */
  readonly firstPiece: Int32Array;
  /** By 4 * incidence + d: the number of pieces of dimension d or more. These have the lowest labels. */
  readonly piecesFrom: Int32Array;
  /** By piece: its first entry. An entry is one child that has the piece. */
  readonly firstEntry: Int32Array;
  /** A root with incidence i has the entry `firstRootEntry + i`. */
  readonly firstRootEntry: number;
  readonly entrySlot: Int32Array;
  readonly entryChild: Uint8Array;
  readonly entryIncidence: Int32Array;
  /** By slot * MAX_ENTITIES + entity: the smallest entity of the parent that holds the child's. */
  readonly parentEntity: Uint8Array;
  /** Indexed alike. Add the orientation of the parent's entity to get the piece row, which indexes the next three. */
  readonly firstPieceRow: Int32Array;
  /** Which piece of the parent's entity the child's entity is. */
  readonly pieceLabel: Int32Array;
  /** The label counted among the pieces that are vertices. */
  readonly pieceVertex: Int32Array;
  /** The child's own incidence. */
  readonly pieceIncidence: Int32Array;
  /** By incidence: equal numbers mean that the entity is cut alike at every depth. */
  readonly pattern: Int32Array;
  /** Whether all edges have one pattern, all triangles one, and all quads one. Then any trees may meet. */
  readonly cutsAllAlike: boolean;
  /** By type: a bit for each edge that refinement leaves whole, and which therefore never hangs. */
  readonly wholeEdges: Uint16Array;

  constructor(schemes: readonly ElementScheme[]) {
    super(schemes);
    const incidences: { type: number; entity: number; orientation: number }[] = [];
    this.firstIncidence = new Int32Array(this.types.length * MAX_ENTITIES);
    this.insideIncidence = Int32Array.from(this.types, ({ shape }, type) => {
      shape.entities.forEach((_, entity) => {
        this.firstIncidence[type * MAX_ENTITIES + entity] = incidences.length;
        const count = orientationCount(shape, entity, this.dimension);
        for (let orientation = 0; orientation < count; orientation++) incidences.push({ type, entity, orientation });
      });
      return this.incidence(type, shape.entities.length - 1, 0);
    });
    this.incidenceType = Uint8Array.from(incidences, ({ type }) => type);
    this.incidenceEntity = Uint8Array.from(incidences, ({ entity }) => entity);
    this.incidenceOrientation = Uint8Array.from(incidences, ({ orientation }) => orientation);

    this.parentEntity = new Uint8Array(this.firstRootSlot * MAX_ENTITIES);
    this.firstPieceRow = new Int32Array(this.parentEntity.length);
    let rowCount = 0;
    const contents = this.types.map(({ shape }, type) => {
      const byParentEntity = childEntitiesByParentEntity(this, type);
      byParentEntity.forEach((held, parentEntity) => {
        for (const { slot, entity } of held) {
          this.parentEntity[slot * MAX_ENTITIES + entity] = parentEntity;
          this.firstPieceRow[slot * MAX_ENTITIES + entity] = rowCount;
          rowCount += orientationCount(shape, parentEntity, this.dimension);
        }
      });
      return byParentEntity;
    });

    this.pieceLabel = new Int32Array(rowCount);
    this.pieceVertex = new Int32Array(rowCount);
    this.pieceIncidence = new Int32Array(rowCount);
    this.firstPiece = new Int32Array(incidences.length + 1);
    this.piecesFrom = new Int32Array(4 * incidences.length);
    const firstEntry: number[] = [];
    const entrySlot: number[] = [];
    const entryIncidence: number[] = [];
    const cuts: string[] = [];
    const addPiece = ({ dimension, holders }: Piece, orientations: readonly number[], label: number): void => {
      const index = cuts.length;
      for (let least = 0; least <= dimension; least++) this.piecesFrom[4 * index + least] = label + 1;
      firstEntry.push(entrySlot.length);
      for (let i = 0; i < holders.length; i++) {
        const { held, orientation } = holders[i]!;
        const incidence = this.incidence(this.slotType[held.slot]!, held.entity, orientations[orientation]!);
        const pieceRow =
          this.firstPieceRow[held.slot * MAX_ENTITIES + held.entity]! + this.incidenceOrientation[index]!;
        this.pieceLabel[pieceRow] = label;
        this.pieceVertex[pieceRow] = label - this.piecesFrom[4 * index + 1]!;
        this.pieceIncidence[pieceRow] = incidence;
        entrySlot.push(held.slot);
        entryIncidence.push(incidence);
      }
    };
    contents.forEach((byEntity, type) =>
      byEntity.forEach((held, entity) => {
        const pieces = labelPieces(this, type, entity, held);
        for (const turn of turnPieces(this, type, entity, pieces)) {
          turn.pieces.forEach((each, label) => addPiece(pieces[each.label]!, each.orientations, label));
          this.firstPiece[cuts.push(turn.cut)] = firstEntry.length;
        }
      }),
    );
    this.firstRootEntry = entrySlot.length;
    this.firstEntry = new Int32Array(firstEntry.concat(entrySlot.length));
    this.entrySlot = new Int32Array(entrySlot.concat(incidences.map(({ type }) => this.firstRootSlot + type)));
    this.entryChild = new Uint8Array(this.entrySlot.map((slot) => this.slotChild[slot]!));
    this.entryIncidence = new Int32Array(entryIncidence.concat(incidences.map((_, incidence) => incidence)));
    this.pattern = this.classify(cuts);
    const patternOf = new Map<number, number>();
    this.cutsAllAlike = incidences.every(({ type, entity }, incidence) => {
      const { dimension, corners } = this.types[type]!.shape.entities[entity]!;
      return (
        dimension === this.dimension ||
        entryOf(patternOf, corners.length, () => this.pattern[incidence]!) === this.pattern[incidence]
      );
    });
    this.wholeEdges = Uint16Array.from(this.types, ({ shape }, type) => {
      const isWhole = (edge: number): boolean =>
        this.piecesFrom[4 * this.incidence(type, shape.firstEdge + edge, 0)] === 1;
      return shape.edges.reduce((bits, _, edge) => bits | (Number(isWhole(edge)) << edge), 0);
    });
  }

  incidence(type: number, entity: number, orientation: number): number {
    return this.firstIncidence[type * MAX_ENTITIES + entity]! + orientation;
  }

  /** Where the entries end of an incidence's pieces that have this dimension or more. */
  entriesEnd(incidence: number, dimension: number): number {
    return this.firstEntry[this.firstPiece[incidence]! + this.piecesFrom[4 * incidence + dimension]!]!;
  }

  /** The same for the pieces inside an element. */
  innerEntry(type: number, dimension: number): number {
    return this.entriesEnd(this.insideIncidence[type]!, dimension);
  }

  /** Sorts incidences by their first cut, then splits the classes until their pieces' classes agree too. */
  private classify(cuts: readonly string[]): Int32Array {
    let signatures = cuts;
    for (let known = 0; ;) {
      const numbers = new Map<string, number>();
      const classes = Int32Array.from(signatures, (signature) => entryOf(numbers, signature, () => numbers.size));
      if (numbers.size === known) return classes;
      known = numbers.size;
      signatures = cuts.map((_, incidence) => {
        let signature = `${classes[incidence]}`;
        for (let piece = this.firstPiece[incidence]!; piece < this.firstPiece[incidence + 1]!; piece++)
          signature += ` ${classes[this.entryIncidence[this.firstEntry[piece]!]!]}`;
        return signature;
      });
    }
  }
}

const recent: Tables[] = [];

/** The tables of these schemes, in this order. The last few are kept, since building takes milliseconds. */
export function tablesFor(schemes: readonly ElementScheme[]): Tables {
  const matches = (tables: Tables): boolean =>
    tables.schemes.length === schemes.length && tables.schemes.every((scheme, i) => scheme === schemes[i]);
  if (!recent.some(matches) && recent.unshift(new Tables(schemes)) > 32) recent.pop();
  return recent.find(matches)!;
}
