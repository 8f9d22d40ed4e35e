import type { DataArray, MeshShare } from '@coppice/kernel';
import { bytesOf, utf8 } from '../write/chunks.js';
import { isCount } from './header.js';

/** A mesh or a share of one, with each tree's place in the header's list of schemes. */
export interface StoredMesh extends MeshShare {
  readonly schemeOfTree: Uint8Array;
}

type ArrayKind = Uint8ArrayConstructor | Int32ArrayConstructor | Float64ArrayConstructor;

/** A copy in which `swap` has replaced each array, in the order in which they are stored. */
function swapArrays(mesh: StoredMesh, swap: (array: unknown, kind: ArrayKind) => unknown): StoredMesh {
  const optional = (key: keyof StoredMesh, kind: ArrayKind): object =>
    mesh[key] === undefined ? {} : { [key]: swap(mesh[key], kind) };
  const data = (key: 'cellData' | 'pointData'): object | undefined =>
    mesh[key] && {
      [key]: mesh[key].map(({ name, components, values }: DataArray) => ({
        name,
        components,
        values: swap(values, Float64Array),
      })),
    };
  return {
    vertices: swap(mesh.vertices, Float64Array),
    shapes: swap(mesh.shapes, Uint8Array),
    schemeOfTree: swap(mesh.schemeOfTree, Uint8Array),
    cellVertices: swap(mesh.cellVertices, Int32Array),
    ...(mesh.oriented === true && { oriented: true }),
    ...optional('midVertices', Int32Array),
    ...(mesh.highOrder && {
      highOrder: { order: mesh.highOrder.order, vertices: swap(mesh.highOrder.vertices, Int32Array) },
    }),
    ...optional('cellLabels', Float64Array),
    ...optional('vertexLabels', Float64Array),
    ...optional('vertexNumbers', Int32Array),
    ...(mesh.groups && {
      groups: mesh.groups.map(({ name, tag, dimension, ofCells, members, sizes, oriented, owners, side, span }) => ({
        name,
        ...(tag !== undefined && { tag }),
        dimension,
        members: swap(members, Int32Array),
        ...(sizes !== undefined && { sizes: swap(sizes, Uint8Array) }),
        ...(owners !== undefined && { owners: swap(owners, Int32Array) }),
        ...(ofCells !== undefined && { ofCells }),
        ...(oriented !== undefined && { oriented }),
        ...(side !== undefined && { side }),
        ...(span !== undefined && { span }),
      })),
    }),
    ...(mesh.periodic && { periodic: mesh.periodic.map((pairs) => swap(pairs, Int32Array)) }),
    ...data('cellData'),
    ...data('pointData'),
  } as StoredMesh;
}

/** The length of an outline in JSON, that outline with a length in place of each array, and then the arrays. */
export function encodeMeshBlock(mesh: StoredMesh): Uint8Array {
  const arrays: Uint8Array[] = [];
  const outline = swapArrays(mesh, (given, Kind) => {
    const array = given instanceof Kind ? given : new Kind(given as ArrayLike<number>);
    arrays.push(bytesOf(array));
    return array.length;
  });
  const text = utf8(JSON.stringify(outline));
  const parts = [bytesOf(Uint32Array.of(text.length)), text, ...arrays];
  const block = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (block.set(part, at), at + part.length), 0);
  return block;
}

/** Undefined if the block does not have that form. */
export function decodeMeshBlock(block: Uint8Array): StoredMesh | undefined {
  try {
    let at = 4 + new DataView(block.buffer, block.byteOffset, block.length).getUint32(0, true);
    const mesh = swapArrays(JSON.parse(new TextDecoder().decode(block.subarray(4, at))), (length, Kind) => {
      if (!isCount(length) || at + length * Kind.BYTES_PER_ELEMENT > block.length)
        throw new RangeError('No such array');
      const array = new Kind(length);
      bytesOf(array).set(block.subarray(at, (at += array.byteLength)));
      return array;
    });
    const named = [...(mesh.groups ?? []), ...(mesh.cellData ?? []), ...(mesh.pointData ?? [])];
    const sound =
      mesh.schemeOfTree.length === mesh.shapes.length &&
      (mesh.highOrder === undefined || isCount(mesh.highOrder.order)) &&
      named.every(({ name }) => typeof name === 'string') &&
      (mesh.groups ?? []).every(({ dimension, sizes }) => [0, 1, 2, 3].includes(dimension) && !sizes?.includes(0));
    return sound && at === block.length ? mesh : undefined;
  } catch {
    return undefined;
  }
}
