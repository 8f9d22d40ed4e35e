import { IntList, type GroupData, type MeshData } from '@coppice/kernel';
import { cornerSet, InputError, shapeNamed, type Shape } from '@coppice/scheme';
import { cellFaces, isCyclic, rowOf, type Patch, type PolyMesh, type Rows, type Zone } from './poly-mesh.js';
import { ROUND } from './reference-shapes.js';
import type { Section } from './section.js';

const [LINE, TRIANGLE, QUAD] = [shapeNamed('line'), shapeNamed('triangle'), shapeNamed('quad')];

/** By a cell's faces: 8 for each triangle, and 1 for each quad. */
const SOLIDS = new Map([
  [8 * 4, shapeNamed('tet')],
  [8 * 4 + 1, shapeNamed('pyramid')],
  [8 * 2 + 3, shapeNamed('prism')],
  [6, shapeNamed('hex')],
]);
const FACE_MASKS = new Map(Array.from(SOLIDS.values(), (shape) => [shape, shape.faces.map(cornerSet)]));

/** Finds the shapes of cells, and their corners in our order. */
class ShapeFinder {
  readonly corners = new Int32Array(8);
  readonly facesOfCell: Rows;

  constructor(
    private readonly mesh: PolyMesh,
    private readonly section: Section,
  ) {
    this.facesOfCell = cellFaces(mesh);
  }

  /** Undefined for any other polyhedron. */
  find(cell: number): Shape | undefined {
    const own = rowOf(this.facesOfCell, cell);
    if (this.section.dimension === 3) return this.solid(own);
    const { capOf, vertexOf, dimension } = this.section;
    const cap = rowOf(
      this.mesh.faces,
      own.find((face) => capOf[face] === 0)!,
    );
    const vertices = [...new Set(cap.map((point) => vertexOf[point]!))];
    const shape = [LINE, TRIANGLE, QUAD][vertices.length - 2];
    if (shape?.dimension !== dimension || own.length > vertices.length + 2 * (3 - dimension)) return undefined;
    vertices.forEach((vertex, i) => (this.corners[shape === QUAD ? ROUND[i]! : i] = vertex));
    return shape;
  }

  /** The corners are those of a base, and then the far ends of the edges that leave it. */
  private solid(own: Int32Array): Shape | undefined {
    const { corners } = this;
    const { starts, items } = this.mesh.faces;
    let code = 0;
    for (const face of own) code += [8, 1][starts[face + 1]! - starts[face]! - 3] ?? 64;
    const shape = own.length > 6 ? undefined : SOLIDS.get(code);
    if (shape === undefined) return undefined;
    const size = shape.name === 'tet' || shape.name === 'prism' ? 3 : 4;
    const base = starts[own.find((face) => starts[face + 1]! - starts[face]! === size)!]!;
    corners.fill(-1);
    for (let i = 0; i < size; i++) corners[size === 4 ? ROUND[i]! : i] = items[base + i]!;
    const count = shape.corners.length;
    for (const face of own) {
      for (let to = starts[face + 1]!, at = starts[face]!, before = to - 1; at < to; before = at++) {
        const a = corners.indexOf(items[before]!);
        const b = corners.indexOf(items[at]!);
        if (a >= 0 && a < size && b < 0) corners[Math.min(size + a, count - 1)] = items[at]!;
        else if (b >= 0 && b < size && a < 0) corners[Math.min(size + b, count - 1)] = items[before]!;
      }
    }
    let found = 0;
    for (const face of own) {
      let mask = 0;
      for (let at = starts[face]!; at < starts[face + 1]!; at++) mask |= 1 << corners.indexOf(items[at]!);
      found |= 1 << FACE_MASKS.get(shape)!.indexOf(mask);
    }
    return found === (1 << own.length) - 1 ? shape : undefined;
  }
}

/** The section's vertices on a face, each once. */
const verticesOn = (mesh: PolyMesh, { vertexOf }: Section, face: number): number[] => [
  ...new Set(rowOf(mesh.faces, face).map((point) => vertexOf[point]!)),
];

/** Each face is given by its vertices. */
export function groupOfFaces(name: string, meshDimension: number, faces: readonly (readonly number[])[]): GroupData {
  const sizes = meshDimension === 3 ? { sizes: Uint8Array.from(faces, ({ length }) => length) } : {};
  return { name, dimension: meshDimension - 1, members: Int32Array.from(faces.flat()), ...sizes };
}

function faceGroup(name: string, faces: Iterable<number>, mesh: PolyMesh, section: Section): GroupData {
  const lists = [...faces].filter((face) => section.capOf[face]! < 0).map((face) => verticesOn(mesh, section, face));
  return groupOfFaces(name, section.dimension, lists);
}

export const facesOf = ({ start, count }: Patch): Int32Array => new Int32Array(count).map((_, i) => start + i);

function groupsOf(mesh: PolyMesh, zones: readonly Zone[], section: Section): GroupData[] {
  const ofZones = zones.map(({ name, kind, members }): GroupData => {
    if (kind === 'face') return faceGroup(name, members, mesh, section);
    if (kind === 'cell') return { name, dimension: section.dimension, members };
    const vertices = new Set(members.map((point) => section.vertexOf[point]!).filter((vertex) => vertex >= 0));
    return { name, dimension: 0, members: Int32Array.from(vertices) };
  });
  const ofPatches = mesh.patches.map((patch) => faceGroup(patch.name, facesOf(patch), mesh, section));
  return [...ofPatches, ...ofZones].filter(({ members }) => members.length > 0);
}

/** Face i of a cyclic patch meets face i of its neighbour. They start at the same point, and go round opposite ways. */
function periodicMaps(mesh: PolyMesh, { vertexOf }: Section, source: string): Int32Array[] {
  return mesh.patches.flatMap((patch, place) => {
    if (!isCyclic(patch) || patch.count === 0) return [];
    const refuse = (cause: string, remedy: string): never => {
      throw new InputError(`${source}: the cyclic patch ${patch.name} ${cause}. ${remedy}.`);
    };
    const other = mesh.patches.find(({ name }) => name === patch.neighbourPatch);
    if (other === undefined) return refuse('has no neighbourPatch', 'Name it, or run foamUpgradeCyclics');
    if (mesh.patches.indexOf(other) < place) return [];
    const mismatch = (): never =>
      refuse(`does not match ${other.name} face by face`, 'Order them with createPatch, or use cyclicAMI');
    if (other.count !== patch.count) mismatch();
    const images = new Map<number, number>();
    for (let i = 0; i < patch.count; i++) {
      const [own, met] = [rowOf(mesh.faces, patch.start + i), rowOf(mesh.faces, other.start + i)];
      if (own.length !== met.length) mismatch();
      // The two sides of a baffle have the same points, so the trees are neighbours already.
      if (own.every((point) => met.includes(point))) continue;
      own.forEach((point, k) => {
        const [vertex, image] = [vertexOf[point]!, vertexOf[met.at(-k)!]!];
        if ((images.get(vertex) ?? image) !== image) mismatch();
        images.set(vertex, image);
      });
    }
    return images.size === 0 ? [] : [Int32Array.from([...images].flat())];
  });
}

function polyhedraError(mesh: PolyMesh, finder: ShapeFinder, cells: Int32Array, source: string, cause?: string): Error {
  const faces = rowOf(finder.facesOfCell, cells[0]!);
  const points = new Set(Array.from(faces, (face) => [...rowOf(mesh.faces, face)]).flat());
  const count = `${cells.length.toLocaleString('en')} of its ${mesh.cellCount.toLocaleString('en')} cells`;
  const fault = `${count} are polyhedra other than hexes, prisms, pyramids and tets: cell ${cells[0]} has ${faces.length} faces and ${points.size} points`;
  const twice = mesh.patches.find(({ type }) => type === 'cyclicACMI');
  const origin =
    cause ??
    (twice === undefined
      ? 'Such cells come from snappyHexMesh, refineMesh, polyDualMesh, merged patches and collapsed edges. Start from the mesh before that step'
      : `The cyclicACMI patch ${twice.name} lists each of its faces twice. Refine the mesh before createBaffles`);
  return new InputError(`${source}: ${fault}. ${origin}.`);
}

/** The cells as trees, with patches and zones as groups. `cause` explains other polyhedra, if the caller knows. */
export function rootsOf(
  mesh: PolyMesh,
  zones: readonly Zone[],
  section: Section,
  source: string,
  cause?: string,
): MeshData {
  const finder = new ShapeFinder(mesh, section);
  const shapes = new Uint8Array(mesh.cellCount);
  const [cellVertices, others] = [new IntList(8 * mesh.cellCount), new IntList()];
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const shape = finder.find(cell);
    if (shape === undefined) others.push(cell);
    shapes[cell] = shape?.id ?? 0;
    for (let i = 0; i < (shape?.corners.length ?? 0); i++) cellVertices.push(finder.corners[i]!);
  }
  if (others.length > 0) throw polyhedraError(mesh, finder, others.view(), source, cause);
  const periodic = periodicMaps(mesh, section, source);
  return {
    source,
    vertices: section.vertices,
    shapes,
    cellVertices: cellVertices.view().slice(),
    groups: groupsOf(mesh, zones, section),
    ...(periodic.length > 0 && { periodic }),
  };
}
