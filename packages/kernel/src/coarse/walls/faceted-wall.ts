import { cross, dot, mean, minus, plus, type Point } from '../../tables/affine.js';
import type { CoarseMesh } from '../coarse-mesh.js';
import type { FacetedDescription } from '../geometry.js';
import { meshError } from '../topology/labels.js';
import { Facets, lengthOf, unit } from './facets.js';
import { Projector } from './projector.js';
import { Skin, type Piece } from './skin.js';
import { EDGE_ENDS } from './smooth-surface.js';
import type { Foot, Wall } from './wall.js';

/** The surface may pass a face's corners at this share of the face's size, and any other point of it at the second. */
const AT_CORNERS = 0.05;
const REACH = 0.4;
/** Of projections onto the surface and onto a plane in turn, for an edge in which they meet. */
const ROUNDS = 6;

/** How one edge of the mesh follows the surface. */
interface Track {
  readonly reach: number;
  /** Undefined if it follows a sharp edge of the surface. */
  readonly normal: Point | undefined;
  /** The normal of a plane that it must stay in: that of the mesh, or of a face beside it that is not on the surface. */
  readonly plane: Point | undefined;
  /** The ways from its two ends to the surface. */
  readonly gaps: Float64Array;
}

/**
 * Puts the new nodes of a mesh's boundary on a finer surface of triangles. The mesh's own vertices stay in place, and
 * the small gaps between them and the surface fade along each edge.
 */
export class FacetedWall implements Wall {
  readonly needsWholeMesh = true;
  readonly masks: readonly Int32Array[];
  private readonly skin: Skin;
  private readonly projector: Projector;
  /** By edge of the skin. */
  private readonly tracks: Track[] = [];
  private readonly point = new Float64Array(3);
  private readonly shift = new Float64Array(3);
  private readonly gap = new Float64Array(3);

  constructor(
    mesh: CoarseMesh,
    readonly description: FacetedDescription,
  ) {
    const { vertices, triangles, group, angle } = description;
    const rings = Array.from({ length: triangles.length / 3 }, (_, i) => triangles.slice(3 * i, 3 * i + 3));
    this.projector = new Projector(new Facets(Float64Array.from(vertices), rings, angle));
    this.skin = new Skin(mesh, group, angle);
    const pieces = this.skin.pieces.filter((piece) => this.liesOnSurface(piece));
    if (pieces.length === 0) {
      const faces = group === undefined ? 'no boundary face' : `no face of group "${group}"`;
      throw meshError(mesh.data, `${faces} lies on the surface`, 'Check that the two have the same place and units');
    }
    const faces = new Set(pieces.map(({ face }) => face));
    for (const piece of pieces) for (const edge of piece.edges) this.tracks[edge] ??= this.trackOf(edge, piece, faces);
    this.masks = [this.skin.maskOf(pieces)];
  }

  project({ point, vertices, shares, count }: Foot): void {
    const { facets } = this.skin;
    const { shift, gap, projector } = this;
    const ends = EDGE_ENDS[count]!;
    point.fill(0);
    gap.fill(0);
    for (let i = 0; i < count; i++)
      for (let axis = 0; axis < 3; axis++) point[axis]! += shares[i]! * facets.vertices[3 * vertices[i]! + axis]!;
    let reach = 0;
    let isOnRim = false;
    for (let i = 0; i < ends.length; i += 2) {
      const [a, b] =
        vertices[ends[i]!]! < vertices[ends[i + 1]!]! ? [ends[i]!, ends[i + 1]!] : [ends[i + 1]!, ends[i]!];
      const edge = facets.edgeOf(vertices[a]!, vertices[b]!);
      const track = this.tracks[edge]!;
      const weight = shares[a]! + shares[b]!;
      reach = Math.max(reach, track.reach);
      isOnRim ||= weight > 1 - 1e-12;
      if (weight <= 0) continue;
      this.follow(edge, track, shares[b]! / weight);
      for (let axis = 0; axis < 3; axis++) {
        const own = shares[a]! * track.gaps[axis]! + shares[b]! * track.gaps[3 + axis]!;
        // The factor makes the blend exact for a quadratic surface.
        point[axis]! += (count === 3 ? weight : 1) * (weight * shift[axis]! - own);
        gap[axis]! += own / 2;
      }
    }
    if (isOnRim || !projector.toSurface(point, reach, this.normalOf(vertices))) return;
    for (let axis = 0; axis < 3; axis++) point[axis] = projector.nearest[axis]! - gap[axis]!;
  }

  /** The normal of the face that has these vertices. */
  private normalOf(vertices: Int32Array): Point {
    const { facets } = this.skin;
    const faces = facets.facesAt[facets.edgeOf(vertices[0]!, vertices[1]!)]!;
    return facets.normals[faces.find((face) => facets.rings[face]!.includes(vertices[2]!))!]!;
  }

  /** Sets `shift` to the way from a point of an edge to the surface. */
  private follow(edge: number, { reach, normal, plane }: Track, share: number): void {
    const { point, shift, projector } = this;
    const { vertices, ends } = this.skin.facets;
    const [from, to] = ends[edge]!;
    shift.fill(0);
    for (let round = 0; round < (plane === undefined ? 1 : ROUNDS); round++) {
      for (let axis = 0; axis < 3; axis++)
        point[axis] = (1 - share) * vertices[3 * from + axis]! + share * vertices[3 * to + axis]! + shift[axis]!;
      if (!(normal === undefined ? projector.toSharpEdge(point, reach) : projector.toSurface(point, reach, normal)))
        return;
      let out = 0;
      for (let axis = 0; axis < 3; axis++)
        out += (shift[axis]! += projector.nearest[axis]! - point[axis]!) * (plane?.[axis] ?? 0);
      if (Math.abs(out) <= 1e-12 * reach) return;
      for (let axis = 0; axis < 3; axis++) shift[axis]! -= out * plane![axis]!;
    }
  }

  private sizeOf(edge: number): number {
    const { facets } = this.skin;
    return lengthOf(minus(facets.pointOf(facets.ends[edge]![1]), facets.pointOf(facets.ends[edge]![0])));
  }

  private normalOfPiece({ face, edges }: Piece): Point {
    const { facets, isPlane } = this.skin;
    if (!isPlane) return facets.normals[face]!;
    const [a, b] = facets.ends[edges[0]!]!;
    return unit(cross(facets.normals[face]!, minus(facets.pointOf(b), facets.pointOf(a))));
  }

  private liesOnSurface(piece: Piece): boolean {
    const { projector, skin } = this;
    const sizes = piece.edges.map((edge) => this.sizeOf(edge));
    const normal = this.normalOfPiece(piece);
    const corners = piece.edges.flatMap((edge) => skin.facets.ends[edge]!).map((vertex) => skin.facets.pointOf(vertex));
    // A thin face that lies beside the surface, in its plane, is near it too, but the way there runs along the face.
    const isOn = (point: Point): boolean => {
      if (!projector.toSurface(point, AT_CORNERS * Math.max(...sizes), normal)) return false;
      const way = minus(Array.from(projector.nearest), point);
      return lengthOf(cross(way, normal)) <= AT_CORNERS * Math.min(...sizes) + Math.abs(dot(way, normal));
    };
    return corners.every(isOn) && projector.toSurface(mean(corners), REACH * Math.max(...sizes), normal);
  }

  private trackOf(edge: number, piece: Piece, onSurface: ReadonlySet<number>): Track {
    const { facets, isPlane } = this.skin;
    const size = this.sizeOf(edge);
    const ends = facets.ends[edge]!.map((vertex) => facets.pointOf(vertex));
    const other = facets.facesAt[edge]!.find((face) => face !== piece.face);
    const isOn = other !== undefined && onSurface.has(other);
    const isCrease = !isPlane && facets.sharp[edge] === 1;
    const followsCrease =
      !isPlane &&
      (isCrease || !isOn) &&
      ends.every((end) => this.projector.toSharpEdge(end, AT_CORNERS * size)) &&
      this.projector.toSharpEdge(mean(ends), REACH * size);
    let normal = this.normalOfPiece(piece);
    if (!isPlane && !isCrease) normal = unit(plus(normal, facets.normals[other!]!));
    const plane = isPlane ? facets.normals[piece.face] : isCrease && !isOn ? facets.normals[other ?? -1] : undefined;
    const gaps = new Float64Array(6);
    const track = { reach: REACH * size, normal: followsCrease ? undefined : normal, plane, gaps };
    for (const end of [0, 1]) {
      this.follow(edge, track, end);
      gaps.set(this.shift, 3 * end);
    }
    return track;
  }
}
