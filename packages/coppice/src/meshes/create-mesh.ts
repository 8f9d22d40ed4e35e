import { meshDataFromJson } from '@coppice/io';
import { createCoarseMesh, type CoarseMesh, type CoarseMeshOptions, type MeshData } from '@coppice/kernel';
import type { ContainerModule, ShapeName } from '@coppice/scheme';
import { DEFAULT_SCHEMES, createContainer } from '../container.js';
import { builtInMeshData } from './built-in.js';

/** A mesh as plain lists, as in a JSON file. Corners come in their shape's order, of either handedness. */
export interface PlainMesh {
  readonly vertices: readonly (readonly number[])[];
  readonly cells: readonly { readonly shape: ShapeName; readonly vertices: readonly number[] }[];
}

/** How a mesh is made. */
export interface MeshOptions extends CoarseMeshOptions {
  /** Plugins to load beside the standard ones. */
  readonly plugins?: readonly ContainerModule[];
}

/** A coarse mesh with the standard schemes, from typed arrays, from plain lists, or by the name of a built-in one. */
export function createMesh(source: MeshData | PlainMesh | string, options: MeshOptions = {}): CoarseMesh {
  const data =
    typeof source === 'string' ? builtInMeshData(source) : 'cellVertices' in source ? source : meshDataFromJson(source);
  const schemes = [...(options.schemes ?? []), ...DEFAULT_SCHEMES];
  return createCoarseMesh(data, createContainer(options.plugins), { ...options, schemes });
}
