import { InputError } from '@coppice/scheme';
import { BlendedGeometry } from './blended-geometry.js';
import type { CoarseMesh } from './coarse-mesh.js';
import { checkFaceted, describeFaceted, describeSmooth, type WallOptions } from './free-surfaces.js';
import type {
  FacetedDescription,
  Geometry,
  GeometryDescription,
  GeometryOption,
  GeometrySource,
  RoundSurface,
  SurfaceDescription,
} from './geometry.js';
import { ownGeometry } from './own-geometry.js';
import { checkDirection, checkPoint, wrongOption, type Direction } from './topology/option-checks.js';
import { FacetedWall } from './walls/faceted-wall.js';
import { roundWall } from './walls/round-wall.js';
import { smoothWall } from './walls/smooth-wall.js';
import type { Wall } from './walls/wall.js';

/** Each has a bit. */
const MAX_SURFACES = 30;

/** Which faces lie on a cylinder or a sphere. With neither option, those that are farthest out. */
export interface SurfaceOptions {
  /** Takes the faces whose corners lie at this distance. Without it, each corner of the group keeps its own. */
  readonly radius?: number;
  /** Takes only faces of this group, which may be inner ones. */
  readonly group?: string;
}

const STRAIGHT: Geometry = { description: { kind: 'straight' }, bends: () => false, place: () => {} };

const blended = (mesh: CoarseMesh, wall: Wall): Geometry =>
  new BlendedGeometry(mesh, wall, (description, other) => geometryFrom(description).bind(other));

function roundSurface(place: SurfaceDescription, { radius, group }: SurfaceOptions): RoundSurface {
  if (radius !== undefined && !(Number.isFinite(radius) && radius > 0))
    throw wrongOption(`The radius of a ${place.kind}`, radius, 'a positive number');
  if (group !== undefined && typeof group !== 'string')
    throw wrongOption(`The group of a ${place.kind}`, group, 'a name');
  const description = { ...place, ...(radius !== undefined && { radius }), ...(group !== undefined && { group }) };
  return { description, bind: (mesh) => blended(mesh, roundWall(mesh, [description])) };
}

/** A cylinder along `axis` (by default z) through `point` (by default the origin). In 2D it is a circle. */
export function cylinder(
  options: SurfaceOptions & { readonly axis?: Direction; readonly point?: readonly number[] } = {},
): RoundSurface {
  const axis = checkDirection('The axis of a cylinder', options.axis ?? 'z');
  return roundSurface(
    { kind: 'cylinder', axis, point: checkPoint('The point of a cylinder', options.point ?? [0]) },
    options,
  );
}

/** A sphere about `centre` (by default the origin): a solid's boundary, a surface mesh itself, or in 2D a circle. */
export function sphere(options: SurfaceOptions & { readonly centre?: readonly number[] } = {}): RoundSurface {
  return roundSurface({ kind: 'sphere', centre: checkPoint('The centre of a sphere', options.centre ?? [0]) }, options);
}

/** The smooth boundary through the vertices of a first-order mesh. Planes, sharp edges and corners stay as they are. */
export function smooth(options: WallOptions = {}): GeometrySource {
  const description = describeSmooth(options);
  return { description, bind: (mesh) => blended(mesh, smoothWall(mesh, description)) };
}

const faceted = (description: FacetedDescription): GeometrySource => ({
  description,
  bind: (mesh) => blended(mesh, new FacetedWall(mesh, description)),
});

/** A finer surface for the boundary faces that lie on it: x, y, z of each triangle's corners, as from `readSurface`. */
export function surface(triangles: ArrayLike<number>, options: WallOptions = {}): GeometrySource {
  return faceted(describeFaceted(triangles, options));
}

function surfaceFrom(description: SurfaceDescription): RoundSurface {
  if (description?.kind === 'cylinder') return cylinder(description);
  if (description?.kind === 'sphere') return sphere(description);
  if (['smooth', 'surface'].includes(description?.kind))
    throw new InputError(`The geometry "${description.kind}" goes with no other.`);
  throw wrongOption('A geometry', description, 'of the kind "cylinder" or "sphere"');
}

/** The built-in geometry that has this `description`, for the option `geometry`. It checks what it is given. */
export function geometryFrom(description: GeometryDescription): GeometrySource {
  if (Array.isArray(description)) {
    if (description.length > MAX_SURFACES)
      throw new InputError(`A geometry has ${description.length} surfaces, and the limit is ${MAX_SURFACES}.`);
    const surfaces = description.map((each) => surfaceFrom(each).description);
    return { description: surfaces, bind: (mesh) => blended(mesh, roundWall(mesh, surfaces)) };
  }
  const kind = (description as { kind?: string } | undefined)?.kind;
  if (kind === 'smooth') return smooth(description as WallOptions);
  if (kind === 'surface') return faceted(checkFaceted(description as FacetedDescription));
  if (kind === 'straight') return { description, bind: () => STRAIGHT };
  if (kind === 'second-order' || kind === 'high-order')
    return { description, bind: (mesh) => ownGeometry(mesh) ?? STRAIGHT };
  return surfaceFrom(description as SurfaceDescription);
}

function mapped(map: (point: Float64Array) => void): GeometrySource {
  const bind = (mesh: CoarseMesh): Geometry => {
    const base = ownGeometry(mesh);
    return {
      place(point, tree, reference) {
        base?.place(point, tree, reference);
        map(point);
        if (!Number.isFinite(point[0]! + point[1]! + point[2]!))
          throw new InputError(`The geometry's map took a point of tree ${tree} to (${point.join(', ')}).`);
      },
    };
  };
  return { bind };
}

/** The geometry of a mesh. One that came from a source can be bound again, to a part of the mesh. */
export function bindGeometry(option: GeometryOption | undefined, mesh: CoarseMesh): Geometry | undefined {
  if (option === undefined) return ownGeometry(mesh);
  if (option === false) return (mesh.data.midVertices ?? mesh.data.highOrder) && STRAIGHT;
  // Before the test for `bind`, which every function has.
  if (typeof option === 'function') return bindGeometry(mapped(option), mesh);
  if (Array.isArray(option)) return geometryFrom(option.map((each) => each?.description)).bind(mesh);
  if (typeof option === 'object' && option !== null) {
    if ('bind' in option) {
      const bound = option.bind(mesh);
      if ('bind' in bound) return bound;
      const rebindable: Geometry & GeometrySource = {
        ...(bound.description && { description: bound.description }),
        bends: (tree) => bound.bends?.(tree) ?? true,
        place: (point, tree, reference) => bound.place(point, tree, reference),
        bind: (part) => option.bind(part),
      };
      return rebindable;
    }
    if ('place' in option) return option;
  }
  throw wrongOption('The option "geometry"', option, 'a cylinder, a sphere, a list of those, a function or false');
}
