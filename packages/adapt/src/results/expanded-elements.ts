// CalculiX solves shells, plane elements and beams as hexes and wedges with nodes of their own, and writes those
// unless the deck says OUTPUT=2D. The solids keep the elements' numbers, but each layer of a composite gets a new one.
import { IntList, type DataArray, type MeshData } from '@coppice/kernel';
import { DisjointSets, shapeNamed, SHAPES, type Shape } from '@coppice/scheme';
import { distance, FileCells, indexByLabel } from '../match/file-cells.js';
import { ENTITY_OF_CORNERS } from '../match/match-cells.js';
import { MISES } from '../mises.js';
import type { Result } from './result.js';

/** The shape that a solid stands for. Its corner c was expanded from that shape's corner c modulo their number. */
function flatShape(solid: Shape, dimension: number): Shape {
  if (solid.name === 'prism' && dimension === 2) return shapeNamed('triangle');
  return solid.name === 'hex' && dimension < 3 ? shapeNamed(dimension === 2 ? 'quad' : 'line') : solid;
}

/** Whether a solid's bottom corners lie on the top corners of the one before it. */
function isNextLayer(file: FileCells, cell: number): boolean {
  const { shapes, vertices } = file.data;
  if (shapes[cell - 1] !== shapes[cell]) return false;
  const half = SHAPES[shapes[cell]!]!.corners.length / 2;
  for (let corner = 0; corner < half; corner++) {
    const [bottom, top] = [3 * file.vertexAt(cell, corner), 3 * file.vertexAt(cell, corner + half)];
    const below = 3 * file.vertexAt(cell - 1, corner + half);
    if (distance(vertices, bottom, vertices, below) > 0.25 * distance(vertices, bottom, vertices, top)) return false;
  }
  return true;
}

/** Gives each root the mean over its stack. Bending cancels in a mean, so the von Mises stress takes the largest. */
function merged(array: DataArray, roots: Int32Array): DataArray {
  const { name, components, values } = array;
  const [sums, sizes] = [new Float64Array(values.length), new Int32Array(roots.length)];
  roots.forEach((root, node) => {
    sizes[root]!++;
    for (let i = 0; i < components; i++) {
      const [at, value] = [root * components + i, values[node * components + i]!];
      sums[at] = name === MISES ? Math.max(sums[at]!, value) : sums[at]! + (value - sums[at]!) / sizes[root]!;
    }
  });
  return { name, components, values: sums };
}

/** The dimension of the element that each of a result's cells stands for. */
function dimensionsIn(mesh: MeshData, { cellLabels }: MeshData): { dimensions: Uint8Array; isNumbered: Uint8Array } {
  const indexOf = indexByLabel(mesh.cellLabels, mesh.shapes.length);
  const present = new Set(Array.from(new Set(mesh.shapes), (shape) => SHAPES[shape]!.dimension));
  const ofOthers = present.has(2) ? 2 : Math.max(...present);
  return {
    dimensions: Uint8Array.from(
      cellLabels!,
      (label) => SHAPES[mesh.shapes[indexOf(label)] ?? -1]?.dimension ?? ofOthers,
    ),
    isNumbered: Uint8Array.from(cellLabels!, (label) => Number(indexOf(label) >= 0)),
  };
}

/** Takes the solids of a result back to the shells, plane elements and beams that `mesh` has in their place. */
export function flattenSolids(result: Result, mesh: MeshData): Result {
  const { data } = result;
  const { dimensions, isNumbered } = dimensionsIn(mesh, data);
  const flatShapes = data.shapes.map((shape, cell) => flatShape(SHAPES[shape]!, dimensions[cell]!).id);
  if (flatShapes.every((shape, cell) => shape === data.shapes[cell])) return result;

  const file = new FileCells(data);
  // A stack is the nodes that came from one node. Its lowest stands for it, as its root.
  const stacks = new DisjointSets(data.vertices.length / 3);
  const [kept, corners, middles] = [new IntList(), new IntList(), new IntList()];
  // By entity of the flat element in hand: a node of its stack.
  const nodes = new Int32Array(27);
  for (let cell = 0; cell < file.count; cell++) {
    const [solid, flat] = [SHAPES[data.shapes[cell]!]!, SHAPES[flatShapes[cell]!]!];
    const isLayer = flat !== solid && isNumbered[cell] === 0 && isNumbered[cell - 1] === 0 && isNextLayer(file, cell);
    if (!isLayer) nodes.fill(-1);
    solid.entities.forEach((entity, i) => {
      const node = file.vertexAt(cell, i);
      if (node < 0) return;
      const mask = entity.corners.reduce((bits, corner) => bits | (1 << (corner % flat.corners.length)), 0);
      const onto = ENTITY_OF_CORNERS[flat.id]![mask]!;
      if (nodes[onto]! < 0) nodes[onto] = node;
      else stacks.join(nodes[onto]!, node);
    });
    if (isLayer) continue;
    kept.push(cell);
    flat.entities.forEach((_, i) => (i < flat.corners.length ? corners : middles).push(nodes[i]!));
  }

  const roots = new Int32Array(data.vertices.length / 3).map((_, node) => stacks.find(node));
  const vertices = merged({ name: '', components: 3, values: data.vertices }, roots).values;
  const reach = roots.reduce(
    (most, root, node) => Math.max(most, distance(data.vertices, 3 * node, vertices, 3 * root)),
    0,
  );
  const atRoots = (list: IntList): Int32Array => list.view().map((node) => roots[node] ?? -1);
  const cells = kept.view();
  return {
    ...result,
    // A section may be offset from its nodes. This allows for twice its thickness.
    slack: 4 * reach,
    data: {
      source: result.path,
      vertices,
      shapes: Uint8Array.from(cells, (cell) => flatShapes[cell]!),
      cellLabels: Float64Array.from(cells, (cell) => data.cellLabels![cell]!),
      cellVertices: atRoots(corners),
      midVertices: atRoots(middles),
      pointData: data.pointData!.map((array) => merged(array, roots)),
    },
  };
}
