import { IntList, type Forest } from '@coppice/kernel';
import { cellFaces, placesByKey, type PolyMesh, type Rows } from '../mesh/poly-mesh.js';
import { REFERENCE } from '../mesh/reference-shapes.js';
import type { Section } from '../mesh/section.js';
import { Pieces } from './pieces.js';
import { capSide } from './polyhedra.js';

/** Points agree within this share of a cell's longest edge, or if they do in the six digits that OpenFOAM writes. */
const [OF_EDGE, OF_COORDINATE] = [1e-4, 1e-5];

/** Which leaf each cell of a case is, and which side each face. It goes by position, so the case may be renumbered. */
export class Match {
  readonly cellOfLeaf: Int32Array;
  readonly leafOfCell: Int32Array;
  /** By vertex of the coarse mesh: the section's vertex there, or -1. */
  readonly vertexOfRoot: Int32Array;
  private knownSides: { readonly pieces: Pieces; readonly ofLeaf: Rows } | undefined;
  private readonly candidates = new IntList();
  private readonly corners = new Int32Array(4);
  /** Of the last search for a nearest vertex, squared. */
  private distance = 0;

  constructor(
    readonly forest: Forest,
    private readonly mesh: PolyMesh,
    private readonly section: Section,
  ) {
    this.cellOfLeaf = new Int32Array(forest.leafCount).map((_, leaf) => leaf);
    this.leafOfCell = this.cellOfLeaf.slice();
    this.vertexOfRoot = new Int32Array(forest.mesh.data.vertices.length / 3).fill(-1);
  }

  /** Pairs cells with leaves. Returns why that fails, if it does. With `asRoots`, the forest was made from the cells. */
  pairCells(asRoots: boolean): string | undefined {
    const { forest, mesh, section } = this;
    if (section.dimension !== forest.mesh.dimension)
      return `the case is now ${section.dimension}D, and was ${forest.mesh.dimension}D`;
    if (mesh.cellCount !== forest.leafCount)
      return `the case now has ${mesh.cellCount} cells, and had ${forest.leafCount}`;
    const faces = cellFaces(mesh);
    if (this.pairCorners(faces) || asRoots) return undefined;
    return this.locateCells(faces) && this.pairCorners(faces) ? undefined : 'its points have moved';
  }

  get pieces(): Pieces {
    return this.sides.pieces;
  }

  /** The side of a face's owner that the face is: the one whose corners it has. */
  sideOf(face: number): number {
    const { pieces, ofLeaf } = this.sides;
    const leaf = this.leafOfCell[this.mesh.owner[face]!]!;
    const cap = this.section.capOf[face]!;
    if (cap >= 0) return capSide(pieces, leaf, cap);
    this.candidates.length = 0;
    this.addVertices(face);
    let [best, least] = [-1, Infinity];
    for (let at = ofLeaf.starts[leaf]!; at < ofLeaf.starts[leaf + 1]!; at++) {
      let sum = 0;
      for (let i = pieces.cornersOf(ofLeaf.items[at]!, this.corners) - 1; i >= 0 && sum < least; i--) {
        this.nearest(pieces.coordinates, 3 * this.corners[i]!);
        sum += this.distance;
      }
      if (sum < least) [best, least] = [ofLeaf.items[at]!, sum];
    }
    return best;
  }

  private get sides(): { readonly pieces: Pieces; readonly ofLeaf: Rows } {
    if (this.knownSides !== undefined) return this.knownSides;
    const pieces = new Pieces(this.forest);
    return (this.knownSides = { pieces, ofLeaf: placesByKey(pieces.cellOfSide, this.forest.leafCount) });
  }

  private addVertices(face: number): void {
    const { starts, items } = this.mesh.faces;
    for (let at = starts[face]!; at < starts[face + 1]!; at++) {
      const vertex = this.section.vertexOf[items[at]!]!;
      if (!this.candidates.has(vertex)) this.candidates.push(vertex);
    }
  }

  private takeVerticesOf(cell: number, faces: Rows): void {
    this.candidates.length = 0;
    for (let at = faces.starts[cell]!; at < faces.starts[cell + 1]!; at++) this.addVertices(faces.items[at]!);
  }

  private nearest(points: Float64Array, at: number): number {
    const { vertices } = this.section;
    const { values, length } = this.candidates;
    let best = -1;
    let least = Infinity;
    for (let i = 0; i < length; i++) {
      const from = 3 * values[i]!;
      const distance =
        (vertices[from]! - points[at]!) ** 2 +
        (vertices[from + 1]! - points[at + 1]!) ** 2 +
        (vertices[from + 2]! - points[at + 2]!) ** 2;
      if (distance >= least) continue;
      best = values[i]!;
      least = distance;
    }
    this.distance = least;
    return best;
  }

  /** Whether each leaf's corners are points of its cell. Notes those that are corners of trees. */
  private pairCorners(faces: Rows): boolean {
    const { data, cellStarts } = this.forest.mesh;
    const inTree = new Float64Array(3);
    let agree = true;
    this.forest.forEachCell((leaf) => {
      const { corners, tree } = leaf;
      const [own, ofTree] = [REFERENCE[leaf.shapeId]!, REFERENCE[data.shapes[tree]!]!];
      const slack = OF_EDGE * leaf.h + OF_COORDINATE * (Math.abs(leaf.x) + Math.abs(leaf.y) + Math.abs(leaf.z));
      this.takeVerticesOf(this.cellOfLeaf[leaf.index]!, faces);
      for (let at = 0; at < own.length; at += 3) {
        const vertex = this.nearest(corners, at);
        if (!(this.distance <= Math.min(slack, leaf.h / 4) ** 2)) agree = false;
        leaf.treePointAt(own[at]!, own[at + 1]!, own[at + 2]!, inTree);
        for (let i = 0; i < ofTree.length; i += 3) {
          if (ofTree[i] === inTree[0] && ofTree[i + 1] === inTree[1] && ofTree[i + 2] === inTree[2])
            this.vertexOfRoot[data.cellVertices[cellStarts[tree]! + i / 3]!] = vertex;
        }
      }
    });
    return agree;
  }

  /** Takes for each cell the leaf that holds the mean of its points. False unless that gives each leaf once. */
  private locateCells(faces: Rows): boolean {
    const { vertices } = this.section;
    const centres = new Float64Array(3 * this.mesh.cellCount);
    for (let cell = 0; cell < this.mesh.cellCount; cell++) {
      this.takeVerticesOf(cell, faces);
      const { values, length } = this.candidates;
      for (let i = 0; i < length; i++)
        for (let axis = 0; axis < 3; axis++) centres[3 * cell + axis]! += vertices[3 * values[i]! + axis]! / length;
    }
    // Rounded points of a 2D case lie a little off its plane.
    const tolerance = OF_COORDINATE * vertices.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    this.leafOfCell.set(this.forest.locate(centres, { tolerance }).cells);
    this.cellOfLeaf.fill(-1);
    this.leafOfCell.forEach((leaf, cell) => leaf >= 0 && (this.cellOfLeaf[leaf] = cell));
    return !this.cellOfLeaf.includes(-1);
  }
}
