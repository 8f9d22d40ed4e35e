import type { MeshData } from '@coppice/kernel';
import { latin1 } from '../read/bytes/text.js';
import type { MeshFile } from '../read/mesh-reader.js';
import { readCgns } from './cgns/read-cgns.js';
import { readExodus } from './exodus/read-exodus.js';
import { isClassicNetCdf, isHdf5 } from './formats.js';
import { ModelBuilder } from './model-builder.js';
import { ClassicNetCdf } from './netcdf/classic.js';
import { NetCdf4 } from './netcdf/netcdf.js';

/** Other formats in HDF5, by a group at their root. */
const OTHERS: readonly (readonly [group: string, what: string, remedy: string])[] = [
  ['ENS_MAA', 'a MED file', 'Convert it with "meshio convert FILE.med FILE.vtu", or export UNV or CGNS from Salome'],
  ['meshes', "a file in Fluent's CFF format", 'Export it from Fluent as CGNS'],
  ['tstt', 'a MOAB file', 'Convert it with "mbconvert FILE.h5m FILE.exo"'],
  ['VTKHDF', 'a VTKHDF file', 'Save it from ParaView as .vtu'],
];

/** Reads a NetCDF or HDF5 file as what it holds: Exodus II or CGNS. */
export function readDatabase(file: MeshFile): MeshData {
  return ModelBuilder.build(file, (model) => {
    const head = latin1(file.bytes.subarray(0, 8192));
    if (isClassicNetCdf(head)) return readExodus(new ClassicNetCdf(file), model);
    if (!isHdf5(head))
      model.fail('the file starts like neither NetCDF nor HDF5', 'Copy it again as a binary file, or export it again');
    const hdf5 = model.open(file);
    const names = hdf5.namesIn('/');
    if (names.includes('num_nodes')) return readExodus(new NetCdf4(hdf5), model);
    if ([' format', 'CGNSLibraryVersion', 'Base'].some((name) => names.includes(name))) return readCgns(hdf5, model);
    const other = OTHERS.find(([group]) => names.includes(group));
    if (other !== undefined) model.fail(`this is ${other[1]}, which cannot be read as a mesh`, other[2]);
    return model.fail(
      'this HDF5 file holds neither Exodus II nor CGNS',
      'If it is the heavy data of an XDMF file, name that file. Otherwise convert it to Gmsh or VTU',
    );
  });
}
