// The objects that clients hold by handles: how each is given out, with its counts, and how it is taken back.
import {
  freeMemory,
  isDirectional,
  MemoryBudget,
  type CellMesh,
  type CoarseMesh,
  type DirectionalMesh,
  type Forest,
  type Ghosts,
  type Nodes,
  type NumberArray,
  type TransitionMesh,
} from '@coppice/facade';
import { Handle, Shaped } from '../operation.js';
import { ArgumentTypeError, numbers, sized, wrongType, type Arguments, type Parameter } from './parameters.js';

/** Takes a handle of one of these kinds, and gives its object. */
export const handleOf =
  <Target>(...kinds: readonly string[]): Parameter<Target> =>
  (value, name) => {
    if (value instanceof Handle && kinds.includes(value.kind)) return value.target as Target;
    const expected = `of the kind ${kinds.join(' or ')}`;
    if (!(value instanceof Handle)) return wrongType(name, value, `an object ${expected}`);
    throw new ArgumentTypeError(`${name} is of the kind ${value.kind}, but should be ${expected}.`);
  };

const CELL_KINDS = ['forest', 'transition', 'directional'];

export const aMesh = handleOf<CoarseMesh>('mesh');
export const aForest = handleOf<Forest>('forest');
export const aDirectionalMesh = handleOf<DirectionalMesh>('directional');
export const someCells = handleOf<CellMesh>(...CELL_KINDS);
export const someNodes = handleOf<Nodes>('nodes');
export const cellsOrNodes = handleOf<CellMesh | Nodes>(...CELL_KINDS, 'nodes');
/** Ghosts do not tell whose they are, and their arrays' sizes depend on that. */
export const someGhosts = handleOf<{ ghosts: Ghosts; cells: CellMesh }>('ghosts');

/** Below this, asking how much memory is free would cost more than the call. */
const SMALL_BYTES = 2 ** 28;

/**
 * Cells for a call that takes about so many bytes for each, in the engine and the client together. At one byte a leaf,
 * a forest may be far too large for that.
 */
export const cellsNeeding =
  (bytesPerCell: number): Parameter<CellMesh> =>
  (value, name, earlier) => {
    const cells = someCells(value, name, earlier);
    if (cells.cellCount * bytesPerCell > SMALL_BYTES)
      new MemoryBudget({ bytes: freeMemory(), bytesPerCell }).check(
        'The forest',
        cells.cellCount,
        'cells to this call',
      );
    return cells;
  };

export const isNodes = (on: CellMesh | Nodes): on is Nodes => 'cellNodes' in on;

export function meshHandle(mesh: CoarseMesh): Handle {
  const { dimension, treeCount, mixed, periodic } = mesh;
  return new Handle('mesh', mesh, {
    dimension,
    treeCount,
    mixed,
    periodic,
    vertexCount: mesh.data.vertices.length / 3,
  });
}

export function cellsHandle(cells: CellMesh): Handle {
  const { cellCount, firstCell, globalCellCount, forest, mesh } = cells;
  const kind = cells === forest ? 'forest' : isDirectional(cells) ? 'directional' : 'transition';
  const { leafCount, globalLeafCount } = forest;
  const counts = { cellCount, firstCell, globalCellCount, leafCount, globalLeafCount, dimension: mesh.dimension };
  if (kind !== 'transition') return new Handle(kind, cells, counts);
  const { filledLeafCount, subelementCount, scheme } = cells as TransitionMesh;
  return new Handle(kind, cells, { ...counts, filledLeafCount, subelementCount, scheme: scheme.name });
}

export function nodesHandle(nodes: Nodes): Handle {
  const { order, count, independentCount, ownedCount, firstOwned, globalCount, globalIndependentCount } = nodes;
  const counts = { order, count, independentCount, ownedCount, firstOwned, globalCount, globalIndependentCount };
  return new Handle('nodes', nodes, { ...counts, entryCount: nodes.cellNodes.length, arePoints: nodes.use === 'file' });
}

/** The local cells of the argument `cells`. */
export const cellCountOf = ({ cells }: Arguments): number => (cells as CellMesh).cellCount;
export const perCell = sized(numbers, 'cells', cellCountOf, 1);

/** An array of a result, with a row of `width` values for each item. */
export const rows = (values: NumberArray, width: number): Shaped => new Shaped(values, [values.length / width, width]);
