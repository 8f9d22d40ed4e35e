import { cellVolume, shapeNamed, signedVolume, type Shape, type Subelement } from '@coppice/scheme';
import { apply, type Point } from './affine.js';
import { cornerPoints, entityCentre } from './entity-frames.js';
import type { Tables } from './tables.js';
import type { TypeInfo } from './type-tables.js';

/** A cell of a template. */
export interface Subcell {
  readonly id: number;
  readonly transitionType: number;
  readonly shape: Shape;
  /** For each corner, the entity of the leaf whose centre it is. */
  readonly corners: readonly number[];
  /** The corners in the leaf's reference coordinates. */
  readonly points: readonly Point[];
  /** x, y, z of each corner in the leaf's cube. */
  readonly cubeCorners: Float64Array;
  /** Row i makes corner i from the leaf's corners. */
  readonly weights: Float64Array;
  /** Of the leaf's volume, in an affine tree. */
  readonly volumeShare: number;
  /** Whether its handedness differs from the leaf's. */
  readonly mirrored: boolean;
  /** All cells of its template. */
  readonly family?: readonly Subcell[];
  /** Set if this object moves from cell to cell: one that stays, and whose nodes lie in the same entities of the leaf. */
  readonly model?: Pick<Subcell, 'shape' | 'corners' | 'points'>;
}

/** The cells of every leaf of one type and one case. Its faces and nodes are worked out once too, where they are used. */
export interface Template {
  readonly type: number;
  /** From these numbers any rank can make it: the mask, and then the corner order of each cell that is cut further. */
  readonly key: readonly number[];
  readonly cells: readonly Subcell[];
}

/** The shapes and measures that all templates of one type share. */
export class SubcellMaker {
  private readonly centres: Point[];
  private readonly cubeCentres: Point[];
  private readonly weights: number[][];
  private readonly leafVolume: number;

  constructor(info: TypeInfo) {
    const { shape, frame } = info;
    this.centres = shape.entities.map((_, entity) => entityCentre(shape, entity));
    this.cubeCentres = this.centres.map((point) => apply(frame, point));
    this.weights = shape.entities.map(({ corners }) =>
      shape.corners.map((_, corner) => (corners.includes(corner) ? 1 / corners.length : 0)),
    );
    this.leafVolume = cellVolume(shape.id, Float64Array.from(cornerPoints(shape).flat()));
  }

  make({ shape: name, corners }: Subelement, id: number, transitionType: number): Subcell {
    const shape = shapeNamed(name);
    const volume = signedVolume(shape.id, rowsOf(this.centres, corners));
    return {
      id,
      transitionType,
      shape,
      corners,
      points: corners.map((entity) => this.centres[entity]!),
      cubeCorners: rowsOf(this.cubeCentres, corners),
      weights: rowsOf(this.weights, corners),
      volumeShare: Math.abs(volume) / this.leafVolume,
      mirrored: volume < 0,
    };
  }
}

function rowsOf(table: readonly (readonly number[])[], rows: readonly number[]): Float64Array {
  const width = table[0]!.length;
  const picked = new Float64Array(rows.length * width);
  for (let i = 0; i < picked.length; i++) picked[i] = table[rows[Math.floor(i / width)]!]![i % width]!;
  return picked;
}

/** The number of each leaf's template. */
export type TemplateNumbers = Uint16Array | Int32Array;

/** The numbered templates of one view of a forest, such as a transition. Number WHOLE leaves a leaf as it is. */
export interface Templates {
  readonly tables: Tables;
  /** By number. */
  readonly cellCounts: readonly number[];
  /** The most corners that any of their cells has. */
  readonly mostCorners: number;
  /** `type` is the leaf's. Only the template WHOLE depends on it. */
  template(number: number, type: number): Template;
  /** This rank's number for the template that has this key. */
  forKey(type: number, key: Int32Array): number;
  /** The error for templates that do not fit together. */
  fault(cause: string): Error;
}
