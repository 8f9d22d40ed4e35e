import { CellChanges, type Constraints, type Nodes } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { mostNodes } from '../geometry/element-map.js';
import { NodeTransfer } from './node-transfer.js';

/** A smaller weight is round-off. */
const NEGLIGIBLE = 1e-13;

/**
 * @internal What `transfer` does to a node field, as a matrix. It has a row for each independent node of the target,
 * whose masters are nodes of the source, hanging or not. It runs on one rank.
 */
export function interpolationMatrix(source: Nodes, target: Nodes): Constraints {
  if (target.cells.communicator.size > 1)
    throw new InputError('An interpolation matrix is made on one rank. On several, transfer the fields.');
  const { cellStarts, cellNodes, order, cells } = source;
  // Nodes are met in no order, so each row first has room for the most masters.
  const width = mostNodes(cells.mesh.dimension, order);
  const count = target.independentCount;
  const [masters, weights] = [new Int32Array(width * count), new Float64Array(width * count)];
  const rowStarts = new Int32Array(count + 1);
  const add = (node: number, entry: number, weight: number): void => {
    if (Math.abs(weight) < NEGLIGIBLE) return;
    const at = width * node + rowStarts[node + 1]!++;
    masters[at] = cellNodes[entry]!;
    weights[at] = weight;
  };
  const sink = {
    copy: (entry: number, node: number) => add(node, entry, 1),
    blend(first: number, entries: number, values: Float64Array, node: number) {
      for (let i = 0; i < entries; i++) add(node, first + i, values[i]!);
    },
  };
  new CellChanges(cells, target.cells, false).forEachBlock(new NodeTransfer(sink, cellStarts, order, target));
  for (let node = 0; node < count; node++) {
    for (const array of [masters, weights])
      array.copyWithin(rowStarts[node]!, width * node, width * node + rowStarts[node + 1]!);
    rowStarts[node + 1]! += rowStarts[node]!;
  }
  return { rowStarts, masters: masters.slice(0, rowStarts[count]), weights: weights.slice(0, rowStarts[count]) };
}
