import type { CellMesh } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import type { DeckMesh } from './deck-mesh.js';

/** For each cell its element, and for each of its corners that element's corner. */
export interface Match {
  readonly elements: Int32Array;
  /** Eight places for each cell. */
  readonly corners: Uint8Array;
  /** By element: 1 for a truss that is all of its tree, however many cells that has. */
  readonly whole: Uint8Array;
}

const emptyMatch = (deck: DeckMesh, cells: number): Match => ({
  elements: new Int32Array(cells),
  corners: new Uint8Array(8 * cells),
  whole: new Uint8Array(deck.count),
});

/** For the roots of the mesh that was made from the deck. Their corners may have been put in another order. */
export function matchRoots(deck: DeckMesh, { mesh, cellCount }: CellMesh): Match | undefined {
  const { data } = mesh;
  const own = deck.contents.data;
  if (data.groups !== own.groups || cellCount !== deck.count || mesh.treeCount !== deck.count) return undefined;
  const match = emptyMatch(deck, cellCount);
  for (let cell = 0, start = 0; cell < cellCount; cell++) {
    if (data.shapes[cell] !== own.shapes[cell]) return undefined;
    const count = SHAPES[data.shapes[cell]!]!.corners.length;
    for (let corner = 0; corner < count; corner++) {
      let found = corner;
      if (data.cellVertices[start + corner] !== own.cellVertices[start + corner])
        found = own.cellVertices.subarray(start, start + count).indexOf(data.cellVertices[start + corner]!);
      if (found < 0) return undefined;
      match.corners[8 * cell + corner] = found;
    }
    match.elements[cell] = cell;
    start += count;
  }
  return match;
}

/** Elements are sorted along this, for a binary search. It is no axis or diagonal of a mesh, so few centres tie. */
const DIRECTION = [0.7390851, 0.5671433, 0.3634569];

export const distance = (a: ArrayLike<number>, i: number, b: ArrayLike<number>, k: number): number =>
  Math.hypot(a[3 * i]! - b[3 * k]!, a[3 * i + 1]! - b[3 * k + 1]!, a[3 * i + 2]! - b[3 * k + 2]!);

function along(coordinates: ArrayLike<number>, points: Int32Array): number {
  let sum = 0;
  for (const point of points)
    for (let axis = 0; axis < 3; axis++) sum += DIRECTION[axis]! * coordinates[3 * point + axis]!;
  return sum / points.length;
}

/** How far a node may be from its place: a deck that another program saved again may have six digits left. */
export function toleranceOf(shapeId: number, coordinates: ArrayLike<number>, points: Int32Array): number {
  let shortest = Infinity;
  for (const [a, b] of SHAPES[shapeId]!.edges)
    shortest = Math.min(shortest, distance(coordinates, points[a!]!, coordinates, points[b!]!));
  return Math.min(0.1 * shortest, 1e-5 * (shortest + distance(coordinates, points[0]!, [0, 0, 0], 0)));
}

/** Finds each cell's element by where its corners lie. Undefined unless cells and elements pair off. */
export function matchByPosition(
  deck: DeckMesh,
  cells: CellMesh,
  points: { cellStarts: Int32Array; cellNodes: Int32Array },
  coordinates: Float64Array,
): Match | undefined {
  const { vertices, shapes } = deck.contents.data;
  const cornersOf = (element: number): Int32Array =>
    deck.nodes.subarray(deck.starts[element]!, deck.starts[element]! + SHAPES[shapes[element]!]!.corners.length);
  const keys = Float64Array.from(shapes, (_, element) => along(vertices, cornersOf(element)));
  const sorted = Int32Array.from(shapes.keys()).toSorted((a, b) => keys[a]! - keys[b]! || a - b);
  const match = emptyMatch(deck, cells.cellCount);
  const taken = new Uint8Array(deck.count);

  function find(cell: number, shape: number, at: ArrayLike<number>, own: Int32Array): number {
    const [key, tolerance] = [along(at, own), toleranceOf(shape, at, own)];
    let low = 0;
    for (let high = sorted.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (keys[sorted[middle]!]! < key - tolerance) low = middle + 1;
      else high = middle;
    }
    for (; low < sorted.length && keys[sorted[low]!]! <= key + tolerance; low++) {
      const element = sorted[low]!;
      if (taken[element] || shapes[element] !== shape) continue;
      const theirs = cornersOf(element);
      const places = own.map((point) => theirs.findIndex((node) => distance(vertices, node, at, point) <= tolerance));
      if (places.includes(-1)) continue;
      match.corners.set(places, 8 * cell);
      taken[element] = 1;
      return element;
    }
    return -1;
  }

  const { data, cellStarts } = cells.mesh;
  let [lastTree, paired] = [-1, true];
  cells.forEachCell(({ index, tree, shapeId, shape }) => {
    if (!paired) return;
    const start = points.cellStarts[index]!;
    let element = match.elements[index - 1]!;
    if (tree !== lastTree || !match.whole[element])
      element = find(
        index,
        shapeId,
        coordinates,
        points.cellNodes.subarray(start, start + SHAPES[shapeId]!.corners.length),
      );
    if (element < 0 && shape === 'line' && tree !== lastTree) {
      element = find(
        index,
        shapeId,
        data.vertices,
        data.cellVertices.subarray(cellStarts[tree]!, cellStarts[tree + 1]!),
      );
      if (element >= 0 && deck.isFreeTruss(element)) match.whole[element] = 1;
      else element = -1;
    }
    [match.elements[index], lastTree, paired] = [element, tree, element >= 0];
  });
  return paired && !taken.includes(0) ? match : undefined;
}
