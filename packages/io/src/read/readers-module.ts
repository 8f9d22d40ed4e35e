import { ContainerModule } from 'inversify';
import { gmshReader } from './gmsh/gmsh.js';
import { jsonReader } from './json.js';
import { MESH_READER, type MeshReader } from './mesh-reader.js';

/** Binds a reader for each standard mesh format. */
export const meshReadersModule: ContainerModule = new ContainerModule(({ bind }) => {
  for (const reader of [gmshReader, jsonReader]) bind<MeshReader>(MESH_READER).toConstantValue(reader);
});
