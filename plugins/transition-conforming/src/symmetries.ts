import type { Shape } from '@coppice/scheme';

/** A rotation or reflection of a shape: the image of each entity. */
export type Symmetry = readonly number[];

const known = new Map<Shape, readonly Symmetry[]>();

function cornerBits(corners: readonly number[], images?: readonly number[]): number {
  let bits = 0;
  for (const corner of corners) bits |= 1 << (images === undefined ? corner : images[corner]!);
  return bits;
}

/** All permutations of the corners that keep the edges, the identity first. */
function findSymmetries(shape: Shape): Symmetry[] {
  const entityOf = new Int8Array(1 << shape.corners.length).fill(-1);
  shape.entities.forEach(({ corners }, entity) => (entityOf[cornerBits(corners)] = entity));
  const found: Symmetry[] = [];
  const images: number[] = [];
  const extend = (next: number, taken: number): void => {
    if (next === shape.corners.length) {
      found.push(shape.entities.map(({ corners }) => entityOf[cornerBits(corners, images)]!));
      return;
    }
    for (let image = 0; image < shape.corners.length; image++) {
      let fits = ((taken >> image) & 1) === 0;
      for (let earlier = 0; fits && earlier < next; earlier++) {
        fits = entityOf[(1 << earlier) | (1 << next)]! < 0 === entityOf[(1 << images[earlier]!) | (1 << image)]! < 0;
      }
      images[next] = image;
      if (fits) extend(next + 1, taken | (1 << image));
    }
  };
  extend(0, 0);
  return found;
}

/** The least mask among a case's mirror images and rotations, and the symmetry that takes that case to this one. */
export function leastImage(shape: Shape, mask: number): { least: number; back: Symmetry } {
  if (!known.has(shape)) known.set(shape, findSymmetries(shape));
  const symmetries = known.get(shape)!;
  const { firstEdge, edges } = shape;
  let least = mask;
  let back = symmetries[0]!;
  for (const symmetry of symmetries) {
    let source = 0;
    for (let edge = 0; edge < edges.length; edge++) {
      source |= ((mask >> (symmetry[firstEdge + edge]! - firstEdge)) & 1) << edge;
    }
    if (source < least) {
      least = source;
      back = symmetry;
    }
  }
  return { least, back };
}
