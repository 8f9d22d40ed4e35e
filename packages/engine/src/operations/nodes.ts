// The nodes of finite elements.
import { interpolationMatrix, type Nodes, type NumberArray } from '@coppice/facade';
import { lagrangeBasis, shapeNamed } from '@coppice/scheme';
import type { Operation, Value } from '../operation.js';
import { operation, type Operations } from './define.js';
import { shapeName } from './meshes.js';
import { cellsNeeding, nodesHandle, rows, someNodes } from './objects.js';
import { numbers, optional, reals, sized, text, whole, type Parameter } from './parameters.js';

const ofNodes = (read: (nodes: Nodes) => Value): Operation =>
  operation({ nodes: someNodes }, ({ nodes }) => read(nodes));

/** Takes a row for each node, and gives them back as changed. */
const onValues = (array: Parameter<NumberArray>, change: (nodes: Nodes, values: NumberArray) => void): Operation =>
  operation({ nodes: someNodes, values: sized(array, 'nodes', ({ nodes }) => (nodes as Nodes).count) }, (args) => {
    change(args.nodes, args.values);
    return args.values;
  });

export const NODE_OPERATIONS: Operations = {
  nodes: operation({ cells: cellsNeeding(120), order: optional(whole) }, ({ cells, order }) =>
    nodesHandle(cells.nodes(order)),
  ),
  points: operation({ cells: cellsNeeding(120), order: optional(whole) }, ({ cells, order }) =>
    nodesHandle(cells.points(order)),
  ),
  cellNodes: ofNodes(({ cellStarts, cellNodes }) => ({ cellStarts, cellNodes })),
  constraints: ofNodes(({ constraints: { rowStarts, masters, weights } }) => ({ rowStarts, masters, weights })),
  coordinates: ofNodes((nodes) => rows(nodes.coordinates(), 3)),
  nodeOwners: ofNodes((nodes) => nodes.owners()),
  nodeGlobalIndices: ofNodes((nodes) => nodes.globalIndices()),
  onBoundary: ofNodes((nodes) => nodes.onBoundary()),
  nodesInGroup: operation({ nodes: someNodes, name: text }, ({ nodes, name }) => nodes.inGroup(name)),
  share: onValues(numbers, (nodes, values) => nodes.share(values)),
  sum: onValues(numbers, (nodes, values) => nodes.sum(values)),
  constrain: onValues(reals, (nodes, values) => nodes.constrain(values as Float64Array)),
  interpolationMatrix: operation({ source: someNodes, target: someNodes }, ({ source, target }) =>
    interpolationMatrix(source, target),
  ),
  /** Where the nodes of a cell lie in its reference shape, in the order of `cellNodes`. */
  referenceNodes: operation({ shape: shapeName, order: whole }, ({ shape, order }) =>
    rows(lagrangeBasis(shapeNamed(shape).id, order).points, 3),
  ),
};
