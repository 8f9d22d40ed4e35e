import { entryOf } from '@coppice/kernel';
import { cornerSet, shapeNamed } from '@coppice/scheme';
import { ABAQUS_FACES, abaqusCellType, relatedType } from '../cell-types/abaqus.js';
import type { ElementBlock } from '../read/abaqus/model.js';
import { rowsOf } from '../read/abaqus/rows.js';
import type { Middles } from '../write/flat/middles.js';
import { slotsOf } from './slots.js';

/** How a cell is written as an element. */
export interface ElementType {
  readonly name: string;
  /** The slot of each node in the file's order. */
  readonly slots: readonly number[];
  /** For each of our faces: the file's, from 0. */
  readonly faces: readonly number[];
}

/** CalculiX has no pyramid, but takes a hex whose top has shrunk to the apex. */
const PYRAMID_AS_HEX = [0, 1, 2, 3, 4, 4, 4, 4];

/** The type in the family of the type `like` for cells of this shape. `like` itself, if it fits. */
export function elementType(like: string, shapeId: number, middles: Middles): ElementType {
  const { shape, masks, filled } = slotsOf(shapeId);
  const named = abaqusCellType(like)!;
  const fits = named.shape === shape && named.nodes === filled[middles];
  const collapses = shape.name === 'pyramid' && !fits;
  const written = slotsOf(collapses ? shapeNamed('hex').id : shapeId);
  const nodes = written.filled[collapses && middles === 'all' ? 'edges' : middles];
  const name = fits ? like : relatedType(like, written.shape.name, nodes);
  const type = abaqusCellType(name, nodes)!;
  const own = (corners: readonly number[]): number =>
    cornerSet(collapses ? corners.map((corner) => PYRAMID_AS_HEX[corner]!) : corners);
  const slots: number[] = [];
  [...type.corners, ...(type.middles ?? [])].forEach((place, entity) => {
    if (place >= 0) slots[place] = masks.indexOf(own(written.shape.entities[entity]!.corners));
  });
  const theirs = ABAQUS_FACES[written.shape.name]!.map((face) =>
    own(Array.from(face, (place) => (shape.dimension === 1 ? +place : type.corners.indexOf(+place)))),
  );
  return { name, slots, faces: shape.faces.map((corners) => theirs.indexOf(cornerSet(corners))) };
}

/**
 * Ends a block of a transition's cells. Their type alone would not tell a later step to go back to C3D8I or S8R. It
 * cannot come first, since meshio takes a comment for the end of the block.
 */
export const ORIGIN_COMMENT = '** These stand in for elements of type ';
/** It is looked for in so many bytes. */
const TAIL_BYTES = 4096;

const origins = new WeakMap<ElementBlock, string>();

/** The type whose family a block's new cells take: its own, unless it stands in for another. */
export const originOf = (block: ElementBlock): string =>
  entryOf(origins, block, () => {
    const tails = block.keyword.body.map((span) => ({ ...span, from: Math.max(span.from, span.to - TAIL_BYTES) }));
    const comment = [...rowsOf(tails)].find(({ text }) => text.startsWith(ORIGIN_COMMENT));
    const name = comment?.text.slice(ORIGIN_COMMENT.length) ?? '';
    const { shape, nodes } = block.type!;
    const isRelative = abaqusCellType(name) !== undefined && relatedType(name, shape.name, nodes) === block.name;
    return isRelative ? name : block.name;
  });
