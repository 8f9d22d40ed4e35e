import type { Shape, ShapeName, Subelement, TransitionScheme } from '@coppice/scheme';
import { conformingTransition } from '@coppice/transition-conforming';

const SIMPLICES: readonly ShapeName[] = ['vertex', 'line', 'triangle', 'tet'];

/**
 * Joins an entity's lowest node to the simplices of each side that lacks it. Every quad is thus cut through its own
 * lowest node, whichever cell asks (Dompierre et al. 1999; we always cut a hex into six tets, where they may use five).
 */
function pull(shape: Shape, order: readonly number[], dimension: number, corners: readonly number[]): number[][] {
  if (corners.length === dimension + 1) return [[...corners]];
  const lowest = corners.reduce((best, corner) => (order[corner]! < order[best]! ? corner : best));
  return (dimension === 3 ? shape.faces : shape.edges)
    .filter((side) => side.every((corner) => corner !== lowest && corners.includes(corner)))
    .flatMap((side) => pull(shape, order, dimension - 1, side))
    .map((simplex) => [lowest, ...simplex]);
}

function subdivide(shape: Shape, order: readonly number[]): Subelement[] {
  const simplices = pull(shape, order, shape.dimension, shape.entities.at(-1)!.corners);
  return simplices.map((corners) => ({ shape: SIMPLICES[shape.dimension]!, corners }));
}

/** The transition `simplex`: the cells of `conforming`, all cut into triangles or tets with no further node. */
export const simplexTransition: TransitionScheme = { ...conformingTransition, name: 'simplex', subdivide };
