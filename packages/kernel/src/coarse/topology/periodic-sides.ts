import { checkMeshData } from './check-data.js';
import { cellLabel, meshError, vertexLabel } from './labels.js';
import { EntityMatcher } from './match-entities.js';
import { dimensionOf, type MeshData } from './mesh-data.js';
import type { BoxTree } from './box-tree.js';
import { IDENTITY, apply, dot, invert, minus, times, type Affine, type Point } from '../../tables/affine.js';
import { OpenFaces, outwardNormal } from './open-faces.js';
import { AXIS_NAMES, checkDirection, checkPoint, wrongOption, type Direction } from './option-checks.js';
import { distanceBetween, localSizes, vertexTree } from './straight-cells.js';

/**
 * Two sides to join: opposite sides of the bounding box, or those that a motion takes to each other. A rotation turns
 * by `angle` radians, anticlockwise about the line through `point` (by default the origin) along `rotation`.
 */
export type PeriodicMap =
  | 'x'
  | 'y'
  | 'z'
  | { readonly translation: readonly number[] }
  | { readonly rotation: Direction; readonly point?: readonly number[]; readonly angle: number };

/** A vertex may miss its image by this share of its shortest edge. */
const VERTEX_TOLERANCE = 1e-3;
/** Faces nearer than this share of their size are meant to meet, even if a curved side is meshed in two ways. */
const FACE_REACH = 0.02;

function rotation(axis: Point, point: Point, angle: number): Affine {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const axes = IDENTITY.axes.map((unit) =>
    unit.map((value, i) => {
      const [j, k] = [(i + 1) % 3, (i + 2) % 3];
      return cos * value + sin * (axis[j]! * unit[k]! - axis[k]! * unit[j]!) + (1 - cos) * dot(axis, unit) * axis[i]!;
    }),
  );
  return { origin: minus(point, apply({ origin: [0, 0, 0], axes }, point)), axes };
}

function motionOf(map: PeriodicMap): Affine {
  if (typeof map === 'object' && map !== null) {
    if ('translation' in map) return { ...IDENTITY, origin: checkPoint('A periodic translation', map.translation) };
    if ('rotation' in map) {
      if (!Number.isFinite(map.angle)) throw wrongOption('The angle of a periodic rotation', map.angle, 'in radians');
      const point = checkPoint('The point of a periodic rotation', map.point ?? [0]);
      return rotation(checkDirection('The axis of a periodic rotation', map.rotation), point, map.angle);
    }
  }
  throw wrongOption('A periodic map', map, '"x", "y", "z", { translation } or { rotation, point, angle }');
}

/** Finds the boundary faces that a motion takes to each other. */
class SideMatcher {
  private readonly cellStarts: Int32Array;
  private readonly matcher: EntityMatcher;
  private readonly faces: OpenFaces;
  private readonly sizes: Float64Array;
  /** The vertices on the boundary. */
  private readonly rim: number[];
  private readonly rimTree: BoxTree;
  private readonly normal = new Float64Array(3);

  constructor(private readonly data: MeshData) {
    this.cellStarts = checkMeshData(data);
    this.matcher = new EntityMatcher(data, this.cellStarts, dimensionOf(data) - 1);
    this.faces = new OpenFaces(data, this.cellStarts, this.matcher.set, FACE_REACH);
    this.sizes = localSizes(data);
    this.rim = [...new Set(Array.from(this.faces.uses, (_, face) => this.faces.verticesOf(face)).flat())];
    this.rimTree = vertexTree(data, this.rim);
  }

  /** Pairs (vertex, image). */
  pairs(map: PeriodicMap): Int32Array {
    const { data, faces, matcher } = this;
    const axis = AXIS_NAMES.indexOf(map);
    const ends = axis < 0 ? [] : this.extent(axis);
    const motion = axis < 0 ? motionOf(map) : { ...IDENTITY, origin: times(IDENTITY.axes[axis]!, ends[1]! - ends[0]!) };
    const images = this.images(motion);
    const pairs = new Map<number, number>();
    const joined = new Set<number>();
    faces.uses.forEach((use, face) => {
      const own = faces.verticesOf(face);
      if (!own.every((vertex) => images.has(vertex))) return;
      const moved = own.map((vertex) => images.get(vertex)!);
      const image = matcher.find(moved, moved.length);
      if (image < 0 || matcher.set.starSize(image) !== 1) return;
      const imageUse = matcher.set.starUses[matcher.set.starStart[image]!]!;
      if (imageUse === use || !this.opposed(motion, use, imageUse)) return;
      joined.add(use).add(imageUse);
      own.forEach((vertex, i) => pairs.set(vertex, moved[i]!));
    });

    const name = JSON.stringify(map);
    const back = invert(motion);
    const onEnd = (face: number, end: number): boolean =>
      faces
        .verticesOf(face)
        .every((vertex) => Math.abs(data.vertices[3 * vertex + axis]! - end) <= VERTEX_TOLERANCE * this.sizes[vertex]!);
    const left = faces.uses.findIndex(
      (use, face) =>
        !joined.has(use) &&
        (axis < 0
          ? this.lands(motion, face) || this.lands(back, face)
          : ends[0]! < ends[1]! && ends.some((end) => onEnd(face, end))),
    );
    if (left >= 0) {
      const nodes = faces.verticesOf(left).map((vertex) => vertexLabel(data, vertex));
      const face = `the face with nodes ${nodes.join(', ')} of cell ${cellLabel(data, faces.cellOf(left))}`;
      const cause = `the sides of the periodic map ${name} do not match: ${face} meets no face with the same corners`;
      throw meshError(data, cause, 'Mesh both sides alike');
    }
    if (pairs.size > 0) return Int32Array.from([...pairs].flat());
    const remedy =
      axis < 0 ? 'It must take one side of the mesh onto another' : 'The mesh needs two flat sides across that axis';
    throw meshError(data, `the periodic map ${name} joins no faces`, remedy);
  }

  private extent(axis: number): number[] {
    const along = this.rim.map((vertex) => this.data.vertices[3 * vertex + axis]!);
    return [Math.min, Math.max].map((pick) => along.reduce((a, b) => pick(a, b), along[0] ?? 0));
  }

  private images(motion: Affine): Map<number, number> {
    const { vertices } = this.data;
    const images = new Map<number, number>();
    const moved = new Float64Array(3);
    for (const vertex of this.rim) {
      moved.set(apply(motion, [vertices[3 * vertex]!, vertices[3 * vertex + 1]!, vertices[3 * vertex + 2]!]));
      let least = VERTEX_TOLERANCE * this.sizes[vertex]!;
      this.rimTree.someNear(moved, 0, least, (item) => {
        const distance = distanceBetween(moved, 0, vertices, 3 * this.rim[item]!);
        if (distance <= least) images.set(vertex, this.rim[item]!);
        least = Math.min(least, distance);
        return least === 0;
      });
    }
    return images;
  }

  /** A motion may also slide a wall along itself. Only faces that come to look at each other are joined. */
  private opposed(motion: Affine, use: number, imageUse: number): boolean {
    const [own, other] = [use, imageUse].map((each) => {
      outwardNormal(this.data, this.cellStarts, this.matcher.set, each, this.normal);
      return Array.from(this.normal);
    });
    return dot(apply({ ...motion, origin: [0, 0, 0] }, own!), other!) < -1e-3;
  }

  private lands(motion: Affine, face: number): boolean {
    const { faces } = this;
    const centre = Float64Array.from(apply(motion, Array.from(faces.centres.subarray(3 * face, 3 * face + 3))));
    const meets = (other: number): boolean =>
      faces.holds(other, centre, 0) && this.opposed(motion, faces.uses[face]!, faces.uses[other]!);
    return faces.find(centre, 0, meets) >= 0;
  }
}

/** @internal The same mesh with these sides joined as well, or for `false` with none joined. */
export function withPeriodicSides(data: MeshData, maps: readonly PeriodicMap[] | false | undefined): MeshData {
  if (maps === undefined) return data;
  if (maps === false) return { ...data, periodic: [] };
  if (!Array.isArray(maps)) throw wrongOption('The option "periodic"', maps, 'a list such as ["x", "y"], or false');
  if (maps.length === 0) return data;
  const sides = new SideMatcher(data);
  return { ...data, periodic: [...(data.periodic ?? []), ...maps.map((map: PeriodicMap) => sides.pairs(map))] };
}
