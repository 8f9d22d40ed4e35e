import { SHAPES, inverseMap, distanceOutside } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import { apply, mean, type Point } from '../tables/affine.js';
import { compareLists, entityAt, framePositions, leastFrame, relativeOrientation } from '../tables/entity-frames.js';
import type { Subcell, Template, TemplateCell, Templates } from '../tables/template.js';

/** A face of a template's cell. */
export interface Facet {
  readonly cell: number;
  readonly face: number;
  /** To a frame on which both sides agree. */
  readonly orientation: number;
  readonly cornerCount: number;
}

/** The facets on a leaf's face, in an order on which both sides agree. Equal patterns mean that they match. */
export interface FacePattern {
  readonly pattern: number;
  readonly facets: readonly Facet[];
}

/** A face between two cells of one leaf. */
export interface InnerFace {
  readonly facet: Facet;
  readonly other: Facet;
  readonly orientation: number;
  /** Where the facet is only a part of the other: which, and its corners in the other cell's reference coordinates. */
  readonly part: number;
  readonly cornersInOther?: Float64Array;
}

const cornersOf = (cell: Subcell, face: number): Point[] =>
  cell.shape.faces[face]!.map((corner) => cell.points[corner]!);
/** By shape and entity: a bit for each face that holds it. */
const FACES_HOLDING = SHAPES.map(({ entities, faces }) =>
  entities.map(({ corners }) =>
    faces.reduce((bits, face, f) => bits | (Number(corners.every((corner) => face.includes(corner))) << f), 0),
  ),
);
const patternNumbers = new Map<string, number>();

/** The faces of one template's cells. */
export class TemplateFaces {
  /** By incidence, and by label + 1. */
  private readonly patterns: FacePattern[][] = [];
  private innerFaces: InnerFace[] | undefined;

  constructor(
    private readonly templates: Templates,
    private readonly template: Template,
  ) {}

  /** The facets on the leaf's face of that incidence; with a label of 0 or more, on that part of it. */
  on(incidence: number, label: number): FacePattern {
    const first = this.templates.tables.incidence(this.template.type, 0, 0);
    return ((this.patterns[incidence - first] ??= [])[label + 1] ??= this.findPattern(incidence, label));
  }

  get inner(): readonly InnerFace[] {
    return (this.innerFaces ??= this.findInner());
  }

  /** The faces of the cells that lie on a face of the leaf, or for -1 inside it. */
  private facetsOn(leafFace: number): (readonly [cell: TemplateCell, face: number])[] {
    const holding = FACES_HOLDING[this.templates.tables.shapeOfType[this.template.type]!]!;
    const found: [TemplateCell, number][] = [];
    for (const cell of this.template.cells) {
      cell.shape.faces.forEach((corners, face) => {
        const holders = corners.reduce((bits, corner) => bits & holding[cell.corners[corner]!]!, -1);
        if (31 - Math.clz32(holders) === leafFace) found.push([cell, face]);
      });
    }
    return found;
  }

  private findPattern(leafIncidence: number, label: number): FacePattern {
    const { tables } = this.templates;
    const entry = tables.firstEntry[tables.firstPiece[leafIncidence]! + Math.max(label, 0)]!;
    const incidence = label < 0 ? leafIncidence : tables.entryIncidence[entry]!;
    const toChild = label < 0 ? undefined : tables.toChild(tables.entrySlot[entry]!);
    const { shape } = tables.types[tables.incidenceType[incidence]!]!;
    const entity = tables.incidenceEntity[incidence]!;
    const positionOf = framePositions(shape, entity, tables.incidenceOrientation[incidence]!);
    const own = tables.types[this.template.type]!.shape;
    const found = this.facetsOn(tables.incidenceEntity[leafIncidence]! - own.firstFace).flatMap(([cell, face]) => {
      const points = cornersOf(cell, face).map((point) => (toChild === undefined ? point : apply(toChild, point)));
      const isOnPart = toChild === undefined || entityAt(shape, mean(points)) === entity;
      return isOnPart ? [{ cell: cell.id, face, ...leastFrame(points.map(positionOf)) }] : [];
    });
    found.sort((a, b) => compareLists(a.positions, b.positions));
    return {
      pattern: entryOf(
        patternNumbers,
        found.map(({ positions }) => positions.join()).join(' '),
        () => patternNumbers.size,
      ),
      facets: found.map(({ cell, face, orientation, positions }) => ({
        cell,
        face,
        orientation,
        cornerCount: positions.length,
      })),
    };
  }

  private findInner(): InnerFace[] {
    const inner: InnerFace[] = [];
    const single = new Map<string, Facet>();
    for (const [cell, face] of this.facetsOn(-1)) {
      const { orientation, positions } = leastFrame(cell.shape.faces[face]!.map((corner) => cell.vertices[corner]!));
      const [key, cornerCount] = [positions.join(), positions.length];
      const other = { cell: cell.id, face, orientation, cornerCount };
      const facet = single.get(key);
      if (facet === undefined) single.set(key, other);
      else {
        single.delete(key);
        inner.push({
          facet,
          other,
          orientation: relativeOrientation(cornerCount, facet.orientation, orientation),
          part: -1,
        });
      }
    }
    return [...inner, ...this.findHanging([...single.values()])];
  }

  /** Pairs the facets that have no twin, as where a whole pyramid meets two on a split face. */
  private findHanging(single: readonly Facet[]): InnerFace[] {
    const { cells } = this.template;
    const hanging: InnerFace[] = [];
    for (const other of single) {
      const { shape, points } = cells[other.cell]!;
      const corners = Float64Array.from(points.flat());
      const parts = single.flatMap((facet) => {
        if (facet.cell === other.cell) return [];
        const inOther = cornersOf(cells[facet.cell]!, facet.face).map(([x, y, z]) => {
          const point = new Float64Array(3);
          inverseMap(shape.id, corners, x!, y!, z!, point);
          return Array.from(point);
        });
        const within = inOther.every(([xi, eta, zeta]) => distanceOutside(shape.id, xi!, eta!, zeta!) < 1e-9);
        return within && entityAt(shape, mean(inOther)) === shape.firstFace + other.face ? [{ facet, inOther }] : [];
      });
      const positionOf = framePositions(shape, shape.firstFace + other.face, 0);
      parts.sort((a, b) => positionOf(mean(a.inOther)) - positionOf(mean(b.inOther)));
      parts.forEach(({ facet, inOther }, part) => {
        const { orientation } = leastFrame(inOther.map(positionOf));
        const toPart = relativeOrientation(facet.cornerCount, orientation, 0);
        hanging.push({ facet, other, orientation: toPart, part, cornersInOther: Float64Array.from(inOther.flat()) });
      });
    }
    const lone = single.find((one) => !hanging.some(({ facet, other }) => facet === one || other === one));
    if (lone === undefined) return hanging;
    throw this.templates.fault(
      `face ${lone.face} of subelement ${lone.cell} for the mask ${this.template.key[0]} meets no other`,
    );
  }
}

const known = new WeakMap<Templates, TemplateFaces[]>();

/** Looks up the faces of a template by its number and its leaf's type. */
export function facesOfTemplates(templates: Templates): (number: number, type: number) => TemplateFaces {
  const all = entryOf(known, templates, () => []);
  const typeCount = templates.tables.types.length;
  return (number, type) =>
    (all[number === 0 ? type : typeCount + number] ??= new TemplateFaces(templates, templates.template(number, type)));
}
