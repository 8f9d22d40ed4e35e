import { ContainerModule } from 'inversify';
import { checkpointReader } from '../checkpoint/checkpoint-file.js';
import { DATABASE_READERS } from '../databases/formats.js';
import { abaqusReader } from './abaqus/abaqus.js';
import { gmshReader } from './gmsh/gmsh.js';
import { jsonReader } from './json.js';
import { meditReader } from './medit.js';
import { MESH_READER, type MeshReader } from './mesh-reader.js';
import { stlReader } from './stl.js';
import { su2Reader } from './su2.js';
import { tetgenReader } from './tetgen.js';
import { vtkReader } from './vtk/legacy.js';
import { vtuReader } from './vtk/vtu.js';

const READERS = [
  gmshReader,
  abaqusReader,
  vtkReader,
  vtuReader,
  meditReader,
  su2Reader,
  tetgenReader,
  stlReader,
  ...DATABASE_READERS,
  jsonReader,
  checkpointReader,
];

/** Binds a reader for each standard mesh format. */
export const meshReadersModule: ContainerModule = new ContainerModule(({ bind }) => {
  for (const reader of READERS) bind<MeshReader>(MESH_READER).toConstantValue(reader);
});
