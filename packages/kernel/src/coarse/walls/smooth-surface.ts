import { cross, dot, minus, plus, times, type Point } from '../../tables/affine.js';
import { angleBetween, lengthOf, unit, type Facets } from './facets.js';
import { FeatureLines, STRAIGHT_ANGLE } from './feature-lines.js';
import type { Foot } from './wall.js';

/** The ends of the edges of an edge, a triangle and a quad in z-order, by the number of corners. */
export const EDGE_ENDS: readonly (readonly number[])[] = [[], [], [0, 1], [0, 1, 1, 2, 2, 0], [0, 1, 2, 3, 0, 2, 1, 3]];

/** Planes are found from the vertices inside them. Returns, by face, 1 if it is part of one. */
function findPlanes(facets: Facets): Uint8Array {
  const { rings, normals, ends, facesAt, sharp } = facets;
  const isLevel = (edge: number): boolean =>
    sharp[edge] === 0 && angleBetween(normals[facesAt[edge]![0]!]!, normals[facesAt[edge]![1]!]!) < STRAIGHT_ANGLE;
  const isBent = new Uint8Array(facets.vertices.length / 3);
  ends.forEach(([a, b], edge) => isLevel(edge) || (isBent[a] = isBent[b] = 1));
  const planes = Uint8Array.from(rings, (ring) => Number(ring.some((vertex) => isBent[vertex] === 0)));
  const seeds = [...planes.keys()].filter((face) => planes[face] === 1);
  facets.flood(seeds, (face, edge) => planes[face] === 0 && isLevel(edge) && (planes[face] = 1) === 1);
  return planes;
}

/** The direction at one end of a circular arc, given that at its other end. */
const mirrored = (tangent: Point, chord: Point): Point => minus(times(chord, 2 * dot(tangent, chord)), tangent);
const without = (vector: Point, direction: Point): Point => minus(vector, times(direction, dot(vector, direction)));

/**
 * A smooth surface through the vertices of a faceted one. Planes, creases and corners stay as they are. Each edge
 * becomes a cubic, with tangents from the normals at its ends or from the line that it is part of. Quads are Coons
 * patches of those, and triangles are the cubics of Vlachos et al. (2001).
 */
export class SmoothSurface {
  /** Six numbers per edge: how far its two inner Bézier points lie off its chord. */
  private readonly offsets: Float64Array;
  private readonly isLine: Uint8Array;
  private readonly lines: FeatureLines;
  /** Of the vertices on no line. */
  private readonly normals = new Map<number, Point | undefined>();

  /** `extraLines` are edges that are curves of their own, though the surface has no crease there. */
  constructor(
    private readonly facets: Facets,
    extraLines: readonly number[] = [],
  ) {
    const { facesAt, sharp, ends } = facets;
    const planes = findPlanes(facets);
    this.isLine = sharp.map((isSharp, edge) => {
      const [a, b] = facesAt[edge]!;
      if (isSharp === 1 || planes[a!] !== planes[b!]) return 1;
      return Number(planes[a!] === 1 && angleBetween(facets.normals[a!]!, facets.normals[b!]!) >= STRAIGHT_ANGLE);
    });
    for (const edge of extraLines) this.isLine[edge] = 1;
    this.lines = new FeatureLines(facets, this.isLine);
    this.offsets = new Float64Array(6 * ends.length);
    for (let edge = 0; edge < ends.length; edge++)
      if (this.isLine[edge] === 1 || planes[facesAt[edge]![0]!] === 0) this.bend(edge);
  }

  isCurved(edge: number): boolean {
    return this.offsets.subarray(6 * edge, 6 * edge + 6).some((offset) => offset !== 0);
  }

  /** Sets a foot's point from its weights. */
  place({ point, vertices, shares, count }: Foot): void {
    const { facets, offsets } = this;
    point.fill(0);
    for (let i = 0; i < count; i++)
      for (let axis = 0; axis < 3; axis++) point[axis]! += shares[i]! * facets.vertices[3 * vertices[i]! + axis]!;
    const ends = EDGE_ENDS[count]!;
    for (let i = 0; i < ends.length; i += 2) {
      const isReversed = vertices[ends[i]!]! > vertices[ends[i + 1]!]!;
      const a = shares[ends[isReversed ? i + 1 : i]!]!;
      const b = shares[ends[isReversed ? i : i + 1]!]!;
      if (a * b <= 0) continue;
      const at = 6 * facets.edgeOf(vertices[ends[i]!]!, vertices[ends[i + 1]!]!);
      const rest = count === 3 ? (1 - a - b) / 2 : 0;
      const scale = count === 3 ? 3 * a * b : (3 * a * b) / (a + b) ** 2;
      for (let axis = 0; axis < 3; axis++)
        point[axis]! += scale * ((a + rest) * offsets[at + axis]! + (b + rest) * offsets[at + 3 + axis]!);
    }
  }

  private bend(edge: number): void {
    const { facets, lines } = this;
    const ends = facets.ends[edge]!;
    const step = minus(facets.pointOf(ends[1]), facets.pointOf(ends[0]));
    const chord = unit(step);
    const [first, second] = ends.map((vertex) => {
      if (this.isLine[edge] === 1) {
        const tangent = lines.tangentAt(vertex);
        return tangent && times(tangent, Math.sign(dot(tangent, chord)));
      }
      const normal = this.normalAt(vertex, edge);
      return normal && unit(without(chord, normal));
    });
    if (first === undefined && second === undefined) return;
    [first ?? mirrored(second!, chord), second ?? mirrored(first!, chord)].forEach((tangent, end) => {
      if (angleBetween(tangent, chord) < STRAIGHT_ANGLE / 2) return;
      // With handles of this length, a cubic follows a circle to the sixth order.
      const handle = times(tangent, (2 * lengthOf(step)) / (3 + 3 * dot(tangent, chord)));
      this.offsets.set(times(minus(handle, times(step, 1 / 3)), 1 - 2 * end), 6 * edge + 3 * end);
    });
  }

  /**
   * The normal at a vertex, of the faces between the lines on either side of an edge. Max's (1999) weights make it exact
   * on a sphere. Undefined where the faces do not tell, as at the tip of a cone.
   */
  private normalAt(vertex: number, edge: number): Point | undefined {
    const { facets, lines } = this;
    if (this.normals.has(vertex)) return this.normals.get(vertex);
    const faces = [facets.facesAt[edge]![0]!];
    const inner = new Set<number>();
    let sum: Point = [0, 0, 0];
    for (const face of faces) {
      const ring = facets.rings[face]!;
      const place = ring.indexOf(vertex);
      const beside = [ring[(place + 1) % ring.length]!, ring.at(place - 1)!];
      const [u, v] = beside.map((other) => minus(facets.pointOf(other), facets.pointOf(vertex)));
      sum = plus(sum, times(cross(u!, v!), 1 / (dot(u!, u!) * dot(v!, v!) || 1)));
      for (const other of beside) if (!lines.has(other)) inner.add(other);
      for (const side of beside.map((other) => facets.edgeOf(vertex, other)))
        if (this.isLine[side] === 0) faces.push(...facets.facesAt[side]!.filter((other) => !faces.includes(other)));
    }
    const isSmooth = faces.every((face) => angleBetween(facets.normals[face]!, sum) <= facets.featureAngle);
    const normal = isSmooth ? unit(sum) : undefined;
    if (!lines.has(vertex)) return this.normals.set(vertex, normal).get(vertex);
    // On a line the faces lie to one side only, so the normals further in are the better guide.
    const guesses = [...inner].flatMap((other) => {
      const far = this.normalAt(other, facets.edgeOf(vertex, other));
      return far === undefined
        ? []
        : [mirrored(times(far, -1), unit(minus(facets.pointOf(other), facets.pointOf(vertex))))];
    });
    const guess = guesses.length > 0 ? guesses.reduce(plus) : undefined;
    const tangent = lines.tangentAt(vertex);
    if (normal === undefined || tangent === undefined) return normal && guess && unit(guess);
    return unit(without(guess ?? normal, tangent));
  }
}
