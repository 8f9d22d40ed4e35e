import { CellCursor } from '../cells/cell-cursor.js';
import { FaceCursor } from '../cells/face-cursor.js';
import { WHOLE } from '../constants.js';
import { childOf } from '../forest/branch.js';
import { FaceWalk } from '../forest/face-walk.js';
import type { LeafFace } from '../forest/leaf-face.js';
import type { NodeTable } from '../forest/node-table.js';
import { relativeOrientation } from '../tables/entity-frames.js';
import { facesOfTemplates, type Facet, type InnerFace, type TemplateFaces } from './facets.js';
import type { Filling } from './filling.js';

/** One side of a face: a leaf in the node table, and a facet of its template. */
class Side {
  leaf = 0;
  home = 0;
  slot = 0;
  facet: Facet = { cell: 0, face: 0, orientation: 0, cornerCount: 0 };
  private readonly cursor: CellCursor;

  constructor(
    private readonly table: NodeTable,
    private readonly filling: Filling,
  ) {
    this.cursor = new CellCursor(table.mesh);
  }

  get isWhole(): boolean {
    return this.filling.templateOf[this.leaf] === WHOLE;
  }

  moveTo(leaf: number, home: number, slot: number): void {
    this.leaf = leaf;
    this.home = home;
    this.slot = slot;
  }

  /** Returns the index of the facet's cell. */
  turnTo(facet: Facet): number {
    this.facet = facet;
    return this.filling.firstCells[this.leaf]! + facet.cell;
  }

  place(index: number): CellCursor {
    const { cursor } = this;
    if (cursor.index === index && cursor.heldTree >= 0) return cursor;
    cursor.placeIn(this.table.words, this.home, this.slot);
    return this.filling.focus(cursor, this.leaf, this.facet.cell);
  }
}

/** A face between cells of a transitioned mesh. */
class SubelementFace extends FaceCursor {
  readonly own: Side;
  readonly other: Side;
  inner: InnerFace | undefined = undefined;

  constructor(table: NodeTable, filling: Filling) {
    super(table.mesh);
    this.own = new Side(table, filling);
    this.other = new Side(table, filling);
  }

  protected get cellHome(): number {
    return this.own.isWhole ? this.own.home : -1;
  }

  protected get cellSlot(): number {
    return this.own.slot;
  }

  get cellFace(): number {
    return this.own.facet.face;
  }

  get neighbourFace(): number {
    return this.neighbour < 0 ? -1 : this.other.facet.face;
  }

  get hanging(): boolean {
    return this.part >= 0;
  }

  get part(): number {
    return this.inner === undefined ? -1 : this.inner.part;
  }

  get orientation(): number {
    if (this.inner !== undefined) return this.inner.orientation;
    const { cornerCount, orientation } = this.own.facet;
    return this.neighbour < 0 ? 0 : relativeOrientation(cornerCount, orientation, this.other.facet.orientation);
  }

  cellSide(): CellCursor {
    return this.own.place(this.cell);
  }

  neighbourSide(): CellCursor {
    this.checkNeighbour();
    return this.other.place(this.neighbour);
  }

  cornersInNeighbour(out: Float64Array): number {
    const known = this.inner?.cornersInOther;
    if (known === undefined)
      return this.listCorners(this.neighbourSide().shapeId, this.neighbourFace, this.orientation, out);
    out.set(known);
    return known.length / 3;
  }
}

/** Lists the faces of a transitioned mesh: the facets on each face between leaves, then those inside leaves. */
export class FacetWalk {
  private readonly face: SubelementFace;
  private readonly facesOf: (number: number, type: number) => TemplateFaces;
  private readonly leafFaces: FaceWalk;

  constructor(
    private readonly table: NodeTable,
    private readonly leafCount: number,
    private readonly filling: Filling,
    private readonly visit: (face: FaceCursor) => void,
  ) {
    this.face = new SubelementFace(table, filling);
    this.facesOf = facesOfTemplates(filling.store);
    this.leafFaces = new FaceWalk(table, leafCount, (face) => this.between(face));
  }

  all(): void {
    this.leafFaces.all();
    this.face.treeFace = -1;
    this.face.periodic = false;
    const { table } = this;
    for (let tree = table.firstTree; tree < table.endTree; tree++)
      this.inside(table.words[tree]!, ~tree, table.rootSlot(tree));
  }

  boundaries(inner: boolean): void {
    this.leafFaces.boundaries(inner);
  }

  private between(leaves: LeafFace): void {
    const { face, filling } = this;
    const { incidenceType, entrySlot } = this.table.tables;
    const { incidence, neighbour } = leaves;
    const own = this.facesOf(filling.templateOf[leaves.cell]!, incidenceType[incidence]!).on(incidence, -1);
    let other = own;
    face.own.moveTo(leaves.cell, leaves.home, entrySlot[leaves.entry]!);
    face.treeFace = leaves.treeFace;
    face.periodic = leaves.periodic;
    if (neighbour >= 0) {
      const theirs = leaves.neighbourIncidence;
      other = this.facesOf(filling.templateOf[neighbour]!, incidenceType[theirs]!).on(
        theirs,
        leaves.depth > 0 ? leaves.labelAt(0) : -1,
      );
      if (other.pattern !== own.pattern)
        throw filling.store.fault(`leaves ${leaves.cell} and ${neighbour} cut their common face differently`);
      face.other.moveTo(neighbour, leaves.neighbourHome, entrySlot[leaves.neighbourEntry]!);
    }
    for (let i = 0; i < own.facets.length; i++) {
      face.cell = face.own.turnTo(own.facets[i]!);
      face.neighbour = neighbour < 0 ? -1 : face.other.turnTo(other.facets[i]!);
      this.visit(face);
    }
  }

  private inside(reference: number, home: number, slot: number): void {
    const { table, face } = this;
    const type = table.tables.slotType[slot]!;
    if (reference > 0) {
      for (let child = 0; child < table.tables.childCount[type]!; child++) {
        this.inside(childOf(table.words, reference, child), reference, table.tables.firstSlot[type]! + child);
      }
      return;
    }
    const leaf = ~reference;
    if (leaf >= this.leafCount || this.filling.templateOf[leaf] === WHOLE) return;
    face.own.moveTo(leaf, home, slot);
    face.other.moveTo(leaf, home, slot);
    for (const inner of this.facesOf(this.filling.templateOf[leaf]!, type).inner) {
      face.inner = inner;
      face.cell = face.own.turnTo(inner.facet);
      face.neighbour = face.other.turnTo(inner.other);
      this.visit(face);
    }
  }
}
