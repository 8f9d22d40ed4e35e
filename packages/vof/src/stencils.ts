import { entryOf, grown, type Cell, type Forest, type Ghosts } from '@coppice/kernel';
import { dotAt, SHAPES } from '@coppice/scheme';
import { FRAME, toReference, writeDuals, writeFrame } from './frames.js';

/** By local cell, x, y, z of each shift that brings the far side of one of its periodic faces to it. Collective. */
function findPeriods(forest: Forest): Map<number, number[]> {
  const periods = new Map<number, number[]>();
  if (!forest.mesh.periodic) return periods;
  const [reference, far, normal] = [new Float64Array(12), new Float64Array(3), new Float64Array(3)];
  forest.forEachFace((face) => {
    if (!face.periodic) return;
    face.neighbourSide().faceNormal(face.neighbourFace, normal);
    // Beyond a side that turns, no shift helps. The fit is then one-sided, as at a wall.
    if (normal[0]! * face.nx + normal[1]! * face.ny + normal[2]! * face.nz > 1e-9 - 1) return;
    face.cornersInNeighbour(reference);
    face.neighbourSide().pointAt(reference[0]!, reference[1]!, reference[2]!, far);
    const { corners, shapeId } = face.cellSide();
    const near = 3 * SHAPES[shapeId]!.faces[face.cellFace]![0]!;
    for (let i = 0; i < 3; i++) entryOf(periods, face.cell, () => []).push(corners[near + i]! - far[i]!);
    for (let i = 0; i < 3; i++) entryOf(periods, face.neighbour, () => []).push(far[i]! - corners[near + i]!);
  });
  return periods;
}

/** The cells that touch one cell, even at a corner, as they lie in its reference coordinates. */
export class Stencil {
  readonly ghosts: Ghosts;
  count = 0;
  /** Indices among the cells and `ghosts`. */
  members = new Int32Array(32);
  /** A frame for each member. The cell itself is the cube from -1/2 to 1/2. */
  shapes = new Float64Array(FRAME * 32);
  /** The frames of all cells and ghosts, in space. */
  private readonly frames: Float64Array;
  private readonly periods: Map<number, number[]>;
  /** Only cells at the surface are asked for, so each list is made when it is first needed. */
  private readonly touching = new Map<number, number[]>();
  /** The ghosts below this index come before the local cells on the curve. */
  private readonly firstLater: number;
  private readonly duals = new Float64Array(9);

  /** Collective. */
  constructor(private readonly forest: Forest) {
    const { cellCount, communicator, mesh } = forest;
    const ghosts = (this.ghosts = forest.ghosts('corner'));
    const frames = (this.frames = new Float64Array(FRAME * (cellCount + ghosts.count)));
    const measure = (cell: Cell): void => writeFrame(cell.corners, 0, mesh.dimension, frames, FRAME * cell.index);
    forest.forEachCell(measure);
    ghosts.forEachCell(measure);
    this.periods = findPeriods(forest);
    this.firstLater = cellCount + ghosts.owners().filter((rank) => rank < communicator.rank).length;
  }

  moveTo(cell: number): void {
    const { frames, duals } = this;
    const others = this.touching.get(cell) ?? this.findTouching(cell);
    if (others.length > this.members.length) {
      this.members = grown(this.members, others.length);
      this.shapes = grown(this.shapes, FRAME * others.length);
    }
    const { shapes } = this;
    writeDuals(frames, FRAME * cell, this.forest.mesh.dimension, duals);
    this.count = 0;
    for (const other of others) {
      const at = FRAME * this.count;
      for (let i = 0; i < FRAME; i++)
        shapes[at + i] = frames[FRAME * other + i]! - (i < 3 ? frames[FRAME * cell + i]! : 0);
      if (this.forest.mesh.periodic && !this.bringNear(cell, other, at)) continue;
      toReference(duals, shapes, at);
      this.members[this.count++] = other;
    }
  }

  /** In curve order, so that sums do not depend on the ranks. */
  private findTouching(cell: number): number[] {
    const { forest, firstLater } = this;
    const place = (index: number): number =>
      index >= forest.cellCount && index < firstLater ? index - firstLater : index;
    const others = forest
      .neighbours(cell, 'corner')
      .map(({ index }) => index)
      .filter((index, i, all) => index !== cell && index !== all[i - 1])
      .toSorted((a, b) => place(a) - place(b));
    this.touching.set(cell, others);
    return others;
  }

  /** Shifts a member across the cell's periodic faces if that brings it nearer. Returns whether it is then in reach. */
  private bringNear(cell: number, other: number, at: number): boolean {
    const { shapes, frames } = this;
    const periods = this.periods.get(cell) ?? [];
    for (let first = 0; first < periods.length; first += 3) {
      let gain = 0;
      for (let i = 0; i < 3; i++) gain -= periods[first + i]! * (2 * shapes[at + i]! + periods[first + i]!);
      for (let i = 0; gain > 0 && i < 3; i++) shapes[at + i]! += periods[first + i]!;
    }
    let reach = 0;
    for (let edge = 3; edge < FRAME; edge += 3) {
      reach += Math.sqrt(dotAt(frames, FRAME * cell + edge, frames, FRAME * cell + edge));
      reach += Math.sqrt(dotAt(frames, FRAME * other + edge, frames, FRAME * other + edge));
    }
    return Math.sqrt(dotAt(shapes, at, shapes, at)) <= 0.5 * reach;
  }
}

const known = new WeakMap<Forest, Stencil>();

/** Collective the first time; the result is kept as long as the forest is. */
export const stencilOf = (forest: Forest): Stencil => entryOf(known, forest, () => new Stencil(forest));
