import { expect, test } from 'vitest';
import {
  createMesh,
  forestColumns,
  loadFormat,
  meshFields,
  uniform,
  type MeshData,
  type Note,
} from '@coppice/facade/browser';
import { encode } from '../output/support.js';
import { read } from '../reading.js';
import { SAMPLES } from '../samples.js';
import { meaningOf } from './meaning.js';
import { randomModel } from './random-model.js';

await loadFormat('cgns');

const DATABASES = ['exo', 'xdmf', 'cgns'];
const FORMATS = ['vtu', 'vtk', 'msh', 'msh2', 'inp', 'su2', 'json', ...DATABASES];
/** To save time, a quick run takes the databases only to themselves. */
const isTried = (from: string, to: string): boolean =>
  !!process.env.COPPICE_SLOW || from === to || !(DATABASES.includes(from) || DATABASES.includes(to));
const SEEDS = process.env.COPPICE_SLOW ? Array.from({ length: 140 }, (_, seed) => seed) : [1, 3, 4, 10];

/** The notes that may stand for a fact which has no name. */
const CODES: Record<string, string[]> = {
  'lower cells': ['cells-dropped'],
  normals: ['normals-dropped'],
  'middle nodes': ['order-dropped', 'face-nodes-dropped'],
  'periodic pairs': ['periodic-dropped'],
};

function names({ code, message }: Note, fact: string): boolean {
  const name = fact.replace(/^\w+ /, '');
  // A field of many components may have been split before it was renamed.
  return CODES[fact]?.includes(code) ?? (message.includes(`"${name}"`) || message.includes(`"${name}_0"`));
}

/** Writes a mesh as `coppice refine --order input` does, holds the file and the notes to the rule, and gives what it reads back. */
function convert(given: MeshData, format: string, label: string): MeshData | undefined {
  const stale = forestColumns(given);
  const before = { ...given, cellData: given.cellData?.filter(({ name }) => !stale.includes(name)) };
  const cells = uniform(createMesh(before));
  const notes: Note[] = [];
  const fields = meshFields(cells, { order: (before.midVertices ?? before.highOrder) ? 2 : 1 });
  const options = { order: 'input', fields, onNote: (note) => notes.push(note) };
  const isSurface = cells.mesh.dimension === 2 && before.vertices.some((x, i) => i % 3 === 2 && x !== 0);
  if (format === 'su2' && (cells.mesh.dimension === 1 || isSurface)) {
    expect(() => encode(format, cells, options), label).toThrow('The format su2 cannot hold');
    return undefined;
  }
  const after = read(`a.${format}`, encode(format, cells, options));
  // The types of a deck that we wrote are news to nobody.
  expect.soft(after.notes?.filter(({ code }) => code !== 'deck-elements') ?? [], label).toEqual([]);

  const cornersOnly = notes.some((note) => names(note, 'middle nodes'));
  const bySide =
    format === 'inp' ||
    format === 'su2' ||
    format === 'exo' ||
    before.groups!.some(
      (group) => group.dimension > 0 && !group.oriented && !(group.ofCells ?? group.dimension === cells.mesh.dimension),
    );
  const [was, is] = [before, after].map((mesh) => meaningOf(mesh, { bySide, cornersOnly }));
  const changed = [...was.keys()].filter((fact) => String(was.get(fact)) !== String(is.get(fact)));
  for (const fact of changed.filter((each) => !notes.some((note) => names(note, each))))
    expect.soft(is.get(fact), `${label} changes "${fact}" in silence`).toEqual(was.get(fact));
  const isTrue = (note: Note): boolean =>
    ({ 'spare-marker': is.has('group boundary'), 'collapsed-pyramids': String(is.get('cells')).includes('pyramid') })[
      note.code
    ] ?? changed.some((fact) => names(note, fact));
  expect
    .soft(
      notes.filter((note) => note.kind !== 'remark' && !isTrue(note)),
      `${label} has a false note`,
    )
    .toEqual([]);
  return after;
}

test.each(SEEDS)('from any format to any other, model %i keeps its meaning or a note names the change', (seed) => {
  for (const from of FORMATS) {
    const mesh = convert(randomModel(seed), from, `to ${from}`);
    for (const to of mesh === undefined ? [] : FORMATS.filter((each) => isTried(from, each)))
      convert(mesh!, to, `${from} to ${to}`);
  }
});

test.each(Object.keys(SAMPLES))('so does %s, which another program might have written', (name) => {
  for (const to of FORMATS) convert(read(name, SAMPLES[name], SAMPLES), to, `to ${to}`);
});
