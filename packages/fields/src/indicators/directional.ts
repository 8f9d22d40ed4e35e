import type { CellMesh } from '@coppice/kernel';
import { InputError, SHAPES } from '@coppice/scheme';
import { cellsOf, checkField, type Field, type NodeField } from '../field.js';

/** The axis across each face. Triangles and prisms are halved along ξ and η together, which counts as axis 0. */
const FACE_AXES = SHAPES.map(({ name, faces }) =>
  faces.map((_, face) => (name === 'quad' || name === 'hex' ? face >> 1 : face < 3 ? 0 : 2)),
);
/** The axis along each edge. */
const EDGE_AXES = SHAPES.map(({ name, edges, corners }) =>
  edges.map(([a, b]) => {
    const along = corners[a!]! ^ corners[b!]!;
    return along === 4 ? 2 : name === 'quad' || name === 'hex' ? along >> 1 : 0;
  }),
);

/** Visits both sides of each inner face: each cell, and the axis on which the other lies from it. Collective. */
export function forEachAxisLink(
  cells: CellMesh,
  visit: (cell: number, axis: number, other: number, otherAxis: number) => void,
): void {
  const shapes = cells.ghosts().extend(cells.shapeIds());
  cells.forEachFace(({ cell, cellFace, neighbour, neighbourFace }) => {
    if (neighbour < 0) return;
    const axis = FACE_AXES[shapes[cell]!]![cellFace]!;
    const otherAxis = FACE_AXES[shapes[neighbour]!]![neighbourFace]!;
    if (cell < cells.cellCount) visit(cell, axis, neighbour, otherAxis);
    if (neighbour < cells.cellCount) visit(neighbour, otherAxis, cell, axis);
  });
}

/** The mean length of each cell's edges along ξ, η and ζ. */
export function axisLengths(cells: CellMesh): Float64Array {
  const lengths = new Float64Array(3 * cells.cellCount);
  const counts = EDGE_AXES.map((axes) => [0, 1, 2].map((axis) => axes.filter((each) => each === axis).length));
  cells.forEachCell(({ index, shapeId, corners }) => {
    const { edges } = SHAPES[shapeId]!;
    for (let edge = 0; edge < edges.length; edge++) {
      let square = 0;
      for (let i = 0; i < 3; i++)
        square += (corners[3 * edges[edge]![0]! + i]! - corners[3 * edges[edge]![1]! + i]!) ** 2;
      const axis = EDGE_AXES[shapeId]![edge]!;
      lengths[3 * index + axis]! += Math.sqrt(square) / counts[shapeId]![axis]!;
    }
  });
  return lengths;
}

/** Raises an entry of `jumps` to the largest difference between two rows of values. Rounding is no difference. */
function raise(jumps: Float64Array, at: number, values: Float64Array, components: number, a: number, b: number): void {
  for (let i = 0; i < components; i++) {
    const own = values[a * components + i]!;
    const jump = Math.abs(own - values[b * components + i]!);
    if (!(jump <= 1e-12 * Math.abs(own))) jumps[at] = Math.max(jumps[at]!, jump);
  }
}

function raiseAlongEdges(jumps: Float64Array, { nodes, values, components }: NodeField): void {
  nodes.cells.shapeIds().forEach((shape, cell) => {
    const { edges } = SHAPES[shape]!;
    for (let edge = 0, first = nodes.cellStarts[cell]!; edge < edges.length; edge++) {
      const from = nodes.cellNodes[first + edges[edge]![0]!]!;
      raise(
        jumps,
        3 * cell + EDGE_AXES[shape]![edge]!,
        values,
        components,
        from,
        nodes.cellNodes[first + edges[edge]![1]!]!,
      );
    }
  });
}

/**
 * The sensor of van der Vegt and van der Ven (1998), three values for each cell: along ξ, η and ζ, the square of the
 * cell's length times the largest difference to a neighbour in that direction. Components count as they are, so scale
 * them first. A field on nodes goes by its differences along the cell's edges. A triangle's value stands at ξ. Collective.
 */
export function directionalIndicator(field: Field): Float64Array {
  checkField(field);
  const cells = cellsOf(field);
  const other = cells.mesh.schemes.find(({ shape }) => !['quad', 'triangle', 'hex', 'prism'].includes(shape.name));
  if (other !== undefined)
    throw new InputError(
      `Directional splits need quads, triangles, hexes or prisms, but this mesh has ${other.shape.name}s.`,
    );
  const jumps = new Float64Array(3 * cells.cellCount);
  if (field.nodes !== undefined) raiseAlongEdges(jumps, field);
  else {
    const values = cells.ghosts().extend(field.values);
    forEachAxisLink(cells, (cell, axis, across) =>
      raise(jumps, 3 * cell + axis, values, field.components, cell, across),
    );
  }
  return axisLengths(cells).map((length, at) => (length * jumps[at]!) ** 2);
}
