import { dimensionOf, isRegion, type GroupData, type MeshData } from '@coppice/kernel';
import { InputError, shapeNamed, SHAPES } from '@coppice/scheme';
import { addCell } from '../engine/engine.js';
import { WorkMesh } from '../engine/work-mesh.js';

/** The dimension of a mesh's metric: 2 if it lies in a plane of constant z, and otherwise 3. */
export function metricDimension(data: MeshData): 2 | 3 {
  const { vertices, cellVertices } = data;
  const z = vertices[3 * cellVertices[0]! + 2];
  return dimensionOf(data) === 2 && cellVertices.every((vertex) => vertices[3 * vertex + 2] === z) ? 2 : 3;
}

/** Calls `visit` with the vertices of each member of a group that is no region. */
export function forEachMember(group: GroupData, visit: (vertices: Int32Array, member: number) => void): void {
  for (let at = 0, member = 0; at < group.members.length; member++)
    visit(group.members.subarray(at, (at += group.sizes?.[member] ?? group.dimension + 1)), member);
}

/** A `MeshData` in two parts: the simplices that may change, in a `WorkMesh`, and the cells that are kept. */
export class Model {
  readonly source: string;
  readonly mesh: WorkMesh;
  readonly groups: readonly GroupData[];
  /** The shape id of the simplices. */
  readonly shape: number;
  /** By cell of the input: where its corners start. */
  readonly starts: Int32Array;
  /** By cell of the input: its simplex, or -1 if it is kept. */
  readonly simplexOf: Int32Array;
  /** By simplex: its cell of the input, and whether its first two corners were exchanged. */
  readonly cellOf: Int32Array;
  readonly turned: Uint8Array;
  readonly kept: number[] = [];
  /** By vertex of the input: whether the result has it, at the same place. */
  readonly pinned: Uint8Array;

  constructor(
    readonly data: MeshData,
    readonly keep: readonly string[],
  ) {
    const { shapes, vertices } = data;
    const source = (this.source = data.source ?? 'mesh');
    const groups = (this.groups = data.groups ?? []);
    const top = dimensionOf(data);
    this.shape = shapeNamed(top === 3 ? 'tet' : 'triangle').id;
    this.starts = new Int32Array(shapes.length + 1);
    shapes.forEach((shape, cell) => (this.starts[cell + 1] = this.starts[cell]! + SHAPES[shape]!.corners.length));

    const missing = keep.find((name) => !groups.some((group) => group.name === name));
    if (missing !== undefined) {
      const names = [...new Set(groups.map(({ name }) => name))].join(', ');
      throw new InputError(
        `${source}: there is no group "${missing}" to keep. ${names ? `Use one of: ${names}` : 'It has none'}.`,
      );
    }
    const simplexOf = (this.simplexOf = Int32Array.from(shapes, (shape) => (shape === this.shape ? 0 : -1)));
    for (const group of groups)
      if (isRegion(group, top) && keep.includes(group.name)) for (const cell of group.members) simplexOf[cell] = -1;
    this.cellOf = simplexOf.map((_, cell) => cell).filter((cell) => simplexOf[cell] === 0);
    if (this.cellOf.length === 0)
      throw new InputError(
        `${source}: it has no ${top === 3 ? 'tets' : 'triangles'} that may change, and only those can be remeshed. ` +
          'Cut its cells into simplices, or keep fewer.',
      );

    const dimension = metricDimension(data);
    const points = vertices.filter((_, at) => at % 3 < dimension);
    const mesh = (this.mesh = new WorkMesh(dimension, top, points, this.cellOf.length));
    this.pinned = new Uint8Array(mesh.vertexCount);
    this.turned = new Uint8Array(this.cellOf.length);
    const corners = new Int32Array(top + 1);
    this.cellOf.forEach((cell, simplex) => {
      for (let i = 0; i <= top; i++) corners[i] = data.cellVertices[this.starts[cell]! + i]!;
      const first = corners[0];
      if (!addCell(mesh, corners))
        throw new InputError(`${source}: cell ${this.cellLabel(simplex)} is flat. Mend the mesh before remeshing it.`);
      this.turned[simplex] = corners[0] === first ? 0 : 1;
      simplexOf[cell] = simplex;
    });
    simplexOf.forEach((simplex, cell) => {
      if (simplex >= 0) return;
      this.kept.push(cell);
      this.freeze(this.cornersOf(cell));
    });
  }

  cornersOf(cell: number): Int32Array {
    return this.data.cellVertices.subarray(this.starts[cell]!, this.starts[cell + 1]!);
  }

  cellLabel(simplex: number): number {
    return this.data.cellLabels?.[this.cellOf[simplex]!] ?? this.cellOf[simplex]!;
  }

  /** Holds some vertices and all edges between them, and so the faces too. It must come before other edges are added. */
  freeze(vertices: ArrayLike<number>): void {
    const { cells, layers, freedom } = this.mesh;
    for (let i = 0; i < vertices.length; i++) {
      const a = vertices[i]!;
      this.pinned[a] = 1;
      freedom[a] = 0;
      for (let j = 0; j < i; j++) {
        const b = vertices[j]!;
        if (a !== b && cells.withEdge(a, b) >= 0 && layers[1]!.withEdge(a, b) < 0) layers[1]!.add([a, b]);
      }
    }
  }

  /** Calls `visit` with each face at a vertex that only one simplex has. */
  forEachOpenFace(vertex: number, visit: (face: Int32Array) => void): void {
    const { cells } = this.mesh;
    for (let at = cells.first[vertex]!; at >= 0; at = cells.next[at]!) {
      const corners = cells.cornersOf(at >> cells.shift);
      for (const opposite of corners) {
        if (opposite === vertex) continue;
        const face = corners.filter((corner) => corner !== opposite);
        if (cells.find(face, face.length, cells.find(face)) < 0) visit(face);
      }
    }
  }
}
