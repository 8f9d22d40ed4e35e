import { IntList, accumulate, entryOf, type Face, type Forest, type Ghosts } from '@coppice/kernel';
import { dotAt } from '@coppice/scheme';
import { FRAME, writeFrame } from './frames.js';

/** x, y and z, turned a little, so that a mesh at 45 degrees to them does not leave the choice to rounding. */
const DIRECTIONS = Float64Array.of(1, 0.013, 0.007, -0.013, 1, 0.011, -0.007, -0.011, 1);
/** The ways to give three axes a direction each. */
const MATCHINGS = Uint8Array.of(0, 1, 2, 0, 2, 1, 1, 0, 2, 1, 2, 0, 2, 0, 1, 2, 1, 0);

/** Three per local cell: the sweep of each reference axis. It goes by direction, so that a tree's turn does not matter. */
function findSweeps(forest: Forest): Uint8Array {
  const { dimension } = forest.mesh;
  const sweeps = new Uint8Array(3 * forest.cellCount);
  const [frame, fits] = [new Float64Array(FRAME), new Float64Array(9)];
  forest.forEachCell(({ index, corners }) => {
    writeFrame(corners, 0, dimension, frame, 0);
    for (let axis = 0, edge = 3; axis < dimension; axis++, edge += 3) {
      const squared = dotAt(frame, edge, frame, edge);
      for (let i = 0; i < 3; i++) fits[3 * axis + i] = dotAt(frame, edge, DIRECTIONS, 3 * i) ** 2 / squared;
    }
    let best = 0;
    for (let at = 0, most = 0; at < MATCHINGS.length; at += 3) {
      const fit = fits[MATCHINGS[at]!]! + fits[3 + MATCHINGS[at + 1]!]! + fits[6 + MATCHINGS[at + 2]!]!;
      if (fit <= most) continue;
      best = at;
      most = fit;
    }
    // A surface has two sweeps, whichever two directions it lies along.
    for (let axis = 0; axis < dimension; axis++)
      sweeps[3 * index + axis] =
        MATCHINGS[best + axis]! - Number(dimension === 2 && MATCHINGS[best + axis]! > MATCHINGS[best + 2]!);
  });
  return sweeps;
}

/**
 * The faces of a forest, in the order of its face table. Face f has two sides: 2f is that of its `cell`, and 2f + 1
 * that of its `neighbour`.
 */
export class Sides {
  readonly ghosts: Ghosts;
  readonly faceCount: number;
  /** By side: its cell or ghost, or -1 beyond the boundary. */
  readonly cells: Int32Array;
  /** By side: its cell's number for the face, which is twice the axis, plus 1 at the axis's upper end. */
  readonly numbers: Int32Array;
  /** By side: where its window starts in `windows`. */
  readonly windowStarts: Int32Array;
  /** A window is the part of its cell's face that a side covers: the centre and the widths in the reference cube. */
  readonly windows: number[] = [0, 0, 0, 1, 1, 1];
  /** Local cell c has the sides `ofCell[starts[c]]` up to `starts[c + 1]`, in an order that no partition changes. */
  readonly starts: Int32Array;
  readonly ofCell: Int32Array;
  /** Of cells and ghosts. */
  readonly sweeps: Uint8Array;
  readonly volumes: Float64Array;
  private readonly corners = new Float64Array(12);

  /** Collective. */
  constructor(forest: Forest) {
    const { cellCount } = forest;
    this.ghosts = forest.ghosts();
    this.sweeps = this.ghosts.extend(findSweeps(forest));
    this.volumes = this.ghosts.extend(forest.volumes());
    const [cells, numbers, windowStarts, keys] = [0, 1, 2, 3].map(() => new IntList(5 * cellCount)) as [
      IntList,
      IntList,
      IntList,
      IntList,
    ];
    const starts = (this.starts = new Int32Array(cellCount + 1));
    const add = (cell: number, number: number, window: number, part: number): void => {
      cells.push(cell);
      numbers.push(number);
      windowStarts.push(window);
      keys.push(6 * part + number);
      if (cell >= 0 && cell < cellCount) starts[cell + 1]!++;
    };
    forest.forEachFace((face) => {
      add(face.cell, face.cellFace, 0, -1);
      if (face.hanging) add(face.neighbour, face.neighbourFace, this.addWindow(face), face.part);
      else add(face.neighbour, face.neighbourFace, 0, -1);
    });
    [this.cells, this.numbers, this.windowStarts] = [cells.view(), numbers.view(), windowStarts.view()];
    this.faceCount = cells.length / 2;

    const ofCell = (this.ofCell = new Int32Array(accumulate(starts)));
    const next = starts.slice();
    for (let side = 0; side < cells.length; side++) {
      const cell = cells.values[side]!;
      if (cell < 0 || cell >= cellCount) continue;
      let at = next[cell]!++;
      for (; at > starts[cell]! && keys.values[ofCell[at - 1]!]! > keys.values[side]!; at--)
        ofCell[at] = ofCell[at - 1]!;
      ofCell[at] = side;
    }
  }

  /** The share of its cell's face that a side covers. */
  coverOf(side: number): number {
    const at = this.windowStarts[side]!;
    return this.windows[at + 3]! * this.windows[at + 4]! * this.windows[at + 5]!;
  }

  private addWindow(face: Face): number {
    const { corners, windows } = this;
    const opposite = 3 * (face.cornersInNeighbour(corners) - 1);
    for (let i = 0; i < 3; i++) windows.push(0.5 * (corners[i]! + corners[opposite + i]! - 1));
    for (let i = 0; i < 3; i++) windows.push(Math.abs(corners[opposite + i]! - corners[i]!) || 1);
    return windows.length - 6;
  }
}

const known = new WeakMap<Forest, Sides>();

/** Collective the first time; the result is kept as long as the forest is. */
export const sidesOf = (forest: Forest): Sides => entryOf(known, forest, () => new Sides(forest));
