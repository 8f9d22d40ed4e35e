import { InputError } from '../input-error.js';
import { SHAPES, type Shape } from '../shapes.js';
import type { LagrangeBasis } from './basis.js';
import { ProductBasis } from './product-basis.js';
import { PyramidBasis } from './pyramid-basis.js';
import { HEX, LINE, PYRAMID, QUAD, VERTEX } from './shape-ids.js';

const MAX_TENSOR_ORDER = 10;
/** The corners at which the axes of an entity end. Other shapes have no inner node up to order 2. */
const AXIS_ENDS: Readonly<Record<string, readonly number[]>> = { vertex: [], line: [1], quad: [1, 2], hex: [1, 2, 4] };
const bases: LagrangeBasis[][] = SHAPES.map(() => []);

function nodePoints(shape: Shape, order: number): Float64Array {
  const points: number[] = [];
  for (const entity of shape.entities) {
    const ends = AXIS_ENDS[entity.shape];
    if (ends === undefined) continue;
    const bit = (corner: number, axis: number): number => (shape.corners[entity.corners[corner]!]! >> axis) & 1;
    const inner = order - 1;
    for (let node = 0; node < inner ** ends.length; node++) {
      for (let axis = 0; axis < 3; axis++) {
        let steps = order * bit(0, axis);
        ends.forEach(
          (end, k) => (steps += (1 + (Math.floor(node / inner ** k) % inner)) * (bit(end, axis) - bit(0, axis))),
        );
        points.push(steps / order);
      }
    }
  }
  return Float64Array.from(points);
}

function makeBasis(id: number, order: number): LagrangeBasis {
  const shape = SHAPES[id];
  if (shape === undefined) throw new InputError(`${id} is no shape id. Use 0 to ${SHAPES.length - 1}.`);
  const limit = [VERTEX, LINE, QUAD, HEX].includes(id) ? MAX_TENSOR_ORDER : 2;
  if (!Number.isInteger(order) || order < 1 || order > limit) {
    throw new InputError(`A ${shape.name} has no Lagrange basis of order ${order}. Use an order from 1 to ${limit}.`);
  }
  const points = nodePoints(shape, order);
  return (bases[id]![order] = id === PYRAMID ? new PyramidBasis(order, points) : new ProductBasis(id, order, points));
}

/** The basis of a shape id: order 1 or 2 for every shape, and up to 10 for lines, quads and hexes. It is built once. */
export function lagrangeBasis(shape: number, order: number): LagrangeBasis {
  return bases[shape]?.[order] ?? makeBasis(shape, order);
}
