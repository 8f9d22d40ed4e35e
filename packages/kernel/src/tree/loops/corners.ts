// Lists the corners of the cells, one cell after the other, and numbers the nodes as the cells first touch them.
import { BLOCKS, MAX_ENTITIES, PLACES, POINT_WORDS } from '../../constants.js';
import { NO_INTS } from './blanks.js';
import { host } from './host.js';
import { addBlocks, nameCorners, names, newIds } from './names.js';
import { output } from './output.js';
import { rules } from './rules.js';

class Corners {
  nextFree: number = 0;
  nextHanging: number = 0;
  /** Pairs of a row of the constraints, and the place in the list of corners from which that row counts. The word of a hanging vertex is ~(its place here). */
  ties: Int32Array = NO_INTS;
  tieLength: number = 0;
  /** By the incidence of a leaf's entity: the row of the first vertex inside it, or 0 if that is not known yet. */
  firstRows: Int32Array = NO_INTS;
  /** More output: the ties in the order of their nodes, and where each cell's corners end. */
  links: Int32Array = NO_INTS;
  linkLength: number = 0;
  ends: Int32Array = NO_INTS;
  endLength: number = 0;
  /** The corners so far. */
  listed: number = 0;
  /**
   * How the cells of a family or a template lie: the numbers of points, of corners and of cells; the point at each corner;
   * the number of corners of each cell; and POINT_WORDS for each point.
   */
  layouts: Int32Array = NO_INTS;
  /** Places in `layouts`, by the slot of a family's parent and by the number of a template; 0 until the host is asked. */
  familyLayouts: Int32Array = NO_INTS;
  templateLayouts: Int32Array = NO_INTS;
  /** The ids of the points at hand, and then their nodes. */
  points: Int32Array = NO_INTS;
}

export const corners = new Corners();

/** Numbers the points whose bits are set, unless they have a number by now. */
function numberNewPoints(points: Int32Array, first: number, fresh: number): void {
  const { store } = names;
  const { links } = corners;
  let free = corners.nextFree + 2;
  let hanging = corners.nextHanging + 2;
  let length = corners.linkLength;
  for (; fresh !== 0; fresh &= fresh - 1) {
    const at = first + 31 - Math.clz32(fresh & -fresh);
    const id = ~points[at]!;
    const word = store[id]!;
    // No guess could tell which hang, so masks stand in place of jumps.
    const ifHanging = word >> 31;
    const node = word >= 2 ? word : (free & ~ifHanging) | (hanging & ifHanging);
    store[id] = node;
    points[at] = node - 2;
    links[length] = ~word;
    length -= 2 * ifHanging;
    hanging -= ifHanging;
    if (word < 2) free += 1 + ifHanging;
  }
  corners.nextFree = free - 2;
  corners.nextHanging = hanging - 2;
  corners.linkLength = length;
}

/** Turns ids into nodes. Most have theirs already, and a loop that only reads them is much faster. */
function numberPoints(points: Int32Array, first: number, end: number): void {
  const { store } = names;
  for (; first < end; first += 32) {
    let fresh = 0;
    for (let at = first, last = end < first + 32 ? end : first + 32; at < last; at++) {
      const id = points[at]!;
      const node = store[id]! - 2;
      const ifNew = node >> 31;
      points[at] = (node & ~ifNew) | (~id & ifNew);
      fresh |= (ifNew & 1) << (at - first);
    }
    if (fresh !== 0) numberNewPoints(points, first, fresh);
  }
}

/** So far the links only say where their ties lie. */
export function fetchTies(): void {
  const { links, ties } = corners;
  for (let at = 0, end = corners.linkLength; at < end; at += 2) {
    links[at + 1] = ties[links[at]! + 1]!;
    links[at] = ties[links[at]!]!;
  }
}

/** Lists the cells of a layout, once the ids of its points are known. */
function listCells(layout: number): void {
  const { layouts, points, ends } = corners;
  const { ints, length } = output;
  const count = layouts[layout + 1]!;
  numberPoints(points, 0, layouts[layout]!);
  for (let corner = 0; corner < count; corner++) ints[length + corner] = points[layouts[layout + 3 + corner]!]!;
  output.length = length + count;
  let listed = corners.listed;
  let cell = corners.endLength;
  for (let at = layout + 3 + count, end = at + layouts[layout + 2]!; at < end; at++, cell++) {
    listed += layouts[at]!;
    ends[cell] = listed;
  }
  corners.listed = listed;
  corners.endLength = cell;
}

function firstPoint(layout: number): number {
  return layout + 3 + corners.layouts[layout + 1]! + corners.layouts[layout + 2]!;
}

export function familyLayout(slot: number): number {
  if (corners.familyLayouts[slot]! === 0) host.layOutFamily(slot);
  return corners.familyLayouts[slot]!;
}

/** The children of an element, from its parent's names alone. A point's words are a place there, and an offset for each orientation. */
export function listFamily(level: number, slot: number): void {
  const layout = familyLayout(slot);
  const { layouts, points } = corners;
  const { places, orientations } = names;
  const above = (level - 1) * PLACES;
  for (let point = 0, count = layouts[layout]!, at = firstPoint(layout); point < count; point++, at += POINT_WORDS) {
    const from = layouts[at]!;
    points[point] = places[above + from]! + layouts[at + 1 + orientations[above + (from & 31)]!]!;
  }
  listCells(layout);
}

export function listLeaf(level: number, slot: number): void {
  const { places } = names;
  const { ints, length } = output;
  const count = names.cornerCounts[rules.slotType[slot]!]!;
  if (level > 0) nameCorners(level, slot);
  for (let corner = 0; corner < count; corner++) ints[length + corner] = places[level * PLACES + corner]!;
  numberPoints(ints, length, length + count);
  output.length = length + count;
  corners.listed += count;
  corners.ends[corners.endLength] = corners.listed;
  corners.endLength++;
}

/** The words of a template's point are the entity of the leaf that holds it, and its offset there for each orientation. */
export function listTemplate(level: number, slot: number, template: number): void {
  const type = rules.slotType[slot]!;
  if (corners.templateLayouts[template]! === 0) host.layOutTemplate(template, type);
  if (level > 0) nameCorners(level, slot);
  const { layouts, points } = corners;
  const { places, orientations } = names;
  const layout = corners.templateLayouts[template]!;
  for (let point = 0, count = layouts[layout]!, at = firstPoint(layout); point < count; point++, at += POINT_WORDS) {
    const entity = layouts[at]!;
    if (entity < names.cornerCounts[type]!) points[point] = places[level * PLACES + entity]!;
    else if (entity === rules.sharedEntities[type]!) points[point] = newIds(1);
    else if (level === 0) points[point] = places[entity]! + layouts[at + 1 + orientations[entity]!]!;
    else {
      const link = names.links[slot * MAX_ENTITIES + entity]!;
      const from = (level - 1) * PLACES + (link & 31);
      if (places[from + BLOCKS]! === 0) addBlocks(level - 1, 1 << (link & 31));
      const offset = names.rowOffsets[(link >> 5) + orientations[from]!]!;
      points[point] = places[from + BLOCKS]! + (offset >> 3) + layouts[at + 1 + (offset & 7)]!;
    }
  }
  listCells(layout);
}
