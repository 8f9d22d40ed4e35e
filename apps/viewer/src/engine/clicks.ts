import { SHAPES, uniform, type Cell, type CoarseMesh } from '@coppice/facade/browser';
import { cross, dot, meanOf, minus } from './plane.js';
import type { Click, Point } from './protocol.js';

/** A cell's corners in its tree's reference shape. */
function cornersInTree(cell: Cell): Point[] {
  return SHAPES[cell.shapeId]!.corners.map((id) => {
    const [x, y, z] = cell.treePointAt(id & 1, (id >> 1) & 1, id >> 2);
    return [x!, y!, z!];
  });
}

export function clickOn(leaf: Cell): Click {
  // Off the centre by no simple fraction, so that the point lies on no face of another scheme's elements.
  const weights = SHAPES[leaf.shapeId]!.corners.map((_, corner) => 8 + Math.sin(corner * corner + 1));
  const total = weights.reduce((sum, weight) => sum + weight);
  const corners = cornersInTree(leaf);
  const mean = (axis: 0 | 1 | 2): number =>
    corners.reduce((sum, corner, i) => sum + corner[axis] * weights[i]!, 0) / total;
  return { tree: leaf.tree, level: leaf.level, point: [mean(0), mean(1), mean(2)] };
}

/** The clicks that lie in an element: on the same side of each face as its centre. */
function clicksIn(element: Cell, clicks: readonly Click[]): readonly Click[] {
  const corners = cornersInTree(element);
  const centre = meanOf(corners);
  return SHAPES[element.shapeId]!.faces.reduce((inside, face) => {
    const [a, b, c] = face.map((corner) => corners[corner]!);
    // Below three dimensions, the unused axes span the face's plane.
    const normal = cross(b ? minus(b, a!) : [0, 1, 0], c ? minus(c, a!) : [0, 0, 1]);
    const side = (point: Point): number => Math.sign(dot(normal, minus(point, a!)));
    return inside.filter(({ point }) => side(point) !== -side(centre));
  }, clicks);
}

const nameOf = (element: Cell): string => [element.tree, ...element.path()].join();

/** Visits the clicked elements and their ancestors, since a clicked leaf may owe its being to the balance. */
function forEachClicked(mesh: CoarseMesh, clicks: readonly Click[], visit: (element: Cell) => void): void {
  if (clicks.length === 0) return;
  const byTree = new Map<number, Click[]>(clicks.map(({ tree }) => [tree, []]));
  for (const click of clicks) byTree.get(click.tree)!.push(click);
  uniform(mesh).refine((element) => {
    const deeper = byTree.get(element.tree)?.filter(({ level }) => level >= element.level);
    if (!deeper?.length || clicksIn(element, deeper).length === 0) return false;
    visit(element);
    return true;
  });
}

/** Holds for the elements that the clicks split. */
export function clickTest(mesh: CoarseMesh, clicks: readonly Click[]): (cell: Cell) => boolean {
  const deepestInTree = new Map<number, number>();
  const elements = new Set<string>();
  forEachClicked(mesh, clicks, (element) => {
    deepestInTree.set(element.tree, Math.max(deepestInTree.get(element.tree) ?? 0, element.level));
    elements.add(nameOf(element));
  });
  return (cell) => cell.level <= (deepestInTree.get(cell.tree) ?? -1) && elements.has(nameOf(cell));
}

/** The distance from a cell's centre to the nearest middle of a face. */
function clearance({ corners, shapeId, x, y, z }: Cell): number {
  const distances = SHAPES[shapeId]!.faces.map((face) => {
    const mean = (axis: number): number => face.reduce((sum, i) => sum + corners[3 * i + axis]!, 0) / face.length;
    return Math.hypot(mean(0) - x, mean(1) - y, mean(2) - z);
  });
  return Math.min(...distances);
}

/** An expression that holds for this element alone: no other of its level has its centre so near. */
function termFor(cell: Cell): string {
  const exponent = Math.max(Math.floor(Math.log10(clearance(cell) / 4)), -99);
  const offsets = (['x', 'y', 'z'] as const).map((axis) => {
    const value = Number(cell[axis].toFixed(Math.max(0, 1 - exponent)));
    return value === 0 ? axis : `${axis} ${value < 0 ? '+' : '-'} ${Math.abs(value)}`;
  });
  return `level == ${cell.level} && hypot(${offsets.join(', ')}) < ${Number(`1e${exponent}`)}`;
}

/** An expression for each element that is split only because of a click. */
export function clickTerms(
  mesh: CoarseMesh,
  clicks: readonly Click[],
  isSplitAnyway: (cell: Cell) => boolean,
): string[] {
  const terms: string[] = [];
  forEachClicked(mesh, clicks, (element) => void (isSplitAnyway(element) || terms.push(termFor(element))));
  return terms;
}
