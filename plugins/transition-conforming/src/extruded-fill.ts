import type { Subelement, TransitionCase } from '@coppice/scheme';
import { cut } from './facets.js';

const PRISM_UPRIGHTS = 0b111_000_000;

/** The fill along one bundle of parallel edges, if those hang alike and the two faces between which they run do too. */
function extrude({ shape, mask }: TransitionCase, uprights: number): Subelement[] | undefined {
  const { entities, edges, faces, firstEdge, firstFace } = shape;
  const across: number[] = [];
  edges.forEach(([from, to], edge) => {
    if ((uprights >> edge) & 1) [across[from!], across[to!]] = [to!, from!];
  });
  const foot = faces.findIndex((face) => face.every((corner) => !face.includes(across[corner] ?? corner)));
  const hanging = mask & uprights;
  if (2 * (faces[foot]?.length ?? 0) !== shape.corners.length || (hanging !== 0 && hanging !== uprights))
    return undefined;
  const spanning = (corners: readonly number[]): number =>
    entities.findIndex(
      (each) => each.corners.length === corners.length && corners.every((c) => each.corners.includes(c)),
    );
  const opposite = (entity: number): number[] => entities[entity]!.corners.map((corner) => across[corner]!);
  const top = (entity: number): number => spanning(opposite(entity));
  const middle = (entity: number): number => spanning([...entities[entity]!.corners, ...opposite(entity)]);
  if (edges.some((_, edge) => ((mask >> edge) & 1) !== ((mask >> (top(firstEdge + edge) - firstEdge)) & 1)))
    return undefined;
  return cut(shape, firstFace + foot, mask).flatMap((facet) => {
    const floors = hanging === 0 ? [facet, facet.map(top)] : [facet, facet.map(middle), facet.map(top)];
    const name = facet.length === 3 ? 'prism' : 'hex';
    return floors.slice(1).map((floor, below): Subelement => ({ shape: name, corners: [...floors[below]!, ...floor] }));
  });
}

/**
 * The fill of a solid in a wall layer: the pattern of its foot times its height, so no cell is worse than a facet of the
 * wall. Undefined where the mask allows none, as beside the end of a layer that is cut.
 */
export function extrudedFill(leaf: TransitionCase): readonly Subelement[] | undefined {
  if (leaf.uprights === undefined) return undefined;
  // A prism of a fan lies on its side, so its stack does not run along its axis.
  const ways = leaf.shape.name === 'prism' ? [PRISM_UPRIGHTS] : leaf.uprights;
  return ways.map((uprights) => extrude(leaf, uprights)).find((cells) => cells !== undefined);
}
