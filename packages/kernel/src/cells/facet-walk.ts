import { WHOLE } from '../constants.js';
import { CellCursor } from '../leaves/cell-cursor.js';
import { FaceCursor } from '../leaves/face-cursor.js';
import { relativeOrientation } from '../tables/entity-frames.js';
import type { BranchTable } from '../tree/branch-table.js';
import { FaceWalk, type BoundaryOptions } from '../tree/face-walk.js';
import type { LeafFace } from '../tree/leaf-face.js';
import { TableCursor } from '../tree/table-cursor.js';
import type { FaceBlocks } from './face-blocks.js';
import { facesOfTemplates, type Facet, type InnerFace, type TemplateFaces } from './facets.js';
import type { TemplateCells } from './template-cells.js';

/** One side of a face: a leaf in the branch table, and a facet of its template. */
class Side {
  leaf = 0;
  parent = 0;
  slot = 0;
  facet: Facet = { cell: 0, face: 0, orientation: 0, cornerCount: 0 };
  private readonly cursor: TableCursor;

  constructor(
    table: BranchTable,
    private readonly leafCells: TemplateCells,
  ) {
    this.cursor = new TableCursor(table);
  }

  get isWhole(): boolean {
    return this.leafCells.templateOf[this.leaf] === WHOLE;
  }

  moveTo(leaf: number, parent: number, slot: number): void {
    this.leaf = leaf;
    this.parent = parent;
    this.slot = slot;
  }

  /** Returns the index of the facet's cell. */
  turnTo(facet: Facet): number {
    this.facet = facet;
    return this.leafCells.firstCells[this.leaf]! + facet.cell;
  }

  place(): CellCursor {
    return this.leafCells.focus(this.cursor.to(this.parent, this.slot), this.leaf, this.facet.cell);
  }
}

/** A face between cells of a transitioned mesh. */
class SubelementFace extends FaceCursor {
  readonly own: Side;
  readonly other: Side;
  inner: InnerFace | undefined = undefined;

  constructor(table: BranchTable, leafCells: TemplateCells) {
    super(table.mesh);
    this.own = new Side(table, leafCells);
    this.other = new Side(table, leafCells);
  }

  protected get cellParent(): number {
    return this.own.isWhole ? this.own.parent : -1;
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
    return this.own.place();
  }

  neighbourSide(): CellCursor {
    this.checkNeighbour();
    return this.other.place();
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
    private readonly table: BranchTable,
    private readonly leafCount: number,
    private readonly leafCells: TemplateCells,
    private readonly visit: (face: FaceCursor) => void,
  ) {
    this.face = new SubelementFace(table, leafCells);
    this.facesOf = facesOfTemplates(leafCells.templates);
    this.leafFaces = new FaceWalk(table, leafCount, (face) => this.between(face));
  }

  all(blocks?: FaceBlocks): void {
    this.leafFaces.all(blocks);
    blocks?.beginInner();
    this.face.treeFace = -1;
    this.face.periodic = false;
    const { table } = this;
    // Leaves below `next` have had their faces copied.
    let next = 0;
    const visit = (leaf: number, parent: number, slot: number): void => {
      if (leaf < next || leaf >= this.leafCount) return;
      next = blocks?.keepInner(leaf) ?? leaf;
      if (next === leaf) this.inside(leaf, parent, slot);
    };
    table.forEachLeaf(table.firstTree, table.endTree, visit, blocks && ((branch) => table.lastLeaf(branch) < next));
  }

  boundaries(options: BoundaryOptions): void {
    this.leafFaces.boundaries(options);
  }

  private between(leaves: LeafFace): void {
    const { face, leafCells } = this;
    const { incidenceType, entrySlot } = this.table.tables;
    const { incidence, neighbour } = leaves;
    const own = this.facesOf(leafCells.templateOf[leaves.cell]!, incidenceType[incidence]!).on(incidence, -1);
    let other = own;
    face.own.moveTo(leaves.cell, leaves.parent, entrySlot[leaves.entry]!);
    face.treeFace = leaves.treeFace;
    face.periodic = leaves.periodic;
    if (neighbour >= 0) {
      const theirs = leaves.neighbourIncidence;
      other = this.facesOf(leafCells.templateOf[neighbour]!, incidenceType[theirs]!).on(
        theirs,
        leaves.depth > 0 ? leaves.labelAt(0) : -1,
      );
      if (other.pattern !== own.pattern)
        throw leafCells.templates.fault(`leaves ${leaves.cell} and ${neighbour} cut their common face differently`);
      face.other.moveTo(neighbour, leaves.neighbourParent, entrySlot[leaves.neighbourEntry]!);
    }
    for (let i = 0; i < own.facets.length; i++) {
      face.cell = face.own.turnTo(own.facets[i]!);
      face.neighbour = neighbour < 0 ? -1 : face.other.turnTo(other.facets[i]!);
      this.visit(face);
    }
  }

  private inside(leaf: number, parent: number, slot: number): void {
    if (this.leafCells.templateOf[leaf] === WHOLE) return;
    const { face } = this;
    const type = this.table.tables.slotType[slot]!;
    face.own.moveTo(leaf, parent, slot);
    face.other.moveTo(leaf, parent, slot);
    for (const inner of this.facesOf(this.leafCells.templateOf[leaf]!, type).inner) {
      face.inner = inner;
      face.cell = face.own.turnTo(inner.facet);
      face.neighbour = face.other.turnTo(inner.other);
      this.visit(face);
    }
  }
}
