import { SHAPES, lagrangeBasis, quadrature, shapeNamed, type ShapeName } from '@coppice/scheme';
import { byShapeAndOrder, tabulate, type Basis } from './basis.js';
import { invertDense } from './dense.js';
import { modalBasis } from './modal-basis.js';
import { entityNodes, isSamePoint, type Point } from './node-sets.js';

/** Lagrange functions: each is 1 at its own node and 0 at the others. */
export interface NodalBasis extends Basis {
  /** Three reference coordinates per node. Nodes come entity by entity, as in `Shape.entities`. */
  readonly points: Float64Array;
}

type Functions = Pick<Basis, 'values' | 'gradients'>;

/** The shapes that are another shape times a line. */
const BASES: Partial<Record<ShapeName, ShapeName>> = { quad: 'line', hex: 'quad', prism: 'triangle' };

/** Combines the orthonormal functions, whose matrix of values at good nodes is well conditioned. */
function fromModes(modes: Basis, points: Float64Array): Functions {
  const { count } = modes;
  const weights = invertDense(tabulate(modes, { count, points }).values.slice(), count);
  const found = new Float64Array(3 * count);
  const combine = (width: number, out: Float64Array): void => {
    out.fill(0, 0, width * count);
    for (let mode = 0; mode < count; mode++) {
      for (let axis = 0; axis < width; axis++) {
        const value = found[width * mode + axis]!;
        for (let node = 0; node < count; node++) out[width * node + axis]! += value * weights[count * mode + node]!;
      }
    }
  };
  return {
    values(xi, eta, zeta, out) {
      modes.values(xi, eta, zeta, found);
      combine(1, out);
    },
    gradients(xi, eta, zeta, out) {
      modes.gradients(xi, eta, zeta, found);
      combine(3, out);
    },
  };
}

function nodeAt({ points }: NodalBasis, point: Point): number {
  let node = 0;
  while (!isSamePoint(point, [points[3 * node]!, points[3 * node + 1]!, points[3 * node + 2]!])) node++;
  return node;
}

/** The products of a basis and that of a line along the next axis. */
function extruded(base: NodalBasis, nodes: readonly Point[]): Functions {
  const line = nodalBasis(shapeNamed('line').id, base.order);
  const up = SHAPES[base.shapeId]!.dimension;
  const inBase = Int32Array.from(nodes, ([x, y]) => nodeAt(base, [x, up === 1 ? 0 : y, 0]));
  const inLine = Int32Array.from(nodes, (point) => nodeAt(line, [point[up]!, 0, 0]));
  const [across, acrossSlopes] = [new Float64Array(base.count), new Float64Array(3 * base.count)];
  const [along, alongSlopes] = [new Float64Array(line.count), new Float64Array(3 * line.count)];
  return {
    values(xi, eta, zeta, out) {
      base.values(xi, eta, 0, across);
      line.values(up === 1 ? eta : zeta, 0, 0, along);
      for (let node = 0; node < inBase.length; node++) out[node] = across[inBase[node]!]! * along[inLine[node]!]!;
    },
    gradients(xi, eta, zeta, out) {
      base.values(xi, eta, 0, across);
      base.gradients(xi, eta, 0, acrossSlopes);
      line.values(up === 1 ? eta : zeta, 0, 0, along);
      line.gradients(up === 1 ? eta : zeta, 0, 0, alongSlopes);
      for (let node = 0; node < inBase.length; node++) {
        const i = inBase[node]!;
        const j = inLine[node]!;
        for (let axis = 0; axis < 3; axis++) out[3 * node + axis] = acrossSlopes[3 * i + axis]! * along[j]!;
        out[3 * node + up] = across[i]! * alongSlopes[3 * j]!;
      }
    },
  };
}

/**
 * The Lagrange basis of a shape id, for orders 1 to 8. Its nodes are Gauss-Lobatto points on edges and boxes, and
 * Isaac's (2020) in simplices, which keeps it well conditioned. Up to order 2 it is `lagrangeBasis`.
 */
export const nodalBasis: (shapeId: number, order: number) => NodalBasis = byShapeAndOrder(1, (shapeId, order) => {
  const shape = SHAPES[shapeId]!;
  const nodes = shape.entities.flatMap((_, entity) => entityNodes(shape, entity, order));
  const [points, base] = [Float64Array.from(nodes.flat()), BASES[shape.name]];
  let functions: Functions;
  if (order <= 2) functions = lagrangeBasis(shapeId, order);
  else if (base === undefined) functions = fromModes(modalBasis(shapeId, order), points);
  else functions = extruded(nodalBasis(shapeNamed(base).id, order), nodes);
  const [values, gradients] = [functions.values.bind(functions), functions.gradients.bind(functions)];
  return { shapeId, order, count: nodes.length, points, values, gradients };
});

/** By mode and then nodal function, of at least order 1: the integral of their product over the reference shape. */
export const modesOfNodes = byShapeAndOrder(0, (shapeId, order) => {
  const rule = quadrature(shapeId, 2 * Math.max(1, order));
  const [modes, nodal] = [
    tabulate(modalBasis(shapeId, order), rule),
    tabulate(nodalBasis(shapeId, Math.max(1, order)), rule),
  ];
  const integrals = new Float64Array(modes.size * nodal.size);
  rule.weights.forEach((weight, q) => {
    for (let i = 0; i < modes.size; i++) {
      const factor = weight * modes.values[q * modes.size + i]!;
      for (let j = 0; j < nodal.size; j++) integrals[nodal.size * i + j]! += factor * nodal.values[q * nodal.size + j]!;
    }
  });
  return integrals;
});
