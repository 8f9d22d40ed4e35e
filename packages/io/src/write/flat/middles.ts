import type { CellMesh } from '@coppice/kernel';
import { InputError, SHAPES } from '@coppice/scheme';
import type { WriteOptions } from '../mesh-writer.js';
import { loss } from '../../notes.js';

/** Where cells have middle nodes: nowhere, on their edges (serendipity), or also inside quads and hexes. */
export type Middles = 'none' | 'edges' | 'all';

/** Where the cells of the coarse mesh have middle nodes, and whether it has a quad or a face that is one. Collective. */
function middlesOfInput({ mesh, communicator }: CellMesh): { middles: Middles; hasQuads: boolean } {
  const { shapes, midVertices } = mesh.data;
  const found = new Float64Array(3);
  for (let cell = 0, at = 0; midVertices !== undefined && cell < shapes.length; cell++) {
    const { entities, firstEdge } = SHAPES[shapes[cell]!]!;
    for (let entity = firstEdge; entity < entities.length; entity++) {
      const { shape } = entities[entity]!;
      if (shape === 'quad') found[2] = 1;
      if (midVertices[at++]! >= 0) found[Number(shape === 'quad')] = 1;
    }
  }
  const [onEdges, onQuads, quads] = communicator.allReduce(found, 'max');
  return { middles: onQuads ? 'all' : onEdges ? 'edges' : 'none', hasQuads: quads === 1 };
}

/** Whether a shape among the cells, on any rank, passes the test. Collective. */
export function hasShape(cells: CellMesh, test: (shapeId: number) => boolean): boolean {
  return cells.communicator.allReduce(Float64Array.of(+cells.shapeIds().some(test)), 'max')[0] === 1;
}

const hasQuad = (shapeId: number): boolean => SHAPES[shapeId]!.entities.some(({ shape }) => shape === 'quad');

/** The middle nodes to write, in a format that holds at most `most`. It gives a note on any that are lost. Collective. */
export function chooseMiddles(cells: CellMesh, { order, serendipity, onNote }: WriteOptions, most: Middles): Middles {
  if (order !== undefined && order !== 1 && order !== 2 && order !== 'input')
    throw new InputError(`The order is ${JSON.stringify(order)}. Give 1, 2 or 'input'.`);
  if (order === 1) return 'none';
  const input = middlesOfInput(cells);
  if (order !== 2 && input.middles === 'none') return 'none';
  if (order === undefined || most === 'none') {
    const what = order === 2 ? 'The cells are' : "The input's cells have middle nodes, but they are";
    const why =
      most === 'none'
        ? ', since the format holds no other. Write .msh, .vtu or .inp with --order 2'
        : ". Give --order 2 to keep them, or --order 1; in code, the option 'order'";
    onNote?.(loss('order-dropped', `${what} written with order 1${why}.`));
    return 'none';
  }
  // Triangles and tets alone do not say which kind is meant, and the kinds differ only if a transition makes quads.
  if (serendipity ?? (input.middles === 'edges' && input.hasQuads)) return 'edges';
  if (most === 'all') return 'all';
  if ((serendipity === false || input.middles === 'all') && hasShape(cells, hasQuad)) {
    const cause = 'The format has no such cells with nodes inside their faces, so only edges have middle nodes';
    onNote?.(loss('face-nodes-dropped', `${cause}. Write .msh to keep them, or give --serendipity.`));
  }
  return 'edges';
}
