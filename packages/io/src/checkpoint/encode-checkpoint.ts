import {
  isDirectional,
  markersEvery,
  shareOf,
  type CellMesh,
  type CoarseMesh,
  type TransitionMesh,
} from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { bytesOf, coalesced, utf8 } from '../write/chunks.js';
import { gatherJson, inStep } from '../write/collectives.js';
import { checkFields, typeOf, type CheckedField } from '../write/field-values.js';
import type { FieldValues, FilePart, MeshWriter } from '../write/mesh-writer.js';
import {
  MAX_HEADER_BYTES,
  PLAIN_VERSION,
  PREAMBLE_BYTES,
  SIGNATURE,
  VERSION,
  type FieldEntry,
  type Header,
} from './header.js';
import { checksumAt, layOut, type Block, type Extent, type Run } from './layout.js';
import { encodeLevels, LEAVES_PER_BLOCK } from './level-blocks.js';
import { encodeMeshBlock } from './mesh-block.js';
import { ownedRuns } from './node-runs.js';

/** What a checkpoint holds beside the mesh and the forest. */
export interface CheckpointContents {
  /** All ranks must pass the same names. */
  readonly fields?: readonly FieldValues[] | undefined;
  /** Any JSON value, such as the time and the step. That of rank 0 is kept. */
  readonly state?: unknown;
}

/** Refuses what JSON would silently turn into something else. */
function keepExactly(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const isObject = typeof value === 'object' && value !== null;
  const lost =
    (typeof value === 'number' && !Number.isFinite(value)) ||
    ['bigint', 'function', 'symbol'].includes(typeof value) ||
    (isObject && (ArrayBuffer.isView(value) || value instanceof Map || value instanceof Set));
  if (!lost) return value;
  const what = typeof value === 'number' ? value : `a ${isObject ? value.constructor.name : typeof value}`;
  throw new InputError(
    `The state holds ${what} at "${key}", which JSON cannot. Use plain values, and fields for arrays.`,
  );
}

function encodeHeader(header: Header): Uint8Array {
  let text: Uint8Array;
  try {
    text = utf8(JSON.stringify(header, keepExactly));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError('The state contains itself, or is nested too deeply. Use plain values.', { cause: error });
  }
  if (text.length > MAX_HEADER_BYTES) throw new InputError('The state takes more than 64 MiB. Put arrays in fields.');
  const bytes = new Uint8Array(PREAMBLE_BYTES + text.length);
  bytes.set(Array.from(SIGNATURE, (char) => char.charCodeAt(0)));
  const version = header.fields.some(({ space }) => space !== undefined) ? VERSION : PLAIN_VERSION;
  bytes.set(bytesOf(Uint32Array.of(version, text.length)), SIGNATURE.length);
  bytes.set(text, PREAMBLE_BYTES);
  return bytes;
}

/** Rank 0 stores a whole mesh. Of a partitioned one, each rank stores the trees of which it is the lowest owner. */
function ownMeshBlock(mesh: CoarseMesh, rank: number): { block: Uint8Array; trees: number } | undefined {
  if (mesh.treeOffsets === undefined && rank > 0) return undefined;
  const share = mesh.treeOffsets === undefined ? { ...mesh.data, firstTree: 0 } : shareOf(mesh);
  const schemeOfTree = share.shapes.map((_, tree) => mesh.schemes.indexOf(mesh.schemeOf(share.firstTree + tree)));
  return { block: encodeMeshBlock({ ...share, schemeOfTree }), trees: schemeOfTree.length };
}

type StoredField = Omit<CheckedField, 'on'> & Pick<FieldEntry, 'on'>;

/** A field of any order is stored as three: its means, each cell's order and number of coefficients, and those. */
function storedParts(field: CheckedField): StoredField[] {
  const { polynomials, components } = field;
  if (polynomials === undefined) return [field];
  const { sizes, values } = polynomials.coefficients();
  const pairs = new Uint16Array(2 * sizes.length).map((_, i) => (i % 2 === 0 ? polynomials.orders : sizes)[i >> 1]!);
  return [
    field,
    { name: '', on: 'cells', components: 2, values: pairs },
    { name: '', on: 'coefficients', components, values },
  ];
}

/** The rows of a field that this rank stores, for each of its runs. */
function ownRows({ nodes, values, components }: StoredField): { local: number; count: number }[] {
  return nodes === undefined ? [{ local: 0, count: values.length / components }] : ownedRuns(nodes);
}

/** A directional mesh is stored as two fields before the user's: each leaf's number of cells, and each cell's box. */
function boxFields(cells: CellMesh): CheckedField[] {
  if (!isDirectional(cells)) return [];
  return [
    { name: '', on: 'leaves', components: 1, values: cells.leafCells.counts() },
    { name: '', on: 'cells', components: 4, values: cells.leafCells.boxes },
  ];
}

function sealed<T extends Pick<Extent, 'at'>>(blocks: Iterable<T>, contentOf: (block: T) => Uint8Array): FilePart {
  function* chunks(): Generator<Uint8Array> {
    for (const block of blocks) {
      const content = contentOf(block);
      yield content;
      yield bytesOf(Uint32Array.of(checksumAt(block.at, content)));
    }
  }
  return { shares: coalesced(chunks()) };
}

/** The parts of a checkpoint. Collective. */
export function encodeCheckpoint(cells: CellMesh, contents: CheckpointContents): FilePart[] {
  const { forest, mesh, communicator } = cells;
  const { rank } = communicator;
  const fields = [...boxFields(cells), ...checkFields(cells, contents.fields)].flatMap(storedParts);
  const rows = fields.map(ownRows);
  const ownMesh = ownMeshBlock(mesh, rank);
  const reports = gatherJson(communicator, {
    mesh: ownMesh === undefined ? [] : [{ bytes: ownMesh.block.length, trees: ownMesh.trees }],
    leaves: forest.leafCount,
    runs: rows.map((runs) => runs.map(({ count }) => count)),
  });
  const header: Header = {
    schemes: mesh.schemes.map(({ name }) => name),
    geometry: mesh.geometry === undefined ? null : (mesh.geometry.description ?? 'custom'),
    partitionedMesh: mesh.treeOffsets !== undefined,
    mesh: reports.flatMap((report) => report.mesh),
    leaves: reports.map(({ leaves }) => leaves),
    transition: (cells as Partial<TransitionMesh>).scheme?.name ?? null,
    ...(isDirectional(cells) && { directional: true }),
    fields: fields.map(({ name, values, components, on, nodes, polynomials }, field) => ({
      name,
      type: typeOf(values)!,
      components,
      on: nodes?.use === 'file' ? 'points' : on,
      ...(polynomials && { space: polynomials.kind }),
      order: nodes?.order ?? 0,
      runs: rows[field]!.map((_, run) => reports.map(({ runs }) => runs[field]![run]!)),
    })),
    state: contents.state,
  };
  const head = inStep(communicator, () => (rank === 0 ? encodeHeader(header) : undefined));
  const layout = layOut(header);
  const markers = markersEvery(forest, LEAVES_PER_BLOCK);
  /** `contentOf` gets a block's items as this rank counts them. */
  const part = (run: Run, contentOf: (from: number, to: number) => Uint8Array): FilePart => {
    const start = run.offsets[rank]!;
    const blocks = run.blocks(start, run.offsets[rank + 1]!);
    return sealed(blocks, ({ first, count }: Block) => contentOf(first - start, first - start + count));
  };
  return [
    sealed(head === undefined ? [] : [{ at: 0 }], () => head!),
    sealed(ownMesh === undefined ? [] : [layout.mesh[rank]!], () => ownMesh!.block),
    part(layout.levels, (from, to) =>
      encodeLevels(markers[from / LEAVES_PER_BLOCK]!, forest.levels.subarray(from, to)),
    ),
    ...fields.flatMap(({ values, components }, field) =>
      rows[field]!.map(({ local }, run) =>
        part(layout.fields[field]![run]!, (from, to) =>
          bytesOf(values.subarray((local + from) * components, (local + to) * components)),
        ),
      ),
    ),
  ];
}

/** A checkpoint as one of the formats of a mesh. */
export const checkpointWriter: MeshWriter = {
  name: 'coppice',
  extensions: ['.coppice'],
  holdsHangingNodes: true,
  holdsPolynomials: true,
  encode: encodeCheckpoint,
};
