import { InputError, type CoarseMesh } from '@coppice/facade';

/** The least box that holds a mesh's vertices. */
export interface Box {
  readonly dimension: number;
  readonly origin: readonly [number, number, number];
  /** 0 along the axes past the mesh's dimension. */
  readonly sides: readonly [number, number, number];
}

/** Refuses a curve or a surface in space: the finite volume solvers take a 2D mesh's axes to be x and y. */
export function boxOf({ data, dimension }: CoarseMesh): Box {
  const origin: [number, number, number] = [Infinity, Infinity, Infinity];
  const end = [-Infinity, -Infinity, -Infinity];
  for (const vertex of data.cellVertices) {
    for (let axis = 0; axis < 3; axis++) {
      origin[axis] = Math.min(origin[axis]!, data.vertices[3 * vertex + axis]!);
      end[axis] = Math.max(end[axis]!, data.vertices[3 * vertex + axis]!);
    }
  }
  const side = (axis: number): number => end[axis]! - origin[axis]!;
  if ([0, 1, 2].slice(dimension).some((axis) => side(axis) > 1e-9 * side(0))) {
    const place = dimension === 1 ? 'along the x axis' : 'in a plane of constant z';
    throw new InputError(`${data.source ?? 'The mesh'}: this solver needs a ${dimension}D mesh to lie ${place}.`);
  }
  return { dimension, origin, sides: [side(0), dimension > 1 ? side(1) : 0, dimension > 2 ? side(2) : 0] };
}
