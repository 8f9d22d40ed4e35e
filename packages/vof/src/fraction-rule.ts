import { cellField, type BlockCells, type TransferRule } from '@coppice/fields';
import { InputError, SHAPES } from '@coppice/scheme';
import { checkFraction, isMixed } from './checks.js';
import { FRAME, cutFrame, toReference, writeDuals, writeFrame } from './frames.js';
import { PLANE, findPlanes } from './planes.js';

/** A share of the parent's volume that is rounding. */
const ROUNDING = 1e-15;

const [parent, duals] = [new Float64Array(FRAME), new Float64Array(9)];
/** A frame for each child, in its parent's reference cube. */
let children = new Float64Array(0);

function placeChildren(source: BlockCells, target: BlockCells): void {
  const { name, dimension } = SHAPES[source.shapeIds[0]!]!;
  if (children.length < FRAME * target.count) children = new Float64Array(FRAME * target.count);
  writeFrame(source.treeCorners, 0, dimension, parent, 0);
  writeDuals(parent, 0, dimension, duals);
  for (let child = 0, at = 0; child < target.count; child++, at += FRAME) {
    if (target.shapeIds[child] !== source.shapeIds[0])
      throw new InputError(
        `A volume fraction cannot go from a ${name} to cells of another shape. Transfer it to a plain forest.`,
      );
    writeFrame(target.treeCorners, 24 * child, dimension, children, at);
    for (let i = 0; i < 3; i++) children[at + i]! -= parent[i]!;
    toReference(duals, children, at);
  }
}

/** Gives the children what a plane of this offset leaves them, and returns the fraction of them all. */
function cutChildren(plane: Float64Array, offset: number, { count, values, volumes }: BlockCells): number {
  let liquid = 0;
  let volume = 0;
  for (let child = 0; child < count; child++) {
    values[child] = cutFrame(plane, 0, offset, children, FRAME * child);
    liquid += values[child]! * volumes[child]!;
    volume += volumes[child]!;
  }
  return liquid / volume;
}

/**
 * The rule for `transfer` that keeps a volume fraction sharp, and the liquid's volume to rounding: children get what
 * their parent's plane leaves them, and a parent gets its children's mean. It refuses a curved mesh, whose own volume
 * changes as it adapts.
 */
export const fractionRule: TransferRule = {
  prepare(fraction, splitting) {
    const forest = checkFraction(fraction);
    if (forest.mesh.geometry !== undefined) {
      throw new InputError(
        `${forest.mesh.data.source ?? 'The mesh'}: a curved mesh changes its volume as it adapts, so it cannot keep that of a liquid. Make it with geometry: false.`,
      );
    }
    const planes = findPlanes(forest, fraction.values, new Float64Array(PLANE * forest.cellCount), splitting);
    return cellField(forest, 'planes', planes, PLANE);
  },

  fill(source, target, plane) {
    const fraction = source.values[0]!;
    if (source.count > 1) return;
    if (!isMixed(fraction)) return void target.values.fill(fraction, 0, target.count);
    placeChildren(source, target);
    // Unless the parent is a parallelepiped, its children differ in volume. The plane is then shifted, by bisection.
    let offset = plane[3]!;
    for (let low = -1, high = 1; high - low > ROUNDING; offset = 0.5 * (low + high)) {
      const excess = cutChildren(plane, offset, target) - fraction;
      if (Math.abs(excess) <= ROUNDING) return;
      if (excess > 0) high = offset;
      else low = offset;
    }
  },
};
