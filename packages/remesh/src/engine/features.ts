// Finds what must stay, from the cells downward: the rims of the patches of one dimension are the features of the next.
import { altitude, content, orientation } from './euclid.js';
import type { Simplices } from './simplices.js';
import type { WorkMesh } from './work-mesh.js';

/** Simplices that meet at less than this angle lie in one plane, as far as a file's digits tell. */
const COPLANAR = 1e-4;
/** A kink above this angle is more than round-off: the patch is curved, and new points must be put back onto it. */
const BENT = 1e-10;
/** A flat piece of a smooth surface stays a plane if it has this share of the area. Without an inner vertex, it needs more. */
const PLANE_SHARE = 0.01;
const COARSE_PLANE_SHARE = 0.2;

export interface FeatureRules {
  /** In radians. */
  readonly angle: number;
  /** Simplices of dimension k with different labels lie in different patches. */
  labelOf(k: number, simplex: number): number;
  /** Whether the geometry curves this simplex. */
  isBent(k: number, simplex: number): boolean;
  /** The error for two cells that lie on the same side of their common face. */
  overlap(first: number, second: number): Error;
}

/** The patches of one layer, by simplex of the input. */
export interface Patches {
  /** By place: the simplex beyond the face opposite that corner, or -1 at a rim. */
  readonly across: Int32Array;
  readonly patch: Int32Array;
  readonly curved: Uint8Array;
}

/** Fills the layers below the cells, beside what they hold already, and sets each vertex's freedom. */
export function findFeatures(mesh: WorkMesh, rules: FeatureRules): Patches[] {
  const all: Patches[] = [];
  for (let k = mesh.top; k >= 1; k--) all[k] = findPatches(mesh, k, rules);
  for (let vertex = 0; vertex < mesh.vertexCount; vertex++) {
    let k = 1;
    while (k < mesh.top && mesh.layers[k]!.first[vertex]! < 0) k++;
    if (mesh.freedom[vertex] !== 0) mesh.freedom[vertex] = canSlide(mesh, all, k, vertex) ? k : 0;
  }
  return all;
}

/** Whether a vertex is on one patch of dimension k, and every patch above that touches it goes along that one. */
function canSlide({ layers, top }: WorkMesh, all: Patches[], k: number, vertex: number): boolean {
  const own = layers[k]!;
  if (own.first[vertex]! < 0) return false;
  const first = own.first[vertex]! >> own.shift;
  const corners = own.corners.subarray(first << own.shift);
  for (let above = k; above <= top; above++) {
    const layer = layers[above]!;
    const { patch } = all[above]!;
    const along: number[] = [];
    for (let each = -1; (each = layer.find(corners, own.size, each)) >= 0;) along.push(patch[each]!);
    for (let at = layer.first[vertex]!; at >= 0; at = layer.next[at]!)
      if (!along.includes(patch[at >> layer.shift]!)) return false;
  }
  return true;
}

function faceOf(layer: Simplices, place: number, out: Int32Array): Int32Array {
  const start = (place >> layer.shift) << layer.shift;
  for (let i = 0, n = 0; i < layer.size; i++) if (start + i !== place) out[n++] = layer.corners[start + i]!;
  return out;
}

/** By place: the place opposite it in the one other simplex that has the face, or -1. */
function oppositePlaces(layer: Simplices): Int32Array {
  const { shift, size, corners } = layer;
  const opposite = new Int32Array(layer.end << shift).fill(-1);
  const face = new Int32Array(size - 1);
  for (let simplex = 0; simplex < layer.end; simplex++)
    for (let place = simplex << shift, end = place + size; place < end; place++) {
      if (opposite[place]! >= 0) continue;
      faceOf(layer, place, face);
      let count = 0;
      let other = -1;
      for (let each = -1; (each = layer.find(face, size - 1, each)) >= 0; count++) if (each !== simplex) other = each;
      if (count !== 2) continue;
      let at = other << shift;
      while (face.includes(corners[at]!)) at++;
      opposite[(opposite[at] = place)] = at;
    }
  return opposite;
}

/** Names each simplex's connected piece by its first simplex. */
function pieces(layer: Simplices, opposite: Int32Array, joins: (place: number) => boolean): Int32Array {
  const { shift, size } = layer;
  const piece = new Int32Array(layer.end).fill(-1);
  const stack = new Int32Array(layer.end);
  for (let seed = 0; seed < layer.end; seed++) {
    if (piece[seed]! >= 0) continue;
    stack[0] = piece[seed] = seed;
    for (let count = 1; count > 0;)
      for (let place = stack[--count]! << shift, end = place + size; place < end; place++) {
        const other = opposite[place]! >> shift;
        if (other >= 0 && piece[other]! < 0 && joins(place)) piece[(stack[count++] = other)] = seed;
      }
  }
  return piece;
}

function findPatches(mesh: WorkMesh, k: number, rules: FeatureRules): Patches {
  const { dimension, points, freedom } = mesh;
  const [layer, below] = [mesh.layers[k]!, mesh.layers[k - 1]!];
  const { shift, size, corners } = layer;
  const opposite = oppositePlaces(layer);
  const labels = new Int32Array(layer.end).map((_, simplex) => rules.labelOf(k, simplex));
  const kinks = new Float32Array(k < dimension ? opposite.length : 0);
  const face = new Int32Array(k);
  const mirrored = new Int32Array(size);
  const [up, down] = [new Float64Array(4), new Float64Array(4)];
  const rise = (place: number, out: Float64Array): number =>
    Math.sqrt(altitude(dimension, points, corners, (place >> shift) << shift, size, place & ((1 << shift) - 1), out));

  for (let place = 0; place < opposite.length; place++) {
    const other = opposite[place]!;
    if (other < place) continue;
    if (k < dimension) {
      const [first, second] = [rise(place, up), rise(other, down)];
      let square = 0;
      for (let i = 0; i < dimension; i++) square += (up[i]! / first + down[i]! / second) ** 2;
      kinks[place] = kinks[other] = 2 * Math.asin(Math.min(Math.sqrt(square) / 2, 1));
    } else {
      layer.copy(place >> shift, corners[place]!, corners[other]!, mirrored);
      if (orientation(dimension, points, mirrored, 0) > 0) throw rules.overlap(place >> shift, other >> shift);
    }
    faceOf(layer, place, face);
    const isMarked = k === 1 ? freedom[face[0]!] === 0 : below.find(face) >= 0;
    if (
      isMarked ||
      labels[place >> shift] !== labels[other >> shift] ||
      (k < dimension && !(kinks[place]! <= rules.angle))
    )
      opposite[place] = opposite[other] = -1;
  }

  const bent = new Uint8Array(layer.end).map((_, simplex) => (k < dimension && rules.isBent(k, simplex) ? 1 : 0));
  if (k < dimension) cutOutPlanes(mesh, layer, opposite, kinks, bent);
  const patch = pieces(layer, opposite, () => true);
  const curved = new Uint8Array(layer.end);
  for (let simplex = 0; simplex < layer.end; simplex++)
    for (let place = simplex << shift, end = place + size; place < end; place++) {
      if (k < dimension && (bent[simplex] || (opposite[place]! >= 0 && kinks[place]! > BENT)))
        curved[patch[simplex]!] = 1;
      if (opposite[place]! >= 0) continue;
      faceOf(layer, place, face);
      if (k === 1) freedom[face[0]!] = 0;
      else if (below.find(face) < 0) below.add(face);
    }
  for (let place = 0; place < opposite.length; place++) opposite[place]! >>= shift;
  return { across: opposite, patch, curved: curved.map((_, simplex) => curved[patch[simplex]!]!) };
}

/** Makes a patch of each plane, so that the foot of a shallow ramp stays, while the facets of a round wall may go. */
function cutOutPlanes(mesh: WorkMesh, layer: Simplices, opposite: Int32Array, kinks: Float32Array, bent: Uint8Array) {
  const { shift, size, corners } = layer;
  const isFlat = (place: number): boolean =>
    opposite[place]! >= 0 && kinks[place]! < COPLANAR && !bent[place >> shift] && !bent[opposite[place]! >> shift];
  const surface = pieces(layer, opposite, () => true);
  const plane = pieces(layer, opposite, isFlat);
  const [ofSurface, ofPlane] = [new Float64Array(layer.end), new Float64Array(layer.end)];
  const onRim = new Uint8Array(mesh.vertexCount);
  const face = new Int32Array(size - 1);
  for (let simplex = 0; simplex < layer.end; simplex++) {
    const area = content(mesh.dimension, mesh.points, corners, simplex << shift, size);
    ofSurface[surface[simplex]!]! += area;
    ofPlane[plane[simplex]!]! += area;
    for (let place = simplex << shift, end = place + size; place < end; place++)
      if (!isFlat(place)) for (const vertex of faceOf(layer, place, face)) onRim[vertex] = 1;
  }
  const isMeant = new Uint8Array(layer.end);
  for (let simplex = 0; simplex < layer.end; simplex++) {
    const share = layer.cornersOf(simplex).every((vertex) => onRim[vertex]) ? COARSE_PLANE_SHARE : PLANE_SHARE;
    if (!bent[simplex] && ofPlane[plane[simplex]!]! >= share * ofSurface[surface[simplex]!]!)
      isMeant[plane[simplex]!] = 1;
  }
  for (let place = 0; place < opposite.length; place++) {
    if (opposite[place]! < 0) continue;
    const [own, other] = [plane[place >> shift]!, plane[opposite[place]! >> shift]!];
    if (own !== other && (isMeant[own] || isMeant[other])) opposite[place] = -1;
  }
}
