import { IntList, accumulate } from '../../arrays.js';
import { type Submesh } from './submesh.js';
import { CORNER_COUNTS, startsByShape } from '../topology/cell-starts.js';
import { distinct, placeIn } from './sorted.js';
import type { TreeRange } from './tree-offsets.js';

/**
 * The rings of ghost trees around a rank's own. Ghost leaves lie in the first. The second completes the topology of
 * the first, so that a ghost knows its groups.
 */
export const RINGS = 2;

/** The class of each of some global vertices: the lowest number that the periodic pairs connect it to. */
export function periodicClasses(vertexNumbers: Int32Array, maps: readonly Int32Array[]): Int32Array {
  const paired = distinct(maps);
  if (paired.length === 0) return vertexNumbers;
  const leaders = paired.map((_, place) => place);
  const leaderOf = (place: number): number => {
    while (leaders[place] !== place) place = leaders[place] = leaders[leaders[place]!]!;
    return place;
  };
  for (const pairs of maps) {
    for (let at = 0; at < pairs.length; at += 2) {
      const [a, b] = [leaderOf(placeIn(paired, pairs[at]!)), leaderOf(placeIn(paired, pairs[at + 1]!))];
      leaders[Math.max(a, b)] = Math.min(a, b);
    }
  }
  return vertexNumbers.map((number) => {
    const place = placeIn(paired, number);
    return place < 0 ? number : paired[leaderOf(place)]!;
  });
}

/** Which trees of a submesh touch, if only at a vertex or across a periodic side. Trees are indices in the submesh. */
export class Contacts {
  /** The submesh's vertex classes, ascending. */
  readonly classes: Int32Array;
  private readonly cellStarts: Int32Array;
  /** Indexed as the cells' vertices: places in `classes`. */
  private readonly cornerClasses: Int32Array;
  private readonly starStarts: Int32Array;
  private readonly starTrees: Int32Array;
  /** The last search that reached each tree and each class. */
  private readonly treeSeen: Int32Array;
  private readonly classSeen: Int32Array;
  private search = 0;

  constructor({ data, vertexClasses }: Submesh) {
    const classes = (this.classes = distinct([vertexClasses]));
    const places = vertexClasses.map((number) => placeIn(classes, number));
    const cellStarts = (this.cellStarts = startsByShape(data.shapes, CORNER_COUNTS));
    const corners = (this.cornerClasses = data.cellVertices.map((vertex) => places[vertex]!));
    this.starStarts = new Int32Array(classes.length + 1);
    for (let at = 0; at < corners.length; at++) this.starStarts[corners[at]! + 1]!++;
    this.starTrees = new Int32Array(accumulate(this.starStarts));
    const next = this.starStarts.slice();
    for (let tree = 0; tree < data.shapes.length; tree++) {
      for (let at = cellStarts[tree]!; at < cellStarts[tree + 1]!; at++) this.starTrees[next[corners[at]!]!++] = tree;
    }
    this.treeSeen = new Int32Array(data.shapes.length);
    this.classSeen = new Int32Array(classes.length);
  }

  /** The trees at a vertex class that the submesh has. */
  treesAt(vertexClass: number): Int32Array {
    const place = placeIn(this.classes, vertexClass);
    return this.starTrees.subarray(this.starStarts[place]!, this.starStarts[place + 1]!);
  }

  /** A range of trees and the rings around it, ascending. */
  around([first, end]: TreeRange): Int32Array {
    const { cellStarts, cornerClasses, starStarts, starTrees, treeSeen, classSeen } = this;
    const search = ++this.search;
    const found = new IntList();
    for (let tree = first; tree < end; tree++) found.push(tree);
    treeSeen.fill(search, first, end);
    for (let ring = 0, next = 0; ring < RINGS; ring++) {
      for (const ringEnd = found.length; next < ringEnd; next++) {
        const tree = found.values[next]!;
        for (let corner = cellStarts[tree]!; corner < cellStarts[tree + 1]!; corner++) {
          const place = cornerClasses[corner]!;
          if (classSeen[place] === search) continue;
          classSeen[place] = search;
          for (let at = starStarts[place]!; at < starStarts[place + 1]!; at++) {
            if (treeSeen[starTrees[at]!] !== search) found.push(starTrees[at]!);
            treeSeen[starTrees[at]!] = search;
          }
        }
      }
    }
    return found.view().toSorted();
  }
}
