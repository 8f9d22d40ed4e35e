// Exodus II, XDMF and CGNS. Only their names and signatures are here: their code, and HDF5, load when a file needs them.
import { InputError } from '@coppice/scheme';
import { extensionOf, indexOfText, latin1, withPlainEncoding } from '../read/bytes/text.js';
import type { MeshFile, MeshReader } from '../read/mesh-reader.js';
import type { MeshWriter } from '../write/mesh-writer.js';

let code: typeof import('./index.js') | undefined;

function loaded(): NonNullable<typeof code> {
  if (code !== undefined) return code;
  throw new InputError('Exodus II, XDMF and CGNS load on demand. Await loadFormat with the file or the format first.');
}

const EXODUS = { name: 'exo', extensions: ['.exo', '.e', '.g', '.ex2', '.exii', '.gen'] };
export const XDMF = { name: 'xdmf', extensions: ['.xdmf', '.xmf', '.xdmf2', '.xdmf3', '.xmf2', '.xmf3'] };
const CGNS = { name: 'cgns', extensions: ['.cgns'] };

/** A block of the user's may come before the signature. */
export const isHdf5 = (head: string): boolean =>
  [0, 512, 1024, 2048, 4096].some((at) => head.startsWith('\x89HDF\r\n\x1a\n', at));
export const isClassicNetCdf = (head: string): boolean =>
  ['\x01', '\x02', '\x05'].some((v) => head.startsWith(`CDF${v}`));
const isXdmf = (head: string): boolean => /^\s*</.test(head) && /<Xdmf[\s>]/.test(head);

export const DATABASE_READERS: readonly MeshReader[] = [
  {
    ...EXODUS,
    name: 'Exodus II',
    recognizes: (head) => isClassicNetCdf(head) || isHdf5(head),
    read: (file) => loaded().readDatabase(file),
  },
  { ...XDMF, name: 'XDMF', recognizes: isXdmf, read: (file) => loaded().readXdmf(file) },
  { ...CGNS, name: 'CGNS', recognizes: isHdf5, read: (file) => loaded().readDatabase(file) },
];

export const DATABASE_WRITERS: readonly MeshWriter[] = [
  { ...EXODUS, holdsHangingNodes: false, encode: (cells, options) => loaded().encodeExodus(cells, options) },
  {
    ...XDMF,
    holdsHangingNodes: false,
    encode: (cells, options) => loaded().encodeXdmf(cells, options),
    encodeFiles: (cells, options, stem) => loaded().encodeXdmfFiles(cells, options, stem),
    companions: ['_facets.xdmf', '_edges.xdmf', '_vertices.xdmf'],
  },
  { ...CGNS, holdsHangingNodes: false, encode: (cells, options) => loaded().encodeCgns(cells, options) },
];

const formatNamed = (name: string): object | undefined =>
  [EXODUS, XDMF, CGNS].find(({ extensions }) => extensions.includes(name.toLowerCase().replace(/^\.?/, '.')));

function needsOf(wanted: string | MeshFile): 'nothing' | 'code' | 'hdf5' {
  if (typeof wanted === 'string')
    return !formatNamed(wanted) ? 'nothing' : formatNamed(wanted) === EXODUS ? 'code' : 'hdf5';
  const { bytes } = withPlainEncoding(wanted);
  const head = latin1(bytes.subarray(0, 65536));
  if (isHdf5(head)) return 'hdf5';
  if (isXdmf(head)) return ['HDF', 'hdf', 'include'].some((word) => indexOfText(bytes, word, 0) >= 0) ? 'hdf5' : 'code';
  return isClassicNetCdf(head) || formatNamed(extensionOf(wanted.name)) ? 'code' : 'nothing';
}

/**
 * Loads what `parseMesh` needs for this file, or `encodeMesh` for the format of this name. Only Exodus II, XDMF and CGNS
 * need anything. `readMesh` and `writeMesh` call it themselves.
 */
export async function loadFormat(wanted: string | MeshFile): Promise<void> {
  const needs = needsOf(wanted);
  if (needs === 'nothing') return;
  code ??= await import('./index.js');
  if (needs === 'hdf5') await code.loadHdf5();
}
