import type { MeshData } from '@coppice/kernel';
import { counted } from '../../notes.js';
import { sortMiddles } from '../../read/build/sort-middles.js';
import { quoted } from '../../read/mesh-format-error.js';
import { DistinctNames } from '../../write/names.js';
import { joinComponents } from '../components.js';
import type { ModelBuilder } from '../model-builder.js';
import type { NetCdf } from '../netcdf/netcdf.js';
import { Database } from './database.js';
import { exodusType, PART_PROPERTY } from './element-types.js';
import { readSets, type ElementBlock } from './sets.js';

/** What NetCDF gives for a value that was never written. */
const FILL = 9.969209968386869e36;

/** What a file may hold beside the mesh, by a dimension that counts it. */
const UNREAD: Readonly<Record<string, string>> = {
  num_ed_blk: 'edge blocks',
  num_fa_blk: 'face blocks',
  num_edge_sets: 'edge sets',
  num_face_sets: 'face sets',
  num_elem_maps: 'element maps',
  num_node_maps: 'node maps',
  num_att_in_nblk: 'node attributes',
  num_cframes: 'coordinate frames',
  num_assembly: 'assemblies',
  num_blob: 'blobs',
};

/** The file's own numbers for its nodes or elements, if it has them all. */
function labelsOf(database: Database, variable: string): (index: number) => number {
  const labels = database.numbers(variable);
  return (index) => (labels[index]! > 0 ? labels[index]! : index + 1);
}

/** Returns the number of coordinates. */
function readNodes(database: Database, model: ModelBuilder): number {
  let axes = ['coordx', 'coordy', 'coordz'].filter((name) => database.has(name)).map((name) => database.numbers(name));
  if (database.has('coord')) {
    const [all, [count = 0, length = 0]] = [database.numbers('coord'), database.file.shapeOf('coord')];
    axes = Array.from({ length: Math.min(3, count) }, (_, axis) => all.subarray(axis * length, (axis + 1) * length));
  }
  const [x = model.fail('this NetCDF file has no coordinates of Exodus II', 'Convert it to Gmsh or VTU'), y, z] = axes;
  if (axes.some(({ length }) => length !== x.length)) model.fail('the coordinates differ in their numbers of nodes');
  const labelOf = labelsOf(database, 'node_num_map');
  model.mesh.reserveVertices(x.length);
  for (let node = 0; node < x.length; node++) {
    if (x[node] === FILL) model.fail(`node ${labelOf(node)} has no coordinates`);
    model.mesh.appendVertex(labelOf(node), x[node]!, y?.[node] ?? 0, z?.[node] ?? 0);
  }
  return axes.length;
}

/** By block: whether it is only a part that we made. Other properties get a note. */
function readProperties(database: Database, model: ModelBuilder): ArrayLike<number> {
  let parts: ArrayLike<number> = [];
  for (const variable of database.file.names) {
    if (!/^(eb|ss|ns|els)_prop(?!1$)\d+$/.test(variable)) continue;
    const name = database.file.attribute(variable, 'name') ?? variable;
    if (name === PART_PROPERTY) parts = database.numbers(variable);
    else model.notes.skip('skipped-section', 'user-defined attribute', name);
  }
  return parts;
}

function readBlocks(database: Database, model: ModelBuilder, vertices: Int32Array, areCells: boolean): ElementBlock[] {
  const { file } = database;
  const labelOf = labelsOf(database, 'elem_num_map');
  const parts = readProperties(database, model);
  let next = 0;
  return database.heads('eb').flatMap((head, i): ElementBlock[] => {
    const [variable, first] = [`connect${i + 1}`, next];
    if (database.has(`ebepecnt${i + 1}`))
      model.fail(`the block ${quoted(head.name)} has polygons or polyhedra`, 'Split them into standard shapes first');
    if (!parts[i]) model.declare(head);
    if (!database.has(variable)) return [];
    const [count = 0, nodes = 0] = file.shapeOf(variable);
    const name = (file.attribute(variable, 'elem_type') ?? '').toUpperCase();
    const type =
      exodusType(name, nodes) ??
      model.fail(`the block ${quoted(head.name)} has elements ${quoted(name)} of ${nodes} nodes, which are not known`);
    const connectivity = database.numbers(variable, count * nodes);
    const elements = new Int32Array(count);
    model.mesh.tables[type.shape.dimension]!.reserve(count, type);
    for (let k = 0; k < count; k++, next++) {
      model.takeNodes(type, connectivity, k * nodes, vertices, 1, labelOf(next));
      elements[k] = model.addElement(type, labelOf(next), areCells);
    }
    if (!parts[i]) model.addToGroup(head, elements);
    if (type.hasBubbles) {
      const what = `of the block ${quoted(head.name)}, the nodes inside faces and cells are left out`;
      model.notes.add('loss', 'face-nodes-dropped', what);
    }
    if (database.has(`attrib${i + 1}`)) {
      const names = database.texts(`attrib_name${i + 1}`);
      for (let k = 0; k < Math.min(100, file.shapeOf(`attrib${i + 1}`)[1] ?? 0); k++)
        model.notes.skip('skipped-section', 'element attribute', names[k] || String(k + 1));
    }
    return [{ number: i + 1, name, type, first, connectivity, elements }];
  });
}

/** Of the last time step. */
function readFields(
  database: Database,
  model: ModelBuilder,
  vertices: Int32Array,
  blocks: readonly ElementBlock[],
): void {
  const { file } = database;
  let steps = 0;
  const lastOf = (variable: string): Float64Array | undefined => {
    const [count = 0] = database.has(variable) ? file.shapeOf(variable) : [];
    steps = Math.max(steps, count);
    return count === 0 ? undefined : file.numbers(variable, count - 1).map((value) => (value === FILL ? NaN : value));
  };
  const namesOf = (variable: string): string[] => {
    const names = new DistinctNames();
    return database.texts(variable).map((name) => names.claim(name));
  };
  // Old files have all nodal variables in one array.
  const joint = lastOf('vals_nod_var');
  namesOf('name_nod_var').forEach((name, i) => {
    const values = joint?.subarray(i * vertices.length, (i + 1) * vertices.length) ?? lastOf(`vals_nod_var${i + 1}`);
    if (values !== undefined) model.addValues('points', name, vertices, values);
  });
  namesOf('name_elem_var').forEach((name, i) => {
    model.mesh.spend(blocks.length);
    for (const { number, elements } of blocks) {
      const values = lastOf(`vals_elem_var${i + 1}eb${number}`);
      if (values !== undefined) model.addValues('cells', name, elements, values);
    }
  });
  if (steps > 1) model.notes.add('loss', 'time-steps', `of ${counted(steps, 'time step')}, only the last is read`);
  for (const kind of ['glo', 'nset', 'sset', 'elset', 'edge', 'face', 'eset', 'fset'])
    for (const name of database.texts(`name_${kind}_var`))
      model.notes.skip('field-dropped', 'variable', name, ', as lying on neither all nodes nor elements');
}

/** Exodus II. Blocks and element sets are regions, side sets groups of faces, and node sets groups of vertices. */
export function readExodus(file: NetCdf, model: ModelBuilder): MeshData {
  const { mesh, notes } = model;
  const database = new Database(file, model);
  const axes = readNodes(database, model);
  const vertices = new Int32Array(mesh.vertexCount).map((_, vertex) => vertex);
  const [, writer] = /^Created by (meshio|vtkExodusIIWriter)/.exec(file.attribute('', 'title') ?? '') ?? [];
  // meshio writes the faces that mark a boundary as blocks.
  const blocks = readBlocks(database, model, vertices, writer !== 'meshio');
  const highest = blocks.filter(({ type }) => type.shape.dimension === mesh.dimension);
  mesh.oriented = highest.some(({ name }) =>
    mesh.dimension === 1 ? name.startsWith('BEAM') : axes === 3 && name.includes('SHELL'),
  );
  readSets(database, model, blocks, axes);
  readFields(database, model, vertices, blocks);
  for (const [dimension, what] of Object.entries(UNREAD))
    if (database.has(dimension)) notes.skip('skipped-section', 'section', what);
  if (database.has('num_nodes_global'))
    notes.add('loss', 'one-piece', 'this is one piece of a mesh in several files. Join them with "epu -auto FILE"');
  const data = model.finish(joinComponents);
  // Both writers leave middle nodes in the order in which they got them.
  return writer === undefined ? data : sortMiddles(data);
}
