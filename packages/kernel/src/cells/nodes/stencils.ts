import { lagrangeBasis, type Shape } from '@coppice/scheme';
import { IDENTITY, apply, compose, type Affine, type Point } from '../../tables/affine.js';
import type { Tables } from '../../tables/tables.js';
import { isSamePoint, shapeLayout } from './layouts.js';
import type { Row } from './node-ids.js';

/** The rows of the nodes on the pieces of an entity that lies in a coarser leaf's. */
export interface Stencil {
  /** By label, in the order of the piece's frame. */
  readonly rows: readonly Int32Array[];
  readonly below: (Stencil | undefined)[];
  /** The leaf's. */
  readonly shape: Shape;
  readonly incidence: number;
  /** From the reference coordinates of the element that has the entity to those of the leaf. */
  readonly frame: Affine;
}

/** Deeper stencils are too many to keep. A balanced forest needs one level. */
const KEPT_DEPTH = 3;

/** Makes the rows of the constraints as they are needed, and adds them to `rows`. */
export class Stencils {
  /** Whether a fine leaf's node may lie on a coarse leaf's. */
  hasTwins = false;
  private readonly known: (Stencil | undefined)[] = [];

  constructor(
    private readonly tables: Tables,
    private readonly order: number,
    private readonly rows: Row[],
  ) {}

  /** Of an edge or a face of a leaf. */
  of(incidence: number): Stencil {
    const { types, incidenceType } = this.tables;
    return (this.known[incidence] ??= this.make(types[incidenceType[incidence]!]!.shape, incidence, IDENTITY));
  }

  /** Of a piece. The depth is 1 for a piece of the leaf's own entity. */
  below(stencil: Stencil, label: number, depth: number): Stencil {
    const below = stencil.below[label] ?? this.make(stencil.shape, ...this.pieceOf(stencil, label));
    if (depth < KEPT_DEPTH) stencil.below[label] = below;
    return below;
  }

  private pieceOf(
    { incidence, frame }: Pick<Stencil, 'incidence' | 'frame'>,
    label: number,
  ): [incidence: number, frame: Affine] {
    const { tables } = this;
    const entry = tables.firstEntry[tables.firstPiece[incidence]! + label]!;
    return [tables.entryIncidence[entry]!, compose(frame, tables.slotFrames[tables.entrySlot[entry]!]!)];
  }

  private make(shape: Shape, incidence: number, frame: Affine): Stencil {
    const { tables } = this;
    const rows = Array.from({ length: tables.piecesFrom[4 * incidence]! }, (_, label) => {
      const [own, toLeaf] = this.pieceOf({ incidence, frame }, label);
      const { points, firstNodes, places } = shapeLayout(tables.types[tables.incidenceType[own]!]!.shape, this.order);
      const entity = tables.incidenceEntity[own]!;
      const inFrame = places[entity]![tables.incidenceOrientation[own]!]!;
      const numbers = new Int32Array(inFrame.length);
      inFrame.forEach(
        (place, node) => (numbers[place] = this.addRow(shape, apply(toLeaf, points[firstNodes[entity]! + node]!))),
      );
      return numbers;
    });
    return { rows, below: [], shape, incidence, frame };
  }

  private addRow(shape: Shape, point: Point): number {
    const { points, entities } = shapeLayout(shape, this.order);
    const twin = points.findIndex((node) => isSamePoint(node, point));
    if (twin >= 0) {
      this.hasTwins = true;
      return this.rows.push({ offsets: Int32Array.of(twin), weights: Float64Array.of(1) }) - 1;
    }
    const values = new Float64Array(points.length);
    lagrangeBasis(shape.id, this.order).values(point[0]!, point[1]!, point[2]!, values);
    const offsets = Int32Array.from(entities.keys()).filter((node) => Math.abs(values[node]!) > 1e-13);
    return this.rows.push({ offsets, weights: Float64Array.from(offsets, (node) => values[node]!) }) - 1;
  }
}
