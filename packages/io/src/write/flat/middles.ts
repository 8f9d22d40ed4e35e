import type { CellMesh } from '@coppice/kernel';
import { InputError, SHAPES } from '@coppice/scheme';
import type { WriteOptions } from '../mesh-writer.js';
import { loss } from '../../notes.js';
import type { FormatTraits } from './flat-mesh.js';

/** Where cells have middle nodes: nowhere, on their edges (serendipity), or also inside quads and hexes. */
export type Middles = 'none' | 'edges' | 'all';

/** The nodes that the coarse mesh's cells have beside their corners. */
interface InputNodes {
  readonly middles: Middles;
  /** Whether it has a quad, or a face that is one. */
  readonly hasQuads: boolean;
  /** Whether it has nodes that no cell of order 2 has. */
  readonly hasMore: boolean;
}

/** Collective. */
function nodesOfInput({ mesh, communicator }: CellMesh): InputNodes {
  const { shapes, midVertices, highOrder } = mesh.data;
  if (highOrder !== undefined) return { middles: 'all', hasQuads: true, hasMore: true };
  const found = new Float64Array(4);
  for (let cell = 0, at = 0; midVertices !== undefined && cell < shapes.length; cell++) {
    const { entities, firstEdge } = SHAPES[shapes[cell]!]!;
    for (let entity = firstEdge; entity < entities.length; entity++) {
      const { shape } = entities[entity]!;
      if (shape === 'quad') found[3] = 1;
      if (midVertices[at++]! >= 0) found[shape === 'line' ? 0 : shape === 'quad' || shape === 'hex' ? 1 : 2] = 1;
    }
  }
  const [onEdges, onQuads, elsewhere, quads] = communicator.allReduce(found, 'max');
  return { middles: onQuads ? 'all' : onEdges ? 'edges' : 'none', hasQuads: quads === 1, hasMore: elsewhere === 1 };
}

/** Whether a shape among the cells, on any rank, passes the test. Collective. */
export function hasShape(cells: CellMesh, test: (shapeId: number) => boolean): boolean {
  return cells.communicator.allReduce(Float64Array.of(+cells.shapeIds().some(test)), 'max')[0] === 1;
}

const hasQuad = (shapeId: number): boolean => SHAPES[shapeId]!.entities.some(({ shape }) => shape === 'quad');

/** The middle nodes to write. It gives a note on those that are lost, unless the options ask for just that. Collective. */
export function chooseMiddles(cells: CellMesh, options: WriteOptions, traits: FormatTraits): Middles {
  const { order, serendipity, onNote } = options;
  const { middles: most = 'none', name } = traits;
  if (order !== undefined && order !== 1 && order !== 2 && order !== 'input')
    throw new InputError(`The order is ${JSON.stringify(order)}. Give 1, 2 or 'input'.`);
  if (order === 1) return 'none';
  const input = nodesOfInput(cells);
  if (order !== 2 && input.middles === 'none') return 'none';
  const format = name === undefined ? 'The format' : `The format ${name}`;
  const ofInput = `The input's cells have order ${cells.mesh.data.highOrder?.order ?? 2}`;
  const lose = (message: string): void => onNote?.(loss('order-dropped', message));
  if (most === 'none') {
    lose(
      `${format} holds cells of order 1 only, so middle nodes are left out. Write .msh, .vtu or .inp with --order 2.`,
    );
    return 'none';
  }
  if (order === undefined) {
    lose(
      `${ofInput}, but are written with order 1. Give --order 2 for middle nodes, or --order 1; in code, the option 'order'.`,
    );
    return 'none';
  }
  if (order === 'input' && input.hasMore)
    lose(`${ofInput}, with more nodes than the cells of order 2 that are written. Give --order 2 if those will do.`);
  // Triangles and tets alone do not say which kind is meant, and the kinds differ only if a transition makes quads.
  if (serendipity ?? (input.middles === 'edges' && input.hasQuads)) return 'edges';
  if (most === 'all') return 'all';
  if ((serendipity === false || input.middles === 'all') && hasShape(cells, hasQuad)) {
    const cause = `${format} has no nodes inside faces for these shapes, so only edges have middle nodes`;
    onNote?.(loss('face-nodes-dropped', `${cause}. Write .msh to keep them, or give --serendipity.`));
  }
  return 'edges';
}
