import { type Ancestry, describeElement } from './ancestry.js';
import type { CrossingOperations, FaceElement, Gluing, Triple } from './element.js';
import { elementWithFace, facePoints, treeFace } from './face-operations.js';
import { InputError } from './input-error.js';
import { cornerSet, cornerSetAround, cubeCorner, extentAt, lowest } from './lattice.js';
import { shapeNamed, type ShapeName } from './shapes.js';
import { minus, triple } from './vectors.js';

/** By the root face's shape, the cube corners of each type of piece. The standard schemes need only the first few. */
export const PIECES: Partial<Record<ShapeName, readonly string[]>> = {
  vertex: ['0'],
  line: ['01'],
  triangle: ['013', '023', '012', '123', '0123'],
  quad: ['0123', '013', '023', '012', '123'],
};

// Holke 2018, Tables 7.5 and 7.6: by orientation, the corners that those of the first face meet, for sign +1 and −1.
const MEETS: Partial<Record<ShapeName, readonly [string, string]>> = {
  vertex: ['0', '0'],
  line: ['01 10', '01 10'],
  triangle: ['012 120 201', '021 102 210'],
  quad: ['0123 1302 2031 3210', '0213 1032 2301 3120'],
};

const digits = (text: string): number[] => Array.from(text, Number);

/** How a face's own coordinates lie in a cube. Each of its axes runs along one or two of the cube's. */
class Chart {
  private readonly origin: Triple;
  private readonly axes: readonly Triple[];
  /** For each axis of the face, one of the cube's that it runs along. */
  private readonly leads: readonly number[];

  /** `corners` are the cube ids of the face's corners. */
  constructor(corners: readonly number[]) {
    const points = corners.map(cubeCorner);
    this.origin = points[0]!;
    // The reference triangle turns at its corner 1; a quad's axes both start at corner 0.
    const starts = [points[0]!, points[points.length === 3 ? 1 : 0]!];
    this.axes = points.slice(1, 3).map((end, axis) => minus(end, starts[axis]!));
    this.leads = this.axes.map((direction) => direction.findIndex((step) => step !== 0));
  }

  /** Those of the cube's values, one per axis, that belong to the face's axes. */
  pick(values: Triple, beyond: number): Triple {
    return triple((axis) => (axis < this.leads.length ? values[this.leads[axis]!]! : beyond));
  }

  /** A point of the face, in a cube of this extent. */
  embed(point: Triple, extent: Triple): Triple {
    return triple((axis) =>
      this.axes.reduce(
        (sum, direction, own) => sum + point[own]! * direction[axis]!,
        this.origin[axis]! * extent[axis]!,
      ),
    );
  }
}

const cornersOf = ({ faceShape, type, anchor }: FaceElement): Triple[] =>
  digits(PIECES[faceShape]![type]!).map((id) => triple((axis) => anchor[axis]! + cubeCorner(id)[axis]!));

/** The piece with these corners. Its type is −1 if they do not fit into one square of the face. */
function pieceWith(points: readonly Triple[], level: number, faceShape: ShapeName, splits: Triple): FaceElement {
  const anchor = lowest(points);
  const corners = cornerSetAround(anchor, points);
  const type = PIECES[faceShape]!.findIndex((ids) => cornerSet(digits(ids)) === corners);
  return { level, anchor, type, faceShape, splits };
}

/** @internal For each corner of a face, the corner of the other that it meets. */
export function cornersMet(faceShape: ShapeName, { orientation, sign, isFirst }: Gluing): number[] {
  const forward = digits(MEETS[faceShape]![sign > 0 ? 0 : 1].split(' ')[orientation]!);
  return isFirst ? forward : forward.map((_, corner) => forward.indexOf(corner));
}

function transform(piece: FaceElement, gluing: Gluing): FaceElement {
  const { faceShape, level } = piece;
  const meets = cornersMet(faceShape, gluing);
  const chart = new Chart(meets.map((corner) => shapeNamed(faceShape).corners[corner]!));
  // The axes of a quad are kept or swapped, so this map is its own inverse. A triangle's have equal splits.
  const splits = faceShape === 'quad' ? chart.pick(piece.splits, 1) : piece.splits;
  const extent = extentAt(level, splits);
  const points = cornersOf(piece).map((point) => chart.embed(point, extent));
  return pieceWith(points, level, faceShape, splits);
}

/** Derives the operations that lead into another tree (Holke 2018, section 7.1). */
export function crossingOperations(tree: Ancestry): CrossingOperations {
  const { rule, splits, types } = tree.layout;
  const root = types[rule.rootType]!.shape;
  const chartOf = (rootFace: number): Chart => new Chart(root.faces[rootFace]!.map((corner) => root.corners[corner]!));
  const shapeOf = (rootFace: number): ShapeName => root.entities[root.firstFace + rootFace]!.shape;
  const refuse = (cause: string): never => {
    throw new InputError(`${rule.name}: ${cause}.`);
  };

  return {
    boundaryFace(element, face) {
      const rootFace =
        treeFace(tree, element, face) ?? refuse(`face ${face} of ${describeElement(element)} lies inside the tree`);
      const chart = chartOf(rootFace);
      const points = facePoints(tree, element, face).map((point) => chart.pick(point, 0));
      return pieceWith(points, element.level, shapeOf(rootFace), chart.pick(splits, 1));
    },
    transformFace(piece, gluing) {
      const turned = transform(piece, gluing);
      if (turned.type >= 0) return turned;
      return refuse(`no scheme has a face like ${describeElement(piece)} in orientation ${gluing.orientation}`);
    },
    extrudeFace(piece, rootFace) {
      const chart = chartOf(rootFace);
      const own = chart.pick(splits, 1);
      if (piece.faceShape !== shapeOf(rootFace) || own.some((parts, axis) => parts !== piece.splits[axis])) {
        const cut = (shape: ShapeName, parts: Triple): string => `a ${shape} cut ${parts[0]} × ${parts[1]}`;
        refuse(`root face ${rootFace} is ${cut(shapeOf(rootFace), own)}, not ${cut(piece.faceShape, piece.splits)}`);
      }
      const extent = extentAt(piece.level, splits);
      const points = cornersOf(piece).map((point) => chart.embed(point, extent));
      const low = lowest(points);
      const anchor = triple((axis) => Math.min(low[axis]!, extent[axis]! - 1));
      return (
        elementWithFace(tree, piece.level, anchor, points) ??
        refuse(`root face ${rootFace} has no piece like ${describeElement(piece)}`)
      );
    },
  };
}
