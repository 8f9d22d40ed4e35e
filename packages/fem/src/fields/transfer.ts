import type { Cell, CellMesh } from '@coppice/kernel';
import { cellVolume, quadrature, SHAPES, type Quadrature, type ShapeName } from '@coppice/scheme';
import { tabulate, type Basis } from '../bases/basis.js';
import { nodalBasis } from '../bases/nodal-basis.js';
import { CellMap } from '../cell-map.js';
import { CellValues } from '../cell-values.js';
import { DenseMass, massDegree, massOf } from '../dg/cell-mass.js';
import type { Space } from '../space.js';
import { placedRule, REFERENCE_CORNERS } from '../placed-rule.js';
import { treeCellOf, type OldCells, type TreeCell } from './old-cells.js';
import { piecesOf, type Piece } from './pieces.js';
import { addIntegrals, evaluate } from './project.js';

/** The total degree of a shape's functions, over their order. */
const DEGREE_PER_ORDER: Partial<Record<ShapeName, number>> = { quad: 2, prism: 2, hex: 3 };
/**
 * A pyramid's functions are rational, and so are those of a skewed cell: a subelement such as a trapezoid, which is not
 * affine in its tree. With this many degrees more, a rule in a part of such a cell is exact to rounding.
 */
const RATIONAL_DEGREES = 16;
const MOST_DEGREE = 40;
/** In reference units. A point that Newton's method would take further than this stays where the tree has it. */
const FARTHEST = 1;

const isRational = ({ shapeId, order }: Basis): boolean => SHAPES[shapeId]!.name === 'pyramid' && order > 0;

function degreeFor({ old, whole, shapeId }: Piece, basis: Basis, affine: boolean, isSkewed: boolean): number {
  // Skewed hexes have warped faces, so their many clipped pieces fit only nearly, and a fine rule would be wasted.
  if (isSkewed && whole === 'neither' && [old, basis].some((cell) => SHAPES[cell.shapeId]!.name === 'hex'))
    return massDegree(Math.max(old.basis.order, basis.order));
  const [before, after] = [old.basis, basis].map(({ shapeId: own, order }) =>
    own === shapeId ? order : order * (DEGREE_PER_ORDER[SHAPES[own]!.name] ?? 1),
  ) as [number, number];
  const isPart = (cell: 'old' | 'new'): boolean => whole !== cell && whole !== 'both';
  const extra =
    isSkewed || (isPart('old') && isRational(old.basis)) || (isPart('new') && isRational(basis)) ? RATIONAL_DEGREES : 0;
  // A cell that is not affine takes its mass matrix from the same points.
  const degree = affine ? before + after : Math.max(before + after, massDegree(after), before + 2);
  return Math.min(degree + extra, MOST_DEGREE);
}

/** The points of `rule`, each moved so that `map` takes it where `guide` takes that of `guideRule`. Mostly that is `rule`. */
function matched(map: CellMap, rule: Quadrature, guide: CellMap, guideRule: Quadrature): Quadrature {
  let moved: Float64Array | undefined;
  const shift = new Float64Array(3);
  const shiftTo = (point: Float64Array): number => {
    shift.fill(0);
    for (let i = 0; i < 9; i++) shift[Math.floor(i / 3)]! += map.inverse[i]! * (point[i % 3]! - map.point[i % 3]!);
    return Math.abs(shift[0]!) + Math.abs(shift[1]!) + Math.abs(shift[2]!);
  };
  for (let q = 0; q < rule.count; q++) {
    guide.moveTo(guideRule, q);
    map.moveTo(rule, q);
    let distance = shiftTo(guide.point);
    if (distance < 1e-13 || distance > FARTHEST) continue;
    const point = (moved ??= rule.points.slice()).subarray(3 * q, 3 * q + 3);
    for (let step = 0; step < 16 && distance > 1e-15 && distance < FARTHEST; step++) {
      for (let axis = 0; axis < 3; axis++) point[axis]! += shift[axis]!;
      if (distance < 1e-9) break;
      map.moveToPoint(point[0]!, point[1]!, point[2]!);
      distance = shiftTo(guide.point);
    }
  }
  return moved === undefined ? rule : { ...rule, points: moved };
}

/** Projects a function onto one new cell at a time, piece by piece. */
class CellProjector {
  private readonly values: CellValues;
  private readonly oldMap: CellMap;
  /** From the new cell to its tree, and from an old cell or a piece to it. */
  private readonly newInTree: CellMap;
  private readonly otherInTree: CellMap;
  private readonly state: Float64Array;

  constructor(
    space: Space,
    private readonly components: number,
  ) {
    this.values = new CellValues(space, { degree: massDegree });
    const { mesh } = space.cells;
    [this.oldMap, this.newInTree, this.otherInTree] = [new CellMap(mesh), new CellMap(mesh), new CellMap(mesh)];
    this.state = new Float64Array(components);
  }

  /** `out` starts as zeros. */
  project(cell: Cell, { shapeId, corners, isFilling }: TreeCell, pieces: readonly Piece[], out: Float64Array): void {
    const { values } = this;
    values.enter(cell);
    this.newInTree.enterNodes(nodalBasis(shapeId, 1), corners);
    // Only a cut by a transition comes near a pyramid's apex.
    const isNested = ({ whole, old }: Piece): boolean =>
      whole !== 'neither' && !(whole === 'old' && (isFilling || old.isFilling));
    // Where the pieces' rules are not exact, the mass matrix must err as they do, or polynomials would change.
    const isExact =
      values.map.affine &&
      pieces.every((piece) => this.isAffine(piece) && (isNested(piece) || !isRational(values.basis)));
    const mass = isExact ? undefined : new DenseMass(values.size);
    for (const piece of pieces) this.add(piece, mass, out);
    (mass?.factor() ?? massOf(values)).solve(out, 0, this.components);
  }

  private isAffine({ old: { geometry } }: Piece): boolean {
    if (geometry !== undefined) this.oldMap.enterNodes(geometry.basis, geometry.nodes);
    return geometry === undefined || this.oldMap.affine;
  }

  /** A piece with straight sides in the tree has bent ones in a skewed cell. Its weights sum to its reference volume there. */
  private pulledBack({ shapeId, inTree }: Piece, degree: number, guess: Quadrature): Quadrature {
    const { newInTree, otherInTree: ofPiece } = this;
    ofPiece.enterNodes(nodalBasis(shapeId, 1), inTree!);
    const rule = matched(newInTree, guess, ofPiece, quadrature(shapeId, degree));
    const weights = rule.weights.map((weight, q) => {
      newInTree.moveTo(rule, q);
      return (weight * ofPiece.determinant) / newInTree.determinant;
    });
    return { ...rule, weights };
  }

  private add(piece: Piece, mass: DenseMass | undefined, out: Float64Array): void {
    const { oldMap, state } = this;
    const { basis, map, size } = this.values;
    const { old, whole, shapeId, inOld, inNew } = piece;
    const areAffine = this.isAffine(piece) && map.affine;
    if (old.isFilling) this.otherInTree.enterNodes(nodalBasis(old.shapeId, 1), old.corners);
    const isSkewed = !this.newInTree.affine || (old.isFilling && !this.otherInTree.affine);
    const degree = degreeFor(piece, basis, areAffine, isSkewed && whole !== 'both');
    let oldRule = placedRule(shapeId, degree, inOld, old.basis.count);
    let newRule = placedRule(shapeId, degree, inNew, size);
    const isPulledBack = piece.inTree !== undefined && !this.newInTree.affine;
    if (isPulledBack) newRule = this.pulledBack(piece, degree, newRule);
    // If the two cells have maps of their own, the points of one are moved to those of the other.
    const leadsOld = old.geometry !== undefined && whole === 'old' && !areAffine;
    if (leadsOld) newRule = matched(map, newRule, oldMap, oldRule);
    else if (old.geometry !== undefined && whole !== 'both') oldRule = matched(oldMap, oldRule, map, newRule);
    const [leader, rule] = leadsOld ? [oldMap, oldRule] : [map, newRule];
    const share = isPulledBack
      ? 1
      : cellVolume(shapeId, leadsOld ? inOld : inNew) / cellVolume(shapeId, REFERENCE_CORNERS[shapeId]!);
    const [before, after] = [tabulate(old.basis, oldRule), tabulate(basis, newRule)];
    for (let q = 0; q < rule.count; q++) {
      if (!leader.affine) leader.moveTo(rule, q);
      const weight = share * rule.weights[q]! * leader.determinant;
      evaluate(before, q, old.coefficients, state);
      addIntegrals(after, q, weight, state, out);
      mass?.add(weight, after.values, q * size);
    }
  }
}

function forEachNewCell(
  from: OldCells,
  cells: CellMesh,
  visit: (cell: Cell, pieces: Piece[], inTree: TreeCell) => void,
): void {
  const corners = new Float64Array(24);
  cells.forEachCell((cell) => {
    const inTree = treeCellOf(cells, cell, corners);
    visit(cell, piecesOf(inTree, from.near(cell.leaf, inTree)), inTree);
  });
}

/** For each new cell, the highest order among the old cells that it overlaps. */
export function inheritedOrders(from: OldCells, cells: CellMesh): Uint8Array {
  const orders = new Uint8Array(cells.cellCount);
  forEachNewCell(from, cells, ({ index }, pieces) => {
    for (const { old } of pieces) orders[index] = Math.max(orders[index]!, old.basis.order);
  });
  return orders;
}

/** Writes the L2 projection onto each cell of a discontinuous space. A cell that has not changed keeps its bits. */
export function projectOldCells(from: OldCells, space: Space, components: number, vector: Float64Array): void {
  const projector = new CellProjector(space, components);
  let at = 0;
  forEachNewCell(from, space.cells, (cell, pieces, inTree) => {
    const basis = space.basis(cell.index);
    const out = vector.subarray(at, (at += components * basis.count));
    const { old, whole } = pieces[0]!;
    // A basis of a lower order is the start of a higher one.
    const isKept = whole === 'both' && !from.isNodal && old.basis.order <= basis.order;
    if (isKept) out.set(old.coefficients);
    else projector.project(cell, inTree, pieces, out);
  });
}
