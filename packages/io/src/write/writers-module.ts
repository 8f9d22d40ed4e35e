import { ContainerModule } from 'inversify';
import { checkpointWriter } from '../checkpoint/encode-checkpoint.js';
import { DATABASE_WRITERS } from '../databases/formats.js';
import { abaqusWriter } from './abaqus.js';
import { msh2Writer } from './gmsh/version2.js';
import { mshWriter } from './gmsh/version4.js';
import { jsonWriter } from './json.js';
import { meditWriter } from './medit.js';
import { MESH_WRITER, type MeshWriter } from './mesh-writer.js';
import { su2Writer } from './su2.js';
import { vtkWriter } from './vtk/legacy.js';
import { vtuWriter } from './vtk/vtu.js';

const WRITERS = [
  vtuWriter,
  vtkWriter,
  msh2Writer,
  mshWriter,
  abaqusWriter,
  su2Writer,
  meditWriter,
  ...DATABASE_WRITERS,
  jsonWriter,
  checkpointWriter,
];

/** Binds a writer for each standard mesh format. */
export const meshWritersModule: ContainerModule = new ContainerModule(({ bind }) => {
  for (const writer of WRITERS) bind<MeshWriter>(MESH_WRITER).toConstantValue(writer);
});
