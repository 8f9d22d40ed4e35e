import type { Face } from '@coppice/kernel';
import { crossAt, dotAt, SHAPES } from '@coppice/scheme';
import { writeCentroid } from '../geometry/centroids.js';

/** A point of the face and three orthonormal axes, as one side has them. */
const [near, far] = [new Float64Array(12), new Float64Array(12)];
const reference = new Float64Array(12);
const point = new Float64Array(3);

function normalise(frame: Float64Array, at: number): void {
  const length = Math.sqrt(dotAt(frame, at, frame, at));
  for (let i = at; i < at + 3; i++) frame[i]! /= length;
}

/** Turns a point and two more points into that point and three axes. */
function makeFrame(frame: Float64Array): void {
  for (let i = 3; i < 9; i++) frame[i]! -= frame[i % 3]!;
  normalise(frame, 3);
  crossAt(frame, 3, frame, 6, frame, 9);
  normalise(frame, 9);
  crossAt(frame, 9, frame, 3, frame, 6);
}

function findFrames(face: Face): void {
  const count = face.cornersInNeighbour(reference);
  const { corners, shapeId } = face.cellSide();
  const numbers = SHAPES[shapeId]!.faces[face.cellFace]!;
  const other = face.neighbourSide();
  for (let i = 0; i < Math.min(count, 3); i++) {
    for (let axis = 0; axis < 3; axis++) near[3 * i + axis] = corners[3 * numbers[i]! + axis]!;
    far.set(other.pointAt(reference[3 * i]!, reference[3 * i + 1]!, reference[3 * i + 2]!, point), 3 * i);
  }
  if (count === 1) {
    for (let i = 0; i < 9; i++) near[3 + i] = far[3 + i] = Number(i % 4 === 0);
    return;
  }
  if (count === 2) {
    // A side has only two corners, so a step along the normal gives the third point.
    face.cellSide().faceNormal(face.cellFace, point);
    for (let axis = 0; axis < 3; axis++) near[6 + axis] = near[axis]! + face.area * point[axis]!;
    other.faceNormal(face.neighbourFace, point);
    for (let axis = 0; axis < 3; axis++) far[6 + axis] = far[axis]! - face.area * point[axis]!;
  }
  makeFrame(near);
  makeFrame(far);
}

/** Appends the image of `point` under the motion from one frame to the other, and that motion's rotation by rows. */
function addImage(from: Float64Array, to: Float64Array, images: number[]): void {
  const first = images.push(to[0]!, to[1]!, to[2]!) - 3;
  for (let row = 0; row < 3; row++) {
    for (let column = 0; column < 3; column++) {
      let entry = 0;
      for (let axis = 3; axis < 12; axis += 3) entry += to[axis + row]! * from[axis + column]!;
      images.push(entry);
      images[first + row]! += entry * (point[column]! - from[column]!);
    }
  }
}

/** The numbers that describe an image: its centroid, and the rotation that takes the cell there. */
export const IMAGE_SIZE = 12;

/** Appends where each side of a periodic face sees the other: first the neighbour's image, then the cell's. */
export function addImages(face: Face, images: number[]): void {
  findFrames(face);
  writeCentroid(face.neighbourSide(), point, 0);
  addImage(far, near, images);
  writeCentroid(face.cellSide(), point, 0);
  addImage(near, far, images);
}
