// One run of steps that touches every kind of array. arrays.c, arrays.F90 and arrays.py take the same ones.
import { cellField, createMesh, markByDoerfler, nodeField, transfer, uniform } from '@coppice/facade';
import type { Cell, CellMesh, CoarseMesh, Communicator, Forest } from '@coppice/facade';

export type Arrays = Record<string, ArrayBufferView>;

const longs = (values: ArrayLike<number>): BigInt64Array => BigInt64Array.from(Array.from(values, BigInt));

function column(cells: CellMesh, of: (cell: Cell) => number): Int32Array {
  const values = new Int32Array(cells.cellCount);
  cells.forEachCell((cell) => void (values[cell.index] = of(cell)));
  return values;
}

const step = (cells: Forest, refineBelow: number, coarsenAbove: number): Forest =>
  cells.adapt(column(cells, ({ x }) => Number(x < refineBelow) - Number(x > coarsenAbove)));

function nodeArrays(old: Forest, forest: Forest): Arrays {
  const [nodes, oldNodes] = [forest.nodes(2), old.nodes(1)];
  const coordinates = nodes.coordinates();
  const sum = coordinates.map((value) => value / (forest.communicator.rank + 3));
  const shared = sum.slice();
  nodes.sum(sum);
  nodes.share(shared);
  return {
    nodeCounts: longs([nodes.ownedCount, nodes.firstOwned, nodes.globalCount, nodes.globalIndependentCount]),
    ...{ cellStarts: nodes.cellStarts, cellNodes: nodes.cellNodes, coordinates, sum, shared, ...nodes.constraints },
    ...{ nodeOwners: nodes.owners(), nodeIndices: longs(nodes.globalIndices()) },
    ...{ onBoundary: nodes.onBoundary(), xmin: nodes.inGroup('xmin') },
    interpolated: transfer(nodeField(oldNodes, 'x', oldNodes.coordinates(), 3), nodes).values,
  };
}

function plainArrays(communicator?: Communicator): Arrays {
  const mesh = createMesh({
    vertices: Float64Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 2, 0.5, 0),
    shapes: Uint8Array.of(2, 3),
    cellVertices: Int32Array.of(0, 1, 2, 3, 1, 4, 3),
    groups: [{ name: 'tip', tag: 7, dimension: 2, members: Int32Array.of(1) }],
  });
  const cells = uniform(mesh, 2, { communicator });
  return { plainCentres: cells.centres(), plainTags: column(cells, ({ tag }) => tag) };
}

export function arraysOf(mesh: CoarseMesh, communicator?: Communicator): Arrays {
  const old = step(uniform(mesh, 0, { communicator }), 0.9, 9);
  const balanced = step(old, 0.2, 0.5).balance('edge');
  const forest = balanced.partition({ weights: balanced.volumes() });
  const ghosts = forest.ghosts('corner');
  const { count: _, ...faces } = forest.faceTable(ghosts);
  const [overlay, source, target] = [forest.overlay(old), [] as number[], [] as number[]];
  overlay.forEachPair((from, to) => void (source.push(from.index), target.push(to.index)));
  const found = forest.locate(old.centres());
  const cells = forest.transition('conforming');
  const transferred = transfer(cellField(old, 'x', old.centres(), 3), cells, { method: 'linear' }).values;
  return {
    moved: balanced.moveData(forest, balanced.volumes()),
    ...{ centres: forest.centres(), levels: forest.levels, shapes: forest.shapeIds() },
    ...{ trees: column(forest, ({ tree }) => tree), tags: column(forest, ({ tag }) => tag) },
    ...{ ghostOwners: ghosts.owners(), ghostIndices: longs(ghosts.globalIndices()) },
    ...{ extended: ghosts.extend(forest.centres()), ...faces, ...nodeArrays(old, forest) },
    ...{ source: Int32Array.from(source), target: Int32Array.from(target), fetched: overlay.fetch(old.centres()) },
    ...{ foundCells: found.cells, foundRanks: found.ranks, reference: found.reference },
    ...{ transferred, loaded: transferred, state: Buffer.from('{"time":0.5}'), volumes: cells.volumes() },
    marks: markByDoerfler(cells, cells.volumes(), { theta: 0.3 }),
    ...plainArrays(communicator),
  };
}
