import type { GeometryDescription } from '@coppice/kernel';
import { unpackedHead } from '../read/bytes/gunzip.js';
import { ARRAY_TYPES, type ArrayType } from '../write/field-values.js';

// docs/checkpoints.md describes the format. A change to it needs a new VERSION, and a new sample in the tests.

export const SIGNATURE = '\x89COPPICE';

/** Whether a file is meant as a checkpoint, by its name or its first bytes. */
export const holdsCheckpoint = ({ name, bytes }: { readonly name: string; readonly bytes: Uint8Array }): boolean =>
  /\.coppice(\.gz)?$/i.test(name) ||
  String.fromCharCode(...unpackedHead(bytes).subarray(0, SIGNATURE.length)) === SIGNATURE;
export const VERSION = 3;
/** A file with no field of a higher order keeps this version, so that earlier releases read it. */
export const PLAIN_VERSION = 2;
/** The signature, the version and the length of the header. */
export const PREAMBLE_BYTES = 16;
export const MAX_HEADER_BYTES = 2 ** 26;

/** A field, in runs. Each run has a count for each rank that saved it. */
export interface FieldEntry {
  readonly name: string;
  readonly type: ArrayType;
  readonly components: number;
  /** 'points' are the nodes of `cells.points()`. Of 'coefficients', each cell has a number of its own. */
  readonly on: 'cells' | 'leaves' | 'nodes' | 'points' | 'coefficients';
  /** The kind of space of a field of any order. This entry then has its means, and the next two its orders and coefficients. */
  readonly space?: string;
  /** Of nodes; otherwise 0. */
  readonly order: number;
  /** One run of cells or leaves; or two of nodes, the independent and the hanging. */
  readonly runs: readonly (readonly number[])[];
}

/** What a checkpoint says of itself. The place and the length of every block follow from it. */
export interface Header {
  readonly schemes: readonly string[];
  /** The description of a built-in geometry, 'custom' for a function of the user's, or null. */
  readonly geometry: GeometryDescription | 'custom' | null;
  readonly partitionedMesh: boolean;
  /** The bytes and the trees of each block of the mesh. */
  readonly mesh: readonly { readonly bytes: number; readonly trees: number }[];
  /** By rank. */
  readonly leaves: readonly number[];
  readonly transition: string | null;
  /** Set if the first two fields hold the cells of a directional mesh. */
  readonly directional?: boolean;
  readonly fields: readonly FieldEntry[];
  readonly state?: unknown;
}

export const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

const isListOf = <T>(value: readonly T[], test: (item: T) => boolean): boolean =>
  Array.isArray(value) && value.every(test);

function isFieldEntry(field: FieldEntry): boolean {
  const runs = { cells: 1, leaves: 1, coefficients: 1, nodes: 2, points: 2 }[field?.on];
  return (
    typeof field?.name === 'string' &&
    Object.hasOwn(ARRAY_TYPES, field.type) &&
    isCount(field.order) &&
    isCount(field.components) &&
    field.components > 0 &&
    isListOf(field.runs, (run) => isListOf(run, isCount)) &&
    field.runs.length === runs
  );
}

/** Whether the entry of each field of any order is followed by its two parts, and no part stands alone. */
function hasWholePolynomials(fields: readonly FieldEntry[]): boolean {
  return fields.every(({ on, space, components }, i) => {
    if (on === 'coefficients') return fields[i - 2]?.space !== undefined && space === undefined;
    if (space === undefined) return true;
    const parts = fields.slice(i, i + 3).map((part) => part.on + part.components);
    return typeof space === 'string' && parts.join() === `cells${components},cells2,coefficients${components}`;
  });
}

/** Whether parsed JSON has the form of a header. */
export function isHeader(value: unknown): value is Header {
  const header = value as Header;
  return (
    isListOf(header?.schemes, (name) => typeof name === 'string') &&
    (header.geometry === 'custom' || typeof header.geometry === 'object') &&
    typeof header.partitionedMesh === 'boolean' &&
    isListOf(header.mesh, (block) => isCount(block?.bytes) && isCount(block.trees)) &&
    header.mesh.some(({ trees }) => trees > 0) &&
    isListOf(header.leaves, isCount) &&
    (header.transition === null || typeof header.transition === 'string') &&
    isListOf(header.fields, isFieldEntry) &&
    hasWholePolynomials(header.fields) &&
    (!header.directional ||
      header.fields
        .slice(0, 2)
        .map(({ on, components }) => on + components)
        .join() === 'leaves1,cells4')
  );
}
