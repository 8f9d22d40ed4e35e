import { SHAPES, uniform, type Cell, type CoarseMesh } from '@coppice/facade/browser';
import type { Click } from './protocol.js';

/** Holds for the clicked elements and their ancestors, since a clicked leaf may owe its being to the balance. */
export function clickTest(clicks: readonly Click[]): (cell: Cell) => boolean {
  const depthOfTree = new Map<number, number>();
  const elements = new Set<string>();
  for (const click of clicks) {
    depthOfTree.set(click[0], Math.max(depthOfTree.get(click[0]) ?? 0, click.length));
    for (let length = 1; length <= click.length; length++) elements.add(click.slice(0, length).join());
  }
  return (cell) => cell.level < (depthOfTree.get(cell.tree) ?? 0) && elements.has([cell.tree, ...cell.path()].join());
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
  const isClicked = clickTest(clicks);
  const terms: string[] = [];
  if (clicks.length === 0) return terms;
  uniform(mesh).refine((cell) => {
    if (!isClicked(cell)) return false;
    if (!isSplitAnyway(cell)) terms.push(termFor(cell));
    return true;
  });
  return terms;
}
