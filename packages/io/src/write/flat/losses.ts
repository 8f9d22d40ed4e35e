import type { CellMesh, MeshData } from '@coppice/kernel';
import { SHAPES, type Note, type NoteListener } from '@coppice/scheme';
import { loss, named, remark } from '../../notes.js';
import type { CheckedField } from '../field-values.js';
import type { WriteOptions } from '../mesh-writer.js';
import { forestColumns } from '../vtk/columns.js';
import type { FormatTraits } from './flat-mesh.js';

/** A flag for each vertex that some cell has. */
function usedVertices({ vertices, cellVertices, midVertices, highOrder }: MeshData): Uint8Array {
  const used = new Uint8Array(vertices.length / 3);
  for (const list of [cellVertices, midVertices ?? [], highOrder?.vertices ?? []])
    for (const vertex of list) if (vertex >= 0) used[vertex] = 1;
  return used;
}

/** By group: whether it is a set of vertices with one that no cell has. */
function strayFlags(data: MeshData): boolean[] {
  const { groups = [] } = data;
  const used = groups.some(({ dimension }) => dimension === 0) ? usedVertices(data) : [];
  return groups.map(({ dimension, members }) => dimension === 0 && members.some((vertex) => !used[vertex]));
}

function strayNotes(groups: readonly { name: string }[], flags: ArrayLike<unknown>): Note[] {
  const names = groups.flatMap(({ name }, i) => (flags[i] ? [name] : []));
  const message = `Nodes that no cell has are not written, and go from ${named('group', names)}.`;
  return names.length === 0 ? [] : [loss('stray-nodes', message)];
}

/** @internal A whole mesh with a note on the nodes of its sets that no cell has, which a partitioned mesh drops. */
export function withStrayNotes<Data extends MeshData>(data: Data): Data {
  const notes = strayNotes(data.groups ?? [], strayFlags(data));
  return notes.length === 0 ? data : { ...data, notes: [...(data.notes ?? []), ...notes] };
}

/** Whether all cells of a plane mesh face down, as those of a plate may, and are written facing up. Collective. */
function turnsOver({ mesh, communicator }: CellMesh): boolean {
  if (mesh.dimension !== 2 || mesh.data.oriented) return false;
  const { handedness, data } = mesh;
  const facesUp = data.shapes.some((shape, tree) => SHAPES[shape]!.dimension === 2 && handedness.mirrored[tree] === 0);
  return communicator.allReduce(Float64Array.of(+facesUp), 'max')[0] === 0;
}

/** Tells of what the cells and the options bring and the format lacks. Collective. */
export function noteLosses(
  cells: CellMesh,
  { fields, onNote }: WriteOptions,
  { name, lacks = [] }: FormatTraits,
): void {
  if (name === undefined) return;
  const { data, periodic, groups } = cells.mesh;
  const lacking = (code: string, what: string, rest: string): void =>
    onNote?.(loss(code, `The format ${name} holds no ${what}, so it lacks ${rest}.`));
  const own = forestColumns(data);
  const ofInput = [...(data.pointData ?? []), ...(data.cellData ?? []).filter((array) => !own.includes(array.name))];
  const names = (fields ?? ofInput).map((field) => field.name);
  if (names.length > 0 && lacks.includes('fields')) {
    lacking('field-dropped', 'fields', `${named('field', names)}. A .vtu or .msh file holds fields`);
  } else if (names.length > 0 && fields === undefined) {
    const remedy = "Give the option 'fields': meshFields(cells), or an empty list";
    onNote?.(loss('field-dropped', `The file lacks ${named('field', names)} of the input. ${remedy}.`));
  }
  if (periodic && lacks.includes('periodic'))
    lacking('periodic-dropped', 'periodic pairs', 'those of the mesh. Write .msh or .json, or join the sides again');
  const sided = groups.filter(({ side }) => side !== undefined).map((group) => group.name);
  if (sided.length > 0 && lacks.includes('sides'))
    lacking('side-dropped', 'sides of shells', `that of ${named('group', sided)}. Write .inp or .json`);
  if (name !== 'su2' && turnsOver(cells)) {
    const remedy = "If they are shells, keep their normals with --oriented; in code, the option 'oriented'";
    onNote?.(remark('turned-over', `The cells of this plane mesh face -z, and are written facing +z. ${remedy}.`));
  }
  if (!groups.some(({ dimension }) => dimension === 0)) return;
  const flags = cells.communicator.allReduce(Float64Array.from(strayFlags(data), Number), 'max');
  for (const note of strayNotes(groups, flags)) onNote?.(note);
}

/** Tells of node fields that have more nodes than the cells that are written, unless the order 1 was asked for. */
export function noteFieldOrders(
  fields: readonly CheckedField[],
  written: number,
  { order, onNote }: WriteOptions,
): void {
  const names = fields.filter(({ nodes }) => order !== 1 && (nodes?.order ?? 1) > written).map(({ name }) => name);
  if (names.length === 0) return;
  const remedy = "Give --order 2 to keep middle nodes, or --order 1; in code, the option 'order'";
  const cause = `The cells are written with order ${written}, so the file lacks the values of ${named('field', names)} at the other nodes`;
  onNote?.(loss('field-order-dropped', written === 1 ? `${cause}. ${remedy}.` : `${cause}. A checkpoint keeps them.`));
}

/** Tells of the names that a format has changed, given as pairs of the old and the new one. */
export function noteRenamed(
  onNote: NoteListener | undefined,
  format: string,
  pairs: Iterable<readonly [string, string]>,
): void {
  const changed = [...pairs].filter(([wanted, given]) => wanted !== given);
  if (changed.length === 0) return;
  const [before, after] = [0, 1].map((side) =>
    named(
      'name',
      changed.map((pair) => pair[side]!),
    ),
  );
  onNote?.(loss('renamed', `The format ${format} cannot hold ${before} here, and has ${after} instead.`));
}
