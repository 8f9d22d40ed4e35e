import { entityCentres, InputError, shapeNamed, type Subelement } from '@coppice/scheme';
import { faceCones, reverseFaces } from './faces.js';

/** Where a pyramid lies in its hex. */
export interface SubelementLocation {
  /** The face of the hex that holds the pyramid's base. */
  readonly face: number;
  /** Whether that face hangs, and so carries four pyramids. */
  readonly split: boolean;
  /** 4 if right (high x) + 2 if back (high y) + 1 if top (high z), for the two axes of a split face; else 0. */
  readonly quarter: number;
}

/** A pyramid of the same hex, and its own number for the common face. */
export interface SiblingNeighbour {
  readonly id: number;
  readonly dualFace: number;
}

const HEX = shapeNamed('hex');
const SIDES = shapeNamed('pyramid').faces.slice(0, 4);
let centres: Float64Array | undefined;

function pyramidsOf(type: number, id: number): Subelement[] {
  if (!Number.isInteger(type) || type < 1 || type > 62) {
    throw new InputError(`Transition type ${type} has no pyramids. Use a type from 1 to 62.`);
  }
  const pyramids = faceCones(HEX, reverseFaces(HEX, type));
  if (!Number.isInteger(id) || id < 0 || id >= pyramids.length) {
    throw new InputError(
      `Transition type ${type} has no subelement ${id}. Use an id from 0 to ${pyramids.length - 1}.`,
    );
  }
  return pyramids;
}

/** Per axis, the range that these entities span in the unit cube. */
function extent(entities: readonly number[]): [low: number, high: number][] {
  const points = (centres ??= entityCentres(HEX.id));
  return [0, 1, 2].map((axis) => {
    const values = entities.map((entity) => points[3 * entity + axis]!);
    return [Math.min(...values), Math.max(...values)];
  });
}

/** The place of subelement `id` in a hex of a transition type from 1 to 62. */
export function subelementLocation(type: number, id: number): SubelementLocation {
  const base = extent(pyramidsOf(type, id)[id]!.corners.slice(0, 4));
  const axis = base.findIndex(([low, high]) => low === high);
  return {
    face: 2 * axis + base[axis]![0],
    split: base.some(([low, high]) => high - low === 0.5),
    quarter: base.reduce((code, [low]) => 2 * code + (low === 0.5 ? 1 : 0), 0),
  };
}

/**
 * The pyramids across a face of subelement `id`, by ascending id: two where a whole face meets a split one, else one.
 * Face 4, the base, looks out of the hex and has none.
 */
export function siblingNeighbours(type: number, id: number, face: number): SiblingNeighbour[] {
  const pyramids = pyramidsOf(type, id);
  if (face === 4) return [];
  if (SIDES[face] === undefined) throw new InputError(`A pyramid has no face ${face}. Use a face from 0 to 4.`);
  // All sides meet in the centre, so two overlap just if the base edge of one holds that of the other.
  const baseEdge = (pyramid: number, side: number): [number, number][] =>
    extent(SIDES[side]!.slice(0, 2).map((corner) => pyramids[pyramid]!.corners[corner]!));
  const holds = (outer: [number, number][], inner: [number, number][]): boolean =>
    outer.every(([low, high], axis) => low <= inner[axis]![0] && inner[axis]![1] <= high);
  const own = baseEdge(id, face);
  return pyramids.flatMap((_, sibling) =>
    SIDES.flatMap((_side, dualFace) => {
      const other = baseEdge(sibling, dualFace);
      return sibling !== id && (holds(own, other) || holds(other, own)) ? [{ id: sibling, dualFace }] : [];
    }),
  );
}
