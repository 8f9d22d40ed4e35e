// What a compiled, parallel solver needs beside the library's calls: whole tables in one trip, the lists by which it
// exchanges ghosts on its own, and items of raw bytes.
import { InputError, type CellMesh, type Ghosts } from '@coppice/facade';
import { Handle, type Value } from '../operation.js';
import { operation, type Operations } from './define.js';
import { adjacency } from './forests.js';
import { aForest, aMesh, cellsHandle, nodesHandle, someCells } from './objects.js';
import { bytes, reals, text, whole } from './parameters.js';

type Halo = Ghosts['halo'];

/** In compressed rows by ascending rank, which is the order in which the library adds. */
function placesValue(byRank: Halo['copies']): Value {
  const ranks = Int32Array.from(byRank.keys()).toSorted();
  const starts = new Int32Array(ranks.length + 1);
  ranks.forEach((rank, i) => (starts[i + 1] = starts[i]! + byRank.get(rank)!.length));
  const places = new Int32Array(starts.at(-1)!);
  ranks.forEach((rank, i) => places.set(byRank.get(rank)!, starts[i]));
  return { ranks, starts, places };
}

/** For arrays that have `length` entries, one for each `item`. */
function haloValue({ originals, copies }: Halo, length: number, item: string): Value {
  return { length, item, originals: placesValue(originals), copies: placesValue(copies) };
}

const ITEMS = { size: whole, data: bytes };

function checkItems({ cells, size, data }: { cells: CellMesh; size: number; data: Uint8Array }): Uint8Array {
  if (size === 0) throw new InputError('An item cannot have 0 bytes.');
  if (data.length !== size * cells.cellCount)
    throw new InputError(`There are ${data.length / size} items, but ${cells.cellCount} cells.`);
  const [most, least] = cells.communicator.allReduce(Float64Array.of(size, -size), 'max');
  if (most !== -least!) throw new InputError(`The ranks' items differ in size: from ${-least!} to ${most} bytes.`);
  return data;
}

export const SOLVER_OPERATIONS: Operations = {
  'solver.groupTag': operation({ mesh: aMesh, name: text }, ({ mesh: { groups }, name }) => {
    const group = groups.find((each) => each.name === name);
    if (group !== undefined) return group.tag;
    const known = groups.map((each) => `"${each.name}"`).join(', ');
    throw new InputError(`The mesh has no group "${name}". It has ${known || 'none'}.`);
  }),

  /** No weights on any rank means by count. A rank without leaves has none either way, so the ranks must confer. */
  'solver.partition': operation({ forest: aForest, weights: reals }, ({ forest, weights }) => {
    const isWeighted = forest.communicator.allReduce(Float64Array.of(weights.length), 'max')[0]! > 0;
    return cellsHandle(forest.partition(isWeighted ? { weights } : {}));
  }),

  'solver.ghosts': operation({ cells: someCells, adjacency }, (args) => {
    const [{ cells }, ghosts] = [args, args.cells.ghosts(args.adjacency)];
    const { count } = ghosts;
    const halo = haloValue(ghosts.halo, cells.cellCount + count, 'local cell and each ghost');
    const facts = { count, owners: ghosts.owners(), globalIndices: ghosts.globalIndices(), halo };
    return new Handle('ghosts', { ghosts, cells }, facts);
  }),

  'solver.nodes': operation({ cells: someCells, order: whole }, ({ cells, order }) => {
    const nodes = cells.nodes(order);
    const { cellStarts, cellNodes, constraints } = nodes;
    return new Handle('nodes', nodes, {
      ...(nodesHandle(nodes).facts as object),
      ...constraints,
      cellCount: cells.cellCount,
      cellStarts,
      cellNodes,
      coordinates: nodes.coordinates(),
      owners: nodes.owners(),
      globalIndices: nodes.globalIndices(),
      halo: haloValue(nodes.halo, nodes.count, 'node'),
    });
  }),

  'solver.move': operation({ cells: someCells, target: someCells, ...ITEMS }, (args) =>
    args.cells.moveData(args.target, checkItems(args)),
  ),
  'solver.fetch': operation({ cells: aForest, target: aForest, ...ITEMS }, (args) =>
    args.target.overlay(args.cells).fetch(checkItems(args)),
  ),
};
