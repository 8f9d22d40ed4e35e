import { SHAPES } from '@coppice/scheme';
import { accumulate } from '../../arrays.js';
import { SYMMETRIES } from '../../tables/entity-frames.js';
import { EntitySet, FIRST_ENTITY } from './entity-set.js';
import { cellLabel, meshError, vertexLabel } from './labels.js';
import type { MeshData } from './mesh-data.js';

/** The symmetry by which `own` lists the vertices of `frame`, or -1. */
export function orientationTo(frame: ArrayLike<number>, own: ArrayLike<number>, count: number): number {
  const all = SYMMETRIES[count]!;
  for (let orientation = 0; orientation < all.length; orientation++) {
    const symmetry = all[orientation]!;
    let corner = 0;
    while (corner < count && own[symmetry[corner]!] === frame[corner]) corner++;
    if (corner === count) return orientation;
  }
  return -1;
}

/** Two bits for each of a list of vertices: how many of the others are lower. */
function ranksOf(vertices: Int32Array, count: number): number {
  let ranks = 0;
  for (let i = 1; i < count; i++) {
    for (let j = 0; j < i; j++) {
      const difference = vertices[j]! - vertices[i]!;
      ranks += ((difference >>> 31) << (2 * i)) + (((0 - difference) >>> 31) << (2 * j));
    }
  }
  return ranks;
}

/** By the number of corners and two lists' ranks: 2 more than their orientation, or 0 until it is asked for. */
const knownOrientations: Uint8Array[] = [];

/** `orientationTo` for two lists of the same vertices, which their ranks decide. That spares fetching the first again. */
function orientationByRanks(frame: number, own: number, count: number): number {
  const known = (knownOrientations[count] ??= new Uint8Array(256 << (2 * count)));
  return (known[256 * frame + own] ||= 2 + orientationTo(unpacked(frame), unpacked(own), count)) - 2;
}

const unpacked = (ranks: number): number[] => [ranks & 3, (ranks >> 2) & 3, (ranks >> 4) & 3, ranks >> 6];

/** For each entity of that dimension of a shape: its number of corners, and then those. */
const cornersOfEntities = (shape: number, dimension: number): Uint8Array =>
  Uint8Array.from(
    SHAPES[shape]!.entities.slice(FIRST_ENTITY[shape]![dimension], FIRST_ENTITY[shape]![dimension + 1]).flatMap(
      ({ corners }) => [corners.length, ...corners],
    ),
  );

/** A vertex of so many cells is a hub, such as the centre of a fan. */
const HUB_CELLS = 255;
/** Added to the number of a hub, so that it sorts after the other vertices. */
const HUB = 2 ** 30;

/** A count of the cells at each vertex that stops at `HUB_CELLS`, or undefined if there is no hub. */
function findHubs({ cellVertices, vertices }: MeshData): Uint8ClampedArray | undefined {
  const counts = new Uint8ClampedArray(vertices.length / 3);
  for (let at = 0; at < cellVertices.length; at++) counts[cellVertices[at]!]!++;
  return counts.includes(HUB_CELLS) ? counts : undefined;
}

/** Finds which trees share each entity of one dimension, by its vertices. The first use gives an entity its frame. */
export class EntityMatcher {
  readonly set: EntitySet;
  private readonly firstUse: Int32Array;
  private readonly treeOfUse: Int32Array;
  // Entities are found through their lowest vertex: a list per vertex, which holds the sorted other vertices.
  // The list of a hub would be long, so hubs count as highest.
  private readonly hubs: Uint8ClampedArray | undefined;
  private readonly head: Int32Array;
  private readonly records: Int32Array;
  private readonly sorted = new Int32Array(4);

  constructor(
    private readonly data: MeshData,
    private readonly cellStarts: Int32Array,
    private readonly dimension: number,
    /** Hears of two cells that join a face's vertices by different edges. Without it, that is an error. */
    private readonly onTwist?: (cells: number[], vertices: number[]) => void,
  ) {
    const { shapes } = data;
    const firstUse = (this.firstUse = new Int32Array(shapes.length + 1));
    for (let tree = 0; tree < shapes.length; tree++) {
      const first = FIRST_ENTITY[shapes[tree]!]!;
      firstUse[tree + 1] = first[dimension + 1]! - first[dimension]!;
    }
    const useCount = accumulate(firstUse);
    const treeOfUse = (this.treeOfUse = new Int32Array(useCount));
    for (let tree = 0, use = 0; tree < shapes.length; tree++) while (use < firstUse[tree + 1]!) treeOfUse[use++] = tree;
    this.head = new Int32Array(data.vertices.length / 3).fill(-1);
    this.records = new Int32Array(useCount * this.recordWidth());
    this.hubs = findHubs(data);
    this.set = this.match();
  }

  /** Writes the vertices of a use in its tree's order, and returns their number. */
  verticesOf(use: number, out: Int32Array): number {
    const tree = this.treeOfUse[use]!;
    const shape = this.data.shapes[tree]!;
    const number = use - this.firstUse[tree]! + FIRST_ENTITY[shape]![this.dimension]!;
    const { corners } = SHAPES[shape]!.entities[number]!;
    for (let i = 0; i < corners.length; i++) out[i] = this.data.cellVertices[this.cellStarts[tree]! + corners[i]!]!;
    return corners.length;
  }

  /** The entity with these vertices, in any order, or -1. */
  find(vertices: ArrayLike<number>, count: number): number {
    const { sorted, records, hubs } = this;
    sorted[1] = sorted[2] = sorted[3] = -1;
    for (let i = 0; i < count; i++) {
      const key = hubs !== undefined && hubs[vertices[i]!] === HUB_CELLS ? vertices[i]! + HUB : vertices[i]!;
      let at = i;
      for (; at > 0 && sorted[at - 1]! > key; at--) sorted[at] = sorted[at - 1]!;
      sorted[at] = key;
    }
    sorted[0]! &= HUB - 1;
    const width = this.recordWidth();
    for (let entity = this.head[sorted[0]!]!; entity >= 0; entity = records[entity * width]!) {
      let i = 1;
      while (i < width && records[entity * width + i] === sorted[i]) i++;
      if (i === width) return entity;
    }
    return -1;
  }

  private recordWidth(): number {
    return 1 << Math.min(this.dimension, 2);
  }

  private match(): EntitySet {
    const { treeOfUse, firstUse, cellStarts, dimension, head, records, sorted } = this;
    const { shapes, cellVertices } = this.data;
    const width = this.recordWidth();
    const entityOfUse = new Int32Array(treeOfUse.length);
    const orientations = new Uint8Array(treeOfUse.length);
    const frameUse = new Int32Array(treeOfUse.length);
    const frameRanks = new Uint8Array(treeOfUse.length);
    const cornerLists = SHAPES.map(({ id }) => cornersOfEntities(id, dimension));
    const own = new Int32Array(4);
    let count = 0;
    for (let tree = 0, use = 0; tree < shapes.length; tree++) {
      const list = cornerLists[shapes[tree]!]!;
      const start = cellStarts[tree]!;
      for (let at = 0; at < list.length; use++) {
        const corners = list[at++]!;
        for (let i = 0; i < corners; i++) own[i] = cellVertices[start + list[at++]!]!;
        const ranks = ranksOf(own, corners);
        let entity = this.find(own, corners);
        if (entity < 0) {
          entity = count++;
          records[entity * width] = head[sorted[0]!]!;
          for (let i = 1; i < width; i++) records[entity * width + i] = sorted[i]!;
          head[sorted[0]!] = entity;
          frameUse[entity] = use;
          frameRanks[entity] = ranks;
        } else if (ranks !== frameRanks[entity]) {
          const orientation = orientationByRanks(frameRanks[entity]!, ranks, corners);
          if (orientation >= 0) orientations[use] = orientation;
          else if (this.onTwist === undefined) throw this.twistError(frameUse[entity]!, use, own);
          else this.onTwist([treeOfUse[frameUse[entity]!]!, tree], Array.from(own));
        }
        entityOfUse[use] = entity;
      }
    }
    return new EntitySet(dimension, count, firstUse, treeOfUse, entityOfUse, orientations);
  }

  private twistError(firstUse: number, secondUse: number, vertices: Int32Array): Error {
    const cells = [firstUse, secondUse].map((use) => cellLabel(this.data, this.treeOfUse[use]!)).join(' and ');
    const labels = Array.from(vertices, (vertex) => vertexLabel(this.data, vertex)).join(', ');
    const cause = `cells ${cells} join the vertices ${labels} of their common face by different edges`;
    return meshError(this.data, cause, 'Check the corner order of both');
  }
}
