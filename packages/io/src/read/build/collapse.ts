import { shapeNamed, type Shape, type ShapeName } from '@coppice/scheme';
import type { CellType } from '../../cell-types/cell-type.js';

/** The faces of the solids that can collapse, in cyclic order, anticlockwise from outside. */
const OUTWARD_FACES: Partial<Record<ShapeName, readonly string[]>> = {
  hex: ['0462', '1375', '0154', '2673', '0231', '4576'],
  prism: ['1254', '0352', '0143', '021', '345'],
  pyramid: ['042', '134', '014', '243', '0231'],
};

/** Whether the two ends of some edge are one node. */
export function hasCollapsedEdge({ shape, corners }: CellType, nodes: Int32Array): boolean {
  const { edges } = shape;
  for (let e = 0; e < edges.length; e++) {
    const edge = edges[e]!;
    if (nodes[corners[edge[0]!]!] === nodes[corners[edge[1]!]!]) return true;
  }
  return false;
}

const withoutRepeats = (cycle: number[]): number[] => cycle.filter((vertex, i) => vertex !== cycle.at(i - 1));

/** The shape and the corners, of the same handedness, that are left of a cell with repeated vertices. */
function whatRemains(shape: Shape, vertices: number[]): [ShapeName, number[]] | undefined {
  const distinct = [...new Set(vertices)];
  const cycleOf = (face: string): number[] => withoutRepeats(Array.from(face, (corner) => vertices[Number(corner)]!));
  if (shape.name === 'quad') return distinct.length === 3 ? ['triangle', cycleOf('0132')] : undefined;
  const faces = (OUTWARD_FACES[shape.name] ?? []).map(cycleOf).filter((face) => new Set(face).size > 2);
  const triangles = faces.filter((face) => face.length === 3);
  const quads = faces.filter((face) => new Set(face).size === 4);
  const apexOver = (base: number[]): number => distinct.find((vertex) => !base.includes(vertex))!;
  const census = `${distinct.length} ${triangles.length} ${quads.length}`;
  if (census === '4 4 0') return ['tet', [...triangles[0]!, apexOver(triangles[0]!)]];
  if (census === '5 4 1') return ['pyramid', [...[0, 3, 1, 2].map((i) => quads[0]![i]!), apexOver(quads[0]!)]];
  if (census !== '6 2 3') return undefined;
  const base = triangles[0]!.toReversed();
  const top = base.map((vertex) => {
    const side = quads.find((quad) => quad.includes(vertex)) ?? [];
    const at = side.indexOf(vertex);
    return [side.at(at - 1), side.at(at - 3)].find((other) => other !== undefined && !base.includes(other)) ?? vertex;
  });
  return new Set([...base, ...top]).size === 6 ? ['prism', [...base, ...top]] : undefined;
}

/**
 * Many programs write a prism, pyramid or tet as a hex with repeated nodes, and a triangle as such a quad.
 * Returns the type that reads `nodes` as what they really are, or `type` itself if they are no standard shape.
 */
export function collapsedType(type: CellType, nodes: Int32Array): CellType {
  const vertices = type.corners.map((node) => nodes[node]!);
  const remains = whatRemains(type.shape, vertices);
  if (remains === undefined) return type;
  const shape = shapeNamed(remains[0]);
  const kept = remains[1];
  const collapsed = { shape, nodes: type.nodes, corners: kept.map((vertex) => nodes.indexOf(vertex)) };
  if (type.middles === undefined) return collapsed;
  const keysOf = (of: Shape, at: number[]): string[] =>
    of.entities
      .slice(at.length)
      .map(({ dimension, corners }) => `${dimension}:${[...new Set(corners.map((corner) => at[corner]))].toSorted()}`);
  const oldKeys = keysOf(type.shape, vertices);
  // Only edges and quads: the middle of a collapsed face or cell is not the middle of what remains.
  const middles = keysOf(shape, kept).map((key, i) => {
    const entity = shape.entities[kept.length + i]!;
    return entity.shape === 'line' || entity.shape === 'quad' ? (type.middles![oldKeys.indexOf(key)] ?? -1) : -1;
  });
  return { ...collapsed, middles };
}
