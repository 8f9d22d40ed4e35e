import { existsSync } from 'node:fs';
import { Scanner } from '../read/bytes/scanner.js';
import { childrenNamed, parseXml, XML_STOPS } from '../read/vtk/xml.js';
import type { TimeStep } from '../write/vtk/pvd.js';
import { readMeshFile } from './read-mesh-data.js';

/** The steps that a PVD file lists; none if there is no such file. */
export async function readCollection(path: string): Promise<TimeStep[]> {
  if (!existsSync(path)) return [];
  const root = parseXml(new Scanner(await readMeshFile(path), { stops: XML_STOPS }));
  const collection = childrenNamed(childrenNamed(root, 'VTKFile')[0], 'Collection')[0];
  return childrenNamed(collection, 'DataSet').map(({ attributes }) => ({
    time: Number(attributes.get('timestep')),
    file: attributes.get('file') ?? '',
  }));
}
