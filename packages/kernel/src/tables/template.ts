import { cellVolume, lagrangeBasis, shapeNamed, signedVolume, type Shape, type Subelement } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import { apply, type Point } from './affine.js';
import { cornerPoints, entityAt, entityCentre, pointKey } from './entity-frames.js';
import type { Tables } from './tables.js';
import type { TypeInfo } from './type-tables.js';

/** A cell of a template. */
export interface Subcell {
  readonly id: number;
  readonly transitionType: number;
  readonly shape: Shape;
  /** For each corner, the entity of the leaf inside which it lies. */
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

/** A subcell whose corners are numbered, so that the cells of a template can tell which they share. */
export interface TemplateCell extends Subcell {
  /** As `SubcellMaker` numbers them. */
  readonly vertices: readonly number[];
}

/** The cells of every leaf of one type and one case. Its faces and nodes are worked out once too, where they are used. */
export interface Template {
  readonly type: number;
  /** From these numbers any rank can make it: the mask, and then the corner order of each cell that is cut further. */
  readonly key: readonly number[];
  readonly cells: readonly TemplateCell[];
}

/** The points that all templates of one type share. The centre of each entity has that entity's number; others follow. */
export class SubcellMaker {
  private readonly numbers = new Map<number, number>();
  private readonly points: Point[] = [];
  private readonly cubePoints: Point[] = [];
  private readonly entities: number[] = [];
  private readonly weights: number[][] = [];
  private readonly leafVolume: number;

  constructor(private readonly info: TypeInfo) {
    const { shape } = info;
    shape.entities.forEach(({ corners }, entity) => {
      const point = entityCentre(shape, entity);
      const weights = shape.corners.map((_, corner) => (corners.includes(corner) ? 1 / corners.length : 0));
      this.numbers.set(pointKey(point), this.add(point, entity, weights));
    });
    this.leafVolume = cellVolume(shape.id, Float64Array.from(cornerPoints(shape).flat()));
  }

  /** The number of a point of the leaf. */
  numberOf(point: Point): number {
    return entryOf(this.numbers, pointKey(point), () => {
      const { shape } = this.info;
      const weights = new Float64Array(shape.corners.length);
      lagrangeBasis(shape.id, 1).values(point[0]!, point[1]!, point[2]!, weights);
      return this.add(point, entityAt(shape, point), Array.from(weights));
    });
  }

  make({ shape: name, corners, points }: Subelement, id: number, transitionType: number): TemplateCell {
    const shape = shapeNamed(name);
    const vertices = points === undefined ? corners : corners.map((corner) => this.numberOf(points[corner]!));
    const volume = signedVolume(shape.id, rowsOf(this.points, vertices));
    return {
      id,
      transitionType,
      shape,
      vertices,
      corners: vertices.map((vertex) => this.entities[vertex]!),
      points: vertices.map((vertex) => this.points[vertex]!),
      cubeCorners: rowsOf(this.cubePoints, vertices),
      weights: rowsOf(this.weights, vertices),
      volumeShare: Math.abs(volume) / this.leafVolume,
      mirrored: volume < 0,
    };
  }

  private add(point: Point, entity: number, weights: number[]): number {
    this.cubePoints.push(apply(this.info.frame, point));
    this.entities.push(entity);
    this.weights.push(weights);
    return this.points.push([...point]) - 1;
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
