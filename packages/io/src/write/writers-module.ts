import { ContainerModule } from 'inversify';
import { MESH_WRITER, type MeshWriter } from './mesh-writer.js';
import { vtuWriter } from './vtk/vtu.js';

const WRITERS = [vtuWriter];

/** Binds a writer for each standard mesh format. */
export const meshWritersModule: ContainerModule = new ContainerModule(({ bind }) => {
  for (const writer of WRITERS) bind<MeshWriter>(MESH_WRITER).toConstantValue(writer);
});
