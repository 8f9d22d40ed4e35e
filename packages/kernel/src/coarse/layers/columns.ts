import { SHAPES, type Shape } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse-mesh.js';
import { distanceBetween } from '../topology/straight-cells.js';

/** The way through a quad, a hex or a prism from one face, its foot, to the face opposite. */
export interface Passage {
  /** Entity numbers. */
  readonly foot: number;
  readonly top: number;
  /** The axis of the reference shape along which it runs. */
  readonly axis: number;
  /** By corner: the corner at the other end of its upright edge. */
  readonly across: readonly number[];
  /** The number of one upright edge. */
  readonly upright: number;
}

function passagesOf(shape: Shape): (Passage | undefined)[] {
  const { corners, entities, faces, edges, firstFace, dimension } = shape;
  return entities.map(({ corners: own }, foot) => {
    if (dimension < 2 || foot < firstFace || 2 * own.length !== corners.length) return undefined;
    const axis = [0, 1, 2].find((each) => own.every((c) => ((corners[c]! ^ corners[own[0]!]!) & (1 << each)) === 0))!;
    const across = corners.map((id) => corners.indexOf(id ^ (1 << axis)));
    const top = firstFace + faces.findIndex((face) => face.every((corner) => !own.includes(corner)));
    return { foot, top, axis, across, upright: edges.findIndex(([from, to]) => across[from!] === to) };
  });
}

const passages: (Passage | undefined)[][] = [];

/** Undefined if no face lies opposite that entity. */
export function passageFrom(shape: number, foot: number): Passage | undefined {
  return (passages[shape] ??= passagesOf(SHAPES[shape]!))[foot];
}

/** A cursor that climbs from a face through opposite faces, one tree after the other. */
export class Column {
  tree = 0;
  passage!: Passage;
  /** After a climb that failed: the tree that is in the way, or -1 at the boundary. */
  lid = -1;

  constructor(private readonly mesh: CoarseMesh) {}

  /** Enters a tree through a face, if it has one opposite. */
  enter(tree: number, foot: number): boolean {
    const passage = passageFrom(this.mesh.data.shapes[tree]!, foot);
    if (passage === undefined) return false;
    this.tree = tree;
    this.passage = passage;
    return true;
  }

  /** Goes on to the tree above. Periodic sides count as boundaries. */
  climb(): boolean {
    const { topology, dimension, data } = this.mesh;
    const faces = topology.openEntities(dimension - 1);
    const own = faces.useOf(this.tree, data.shapes[this.tree]!, this.passage.top);
    const face = faces.entityOfUse[own]!;
    this.lid = -1;
    if (faces.starSize(face) !== 2) return false;
    const first = faces.starStart[face]!;
    const other = faces.starUses[first]! + faces.starUses[first + 1]! - own;
    this.lid = faces.treeOfUse[other]!;
    return this.enter(this.lid, faces.numberOf(other, data.shapes[this.lid]!));
  }

  vertexAt(corner: number): number {
    return this.mesh.data.cellVertices[this.mesh.cellStarts[this.tree]! + corner]!;
  }

  /** The mean length of the upright edges. */
  get height(): number {
    const corners = this.footCorners;
    let sum = 0;
    for (const corner of corners) sum += this.distance(corner, this.passage.across[corner]!);
    return sum / corners.length;
  }

  /** The size of the foot. Of a quad it is the shorter way across, so that a long cell does not pass for a thin one. */
  get width(): number {
    const corners = this.footCorners;
    const side = (from: number, to: number): number => this.distance(corners[from]!, corners[to]!);
    if (corners.length === 2) return side(0, 1);
    if (corners.length === 3) return (side(0, 1) + side(1, 2) + side(2, 0)) / 3;
    return Math.min(side(0, 1) + side(2, 3), side(0, 2) + side(1, 3)) / 2;
  }

  get footCorners(): readonly number[] {
    return SHAPES[this.mesh.data.shapes[this.tree]!]!.entities[this.passage.foot]!.corners;
  }

  private distance(from: number, to: number): number {
    const { vertices } = this.mesh.data;
    return distanceBetween(vertices, 3 * this.vertexAt(from), vertices, 3 * this.vertexAt(to));
  }
}
