// How the nodes of a CGNS tree lie in HDF5.
import { bytesOf } from '../../write/chunks.js';
import type { Hdf5Object } from '../hdf5/encode-hdf5.js';
import { characters, type SharedArray } from '../shared-array.js';

const DATA_TYPES = { char: 'C1', int32: 'I4', float32: 'R4', float64: 'R8' };

export function nodeObjects(path: string, label: string, array?: SharedArray): Hdf5Object[] {
  const [name, type] = [path.slice(path.lastIndexOf('/') + 1), array ? DATA_TYPES[array.type] : 'MT'];
  const group: Hdf5Object = { path, attributes: { name: [name, 33], label: [label, 33], type: [type, 3], flags: 1 } };
  return array ? [group, { path: `${path}/ data`, array }] : [group];
}

/** What a file of that version of CGNS starts with. */
export const rootObjects = (version: number): Hdf5Object[] => [
  { path: '/', attributes: { name: ['HDF5 MotherNode', 33], label: ['Root Node of HDF5 File', 33], type: ['MT', 3] } },
  { path: '/ format', array: characters('IEEE_LITTLE_32\0') },
  { path: '/ hdf5version', array: characters('HDF5 Version 1.8'.padEnd(33, '\0')) },
  ...nodeObjects('/CGNSLibraryVersion', 'CGNSLibraryVersion_t', {
    type: 'float32',
    shape: [1],
    parts: [bytesOf(Float32Array.of(version))],
  }),
];
