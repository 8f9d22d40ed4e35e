import { encodeSol, readSol, type FilePart, type MeshFile } from '@coppice/io';
import type { NodeField } from '@coppice/facade';
import type { DataArray, MeshData } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { counted } from '../words.js';
import type { Result } from './result.js';

export const isSolName = (path: string): boolean => /\.solb?(\.gz)?$/i.test(path);

/** The arrays of a `.sol` file, which has a row for each vertex of the mesh, in the order of its file. */
export function solArrays(file: MeshFile, mesh: MeshData): DataArray[] {
  const arrays = readSol(file);
  const [rows, count] = [arrays[0]!.values.length / arrays[0]!.components, mesh.vertices.length / 3];
  if (rows === count) return arrays;
  throw new InputError(
    `${file.name} has values for ${counted(rows)} vertices, but ${mesh.source ?? 'the mesh'} has ${counted(count)}. Give the file that was made for this mesh.`,
  );
}

export function readSolResult(file: MeshFile, mesh: MeshData): Result {
  const { vertices, vertexLabels } = mesh;
  const points = { vertices, ...(vertexLabels && { vertexLabels }), pointData: solArrays(file, mesh) };
  return {
    path: file.name,
    format: 'sol',
    data: { ...points, shapes: new Uint8Array(), cellVertices: new Int32Array() },
  };
}

/** The parts of a `.sol` file for the mesh that the Medit writer makes of the same cells. Collective. */
export function encodeSolFields(fields: readonly NodeField[]): FilePart[] {
  const { nodes } = fields[0]!;
  const { mesh, communicator } = nodes.cells;
  const isOff = mesh.dimension === 3 || nodes.coordinates().some((value, at) => at % 3 === 2 && value !== 0);
  const needs = Number(isOff || fields.some(({ components }) => components > 4));
  const dimension = 2 + communicator.allReduce(Float64Array.of(needs), 'max')[0]!;
  return encodeSol(dimension, fields, nodes.ownedCount, nodes.globalCount);
}
