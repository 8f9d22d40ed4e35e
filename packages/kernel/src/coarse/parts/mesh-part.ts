import type { ElementScheme } from '@coppice/scheme';
import type { MeshData } from '../topology/mesh-data.js';
import type { Communicator } from '../../ranks/communicator.js';
import { type Submesh } from './submesh.js';
import { CORNER_COUNTS } from '../topology/cell-starts.js';

/** What every rank knows of a whole mesh, whichever trees it holds. */
export interface WholeMesh {
  readonly schemes: readonly ElementScheme[];
  readonly periodic: boolean;
  readonly branched: boolean;
  /** Whether it stays in as many coordinates as it has dimensions. */
  readonly flat: boolean;
  readonly checksum: number;
}

/** One rank's part of a partitioned mesh. */
export interface MeshPart {
  readonly whole: WholeMesh;
  readonly communicator: Communicator;
  readonly treeOffsets: Int32Array;
  /** The trees that the rank owns, and the rings around them. */
  readonly submesh: Submesh;
}

/** The trees that one rank brings to a mesh. All ranks that bring any list the same groups and arrays, in one order. */
export interface MeshShare extends MeshData {
  /**
   * For each vertex the number, below 2^31, by which all ranks know it; by default its index. Cells and groups use
   * indices, but `periodic` uses these numbers, and any one rank may give a pair.
   */
  readonly vertexNumbers?: Int32Array;
}

/** A hash of some trees' global numbers, types and corners. Those of disjoint ranges add up, modulo 2^32. */
export function checksumOf({ shapes, cellVertices, vertices }: MeshData, treeTypes: Uint8Array, first: number): number {
  const words = new Int32Array(vertices.buffer, vertices.byteOffset, 2 * vertices.length);
  let sum = 0;
  for (let tree = 0, at = 0; tree < shapes.length; tree++) {
    let hash = mix(mix(1, first + tree), treeTypes[tree]!);
    for (const end = at + CORNER_COUNTS[shapes[tree]!]!; at < end; at++) {
      for (let word = 0; word < 6; word++) hash = mix(hash, words[6 * cellVertices[at]! + word]!);
    }
    sum = (sum + hash) >>> 0;
  }
  return sum;
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x2c1b3c6d);
  return product ^ (product >>> 15);
}

/** For each axis past the dimension: the least coordinate of a corner, and the negated greatest. */
export function thickness({ vertices, cellVertices }: MeshData, dimension: number): Float64Array {
  const bounds = new Float64Array(2 * (3 - dimension)).fill(Infinity);
  for (let axis = dimension, at = 0; axis < 3; axis++, at += 2) {
    for (const vertex of cellVertices) {
      bounds[at] = Math.min(bounds[at]!, vertices[3 * vertex + axis]!);
      bounds[at + 1] = Math.min(bounds[at + 1]!, -vertices[3 * vertex + axis]!);
    }
  }
  return bounds;
}

/** Whether its cells fill space, a plane or an axis. Then they have a handedness, and three on one face must overlap. */
export function fillsSpace(data: MeshData, dimension: number, whole?: WholeMesh): boolean {
  return dimension === 3 || (data.oriented !== true && (whole?.flat ?? isFlat(thickness(data, dimension))));
}

export const isFlat = (bounds: Float64Array): boolean => bounds.every((bound, at) => bound === -bounds[at ^ 1]!);
