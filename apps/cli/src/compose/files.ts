// What `coppice merge` and `coppice extrude` share: they read whole meshes, and write and report one.
import { meshOfCells } from '@coppice/compose';
import {
  checkCells,
  checkOutput,
  createMesh,
  distinctNotes,
  enforceStrict,
  guardInputs,
  inspectMesh,
  isCheckpoint,
  loadCheckpoint,
  meshFields,
  readMeshData,
  uniform,
  writeAllOrNone,
  writeMesh,
  type MeshData,
  type Note,
  type NoteListener,
} from '@coppice/facade';
import {
  formatCount,
  formatCounts,
  formatTable,
  JSON_OPTION,
  MEASURES,
  PLUGIN_OPTION,
  pluginsOf,
  print,
  printJson,
  printNote,
  repeated,
  rounded,
  STRICT_OPTION,
} from '@coppice/terminal';
import type { Command } from 'commander';
import { WEDGE_ORDER_OPTION } from '../options.js';

export interface FileOptions {
  readonly output?: readonly string[];
  readonly plugin?: readonly string[];
  readonly wedgeOrder?: '9.6' | '9.7';
  readonly strict?: boolean;
  readonly json?: boolean;
}

export function addFileOptions(command: Command): Command {
  return command
    .option('-o, --output <file>', 'write the mesh, in the format of the extension; may be repeated', repeated)
    .option(...WEDGE_ORDER_OPTION)
    .option(...PLUGIN_OPTION)
    .option(...STRICT_OPTION)
    .option(...JSON_OPTION);
}

function report(data: MeshData, notes: readonly Note[], { json, output }: FileOptions): void {
  const { dimension, trees: cells, cellsByShape, volume, groups } = inspectMesh(data);
  const fields = [...(data.cellData ?? []), ...(data.pointData ?? [])].map(({ name }) => name);
  for (const { message } of notes) printNote(message);
  if (json) return printJson({ dimension, cells, cellsByShape, volume, groups, fields, notes });
  const rows = [
    ['cells', `${formatCount(cells)}: ${formatCounts(cellsByShape)}`],
    [MEASURES[dimension]!, `${rounded(volume, 10)}`],
    ['groups', groups.map(({ name }) => name).join(', ')],
    ['fields', fields.join(', ')],
    ['wrote', output?.join(', ') ?? 'nothing; name a file with -o'],
  ];
  print(formatTable(rows.filter(([, text]) => text !== '')));
}

/** Reads the meshes, makes one of them, and writes it. A checkpoint gives its cells. */
export async function composeFiles(
  paths: readonly string[],
  options: FileOptions,
  compose: (parts: MeshData[], onNote: NoteListener) => MeshData,
): Promise<void> {
  const { output = [], wedgeOrder, strict } = options;
  const { modules: plugins } = await pluginsOf(options.plugin, output);
  for (const path of output) checkOutput(path, { plugins });
  const notes: Note[] = [];
  const onNote = (note: Note): void => void notes.push(note);
  const onFile = guardInputs(output);
  const read = async (path: string): Promise<MeshData> => {
    if (!isCheckpoint(path)) return readMeshData(path, { plugins, onFile });
    onFile(path);
    const { cells, fields } = await loadCheckpoint(path, { plugins });
    return { ...meshOfCells(cells, { fields, onNote }), source: path };
  };
  const data = compose(await Promise.all(paths.map(read)), onNote);
  const cells = uniform(createMesh(data, { plugins }));
  notes.push(...(data.notes ?? []), ...checkCells(cells));
  const fields = output.length === 0 ? [] : meshFields(cells, { order: data.midVertices ? 2 : 1 });
  await writeAllOrNone(cells.communicator, async () => {
    for (const path of output) await writeMesh(path, cells, { fields, order: 'input', wedgeOrder, plugins, onNote });
    if (strict) enforceStrict(notes);
  });
  report(data, distinctNotes(notes), options);
}
