import { IntList, type CellMesh } from '@coppice/kernel';
import { cellMapping, faceMapping, type FaceOverlaps, type Mapping } from '../forest/mapping.js';
import type { Match } from '../forest/match.js';
import { overlappingCells, overlappingFaces } from '../forest/overlaps.js';
import { Pieces } from '../forest/pieces.js';
import { polyhedraOf, type Polyhedra } from '../forest/polyhedra.js';
import { extrudePoints, forEachPointInTree, type Extrusion } from '../forest/sheets.js';
import { measure, type Patch, type PolyMesh, type Zone } from '../mesh/poly-mesh.js';
import { facesOf } from '../mesh/roots.js';
import type { Section } from '../mesh/section.js';
import type { ValueMappings } from './field-files.js';

/** For each new side, the patch that covers most of it, or -1 if less than half of it is on the boundary. */
function patchesOfSides({ starts, items, shares }: FaceOverlaps, { owner, patches }: PolyMesh): Int32Array {
  const patchOfFace = new Int32Array(owner.length).fill(-1);
  patches.forEach(({ start, count }, patch) => patchOfFace.fill(patch, start, start + count));
  const covered = new Float64Array(patches.length);
  return new Int32Array(starts.length - 1).map((_, side) => {
    let best = -1;
    let total = 0;
    for (let at = starts[side]!; at < starts[side + 1]!; at++) {
      const patch = patchOfFace[items[at]!]!;
      if (patch < 0) continue;
      total += shares[at]!;
      covered[patch]! += shares[at]!;
      if (best < 0 || covered[patch]! > covered[best]!) best = patch;
    }
    for (let at = starts[side]!; at < starts[side + 1]!; at++) covered[Math.max(patchOfFace[items[at]!]!, 0)] = 0;
    return total >= 0.5 ? best : -1;
  });
}

/** New cells as a mesh with the patches of a case, and the way from the case's mesh to it. */
export class Remap implements ValueMappings {
  readonly mesh: Polyhedra;
  readonly cells: Mapping;
  readonly faces: Mapping;
  readonly oldPatches: readonly Patch[];
  private readonly pieces: Pieces;
  private readonly extrusion: Extrusion | undefined;
  private readonly oldAreas: Float64Array;
  /** The case's points by vertex of the coarse mesh, then by sheet. */
  private readonly rootPoints: Int32Array;

  /** `zones` are all that will be asked for. */
  constructor(
    old: PolyMesh,
    { directions, sheetPoints }: Section,
    zones: readonly Zone[],
    private readonly match: Match,
    cells: CellMesh,
  ) {
    const { areas, volumes } = measure(old);
    [this.oldPatches, this.oldAreas] = [old.patches, areas];
    this.cells = cellMapping(overlappingCells(match, cells), volumes);
    this.pieces = new Pieces(cells);
    const isMarked = new Uint8Array(old.owner.length).fill(1, old.neighbour.length);
    for (const { kind, members } of zones) if (kind === 'face') for (const face of members) isMarked[face] = 1;
    const marked = new Int32Array(isMarked.length).map((_, face) => face).filter((face) => isMarked[face] === 1);
    const overlaps = overlappingFaces(match, marked, this.pieces, this.cells);

    const sheets = 1 << directions.length;
    this.rootPoints = new Int32Array(sheets * match.vertexOfRoot.length).map(
      (_, at) => sheetPoints[sheets * match.vertexOfRoot[at >> directions.length]! + (at % sheets)] ?? 0,
    );
    const coordinateAt = (_: number, at: number): number => old.points[3 * this.rootPoints[(at / 3) | 0]! + (at % 3)]!;
    if (sheets > 1)
      this.extrusion = { directions, rootPoints: new Float64Array(3 * this.rootPoints.length).map(coordinateAt) };
    this.mesh = polyhedraOf(this.pieces, old.patches, patchesOfSides(overlaps, old), this.extrusion);
    this.faces = faceMapping(this.mesh, overlaps, areas);
  }

  /** The patches that lost or gained ground, because faces of several were merged. */
  changedPatches(): Patch[] {
    return this.oldPatches.filter((patch) => {
      const members = facesOf(patch).filter((face) => this.oldAreas[face]! > 0);
      return !this.faces.isExact(members);
    });
  }

  zone(zone: Zone): { zone: Zone; isExact: boolean } {
    if (zone.kind !== 'point') {
      const mapping = zone.kind === 'cell' ? this.cells : this.faces;
      return { zone: mapping.zone(zone), isExact: mapping.isExact(zone.members) };
    }
    const { pieces } = this.match;
    const members = this.spannedPoints(zone, this.pieces, this.mesh.sheets.numbers);
    const before = this.spannedPoints(zone, pieces, extrudePoints(pieces, this.extrusion).numbers);
    return { zone: { name: zone.name, kind: 'point', members }, isExact: before.length === new Set(zone.members).size };
  }

  /** The points that lie between corners of their tree which are all in a zone. */
  private spannedPoints({ members }: Zone, pieces: Pieces, numbers: Int32Array): Int32Array {
    const inside = new Set(members);
    const sheets = this.rootPoints.length / this.match.vertexOfRoot.length;
    const found = new IntList();
    forEachPointInTree(pieces, (point, vertices, weights) => {
      for (let sheet = 0; sheet < sheets; sheet++) {
        let isInside = true;
        for (let i = 0; i < vertices.length && isInside; i++)
          isInside = Math.abs(weights[i]!) < 1e-12 || inside.has(this.rootPoints[sheets * vertices[i]! + sheet]!);
        if (isInside) found.push(numbers[sheets * point + sheet]!);
      }
    });
    return Int32Array.from(new Set(found.view())).toSorted();
  }
}
