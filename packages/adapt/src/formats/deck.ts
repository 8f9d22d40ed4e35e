import { placeDeck, readMeshData, writeMesh } from '@coppice/facade';
import { writeParts } from '@coppice/io/node';
import type { CoarseMesh } from '@coppice/kernel';
import { pairCells } from '../match/match-cells.js';
import type { ModelFormat } from './format.js';

/** Whether a mesh that is no deck's is written with shells or beams. Plane elements lie in z = 0. */
const givesShells = ({ mixed, dimension, data }: CoarseMesh): boolean =>
  mixed || data.oriented || (dimension < 3 && data.cellVertices.some((vertex) => data.vertices[3 * vertex + 2] !== 0));

/** The decks of CalculiX and Abaqus. The cards of each step come from the file at hand, so its user may edit them. */
export const deckFormat: ModelFormat = {
  owns: (path) => /\.inp(\.gz)?$/i.test(path),
  hangings({ cells: { mesh }, layout }) {
    if (layout.deck?.hasShells ?? givesShells(mesh)) return ['transition'];
    // A transition would bring tets and pyramids among hexes, and triangles among quads.
    const isSimplicial = mesh.schemes.every(({ shape }) => shape.corners.length === shape.dimension + 1);
    return isSimplicial ? ['transition', 'equations'] : ['equations', 'transition'];
  },
  async open(path, context) {
    const data = await readMeshData(path, context);
    return {
      data,
      lay(cells) {
        const deck = placeDeck(data, cells);
        if (typeof deck === 'string') return deck;
        const match = pairCells(cells, data, deck.elements);
        const cellLabels = Float64Array.from(match.fileCells, (cell) => data.cellLabels![cell]!);
        return { data, match, cellLabels, fields: [], deck, keepCited: (forest) => deck.keepCited(forest, context) };
      },
    };
  },
  async write(path, cells, { fields, ...options }) {
    const { deck, remeshedDeck } = options.from.layout;
    const hanging = options.settings.hanging === 'equations' ? 'equations' : undefined;
    const all = { ...options, fields: fields('own'), deck, hanging } as const;
    if (remeshedDeck === undefined) return writeMesh(path, cells, all);
    await writeParts(path, cells.communicator, remeshedDeck.encode(cells, all));
  },
};
