import type { DataArray } from '@coppice/kernel';
import type { LabelIndex } from '../build/label-index.js';
import type { MeshBuilder } from '../build/mesh-builder.js';
import { indexOfText } from '../bytes/text.js';
import { readName, type GmshFile } from './gmsh-file.js';

/** One $NodeData or $ElementData section: values by label. */
export interface View extends DataArray {
  readonly labels: Float64Array;
}

export function readView(file: GmshFile): View {
  const { scanner, fields } = file;
  const readList = <T>(what: string, read: () => T): T[] =>
    Array.from({ length: scanner.claim(scanner.integer(`the number of ${what}`), 2, what) }, read);
  const [name] = readList('string tags', () => (scanner.peek() < 0 ? scanner.unexpected('a name') : readName(file)));
  readList('real tags', () => scanner.number('a real tag'));
  const [, components = 1, count = 0] = readList('integer tags', () => scanner.integer('an integer tag'));
  if (components < 1) scanner.fail(`a data section has ${components} components`);
  if (fields.binary) scanner.skipLine();
  const labels = new Float64Array(fields.claim(count, 1 + components, 'data rows'));
  const values = new Float64Array(count * components);
  // Gmsh writes these labels as int, where the manual of version 4.1 says size_t. The section's length tells which.
  const narrowEnd = scanner.at + count * (4 + 8 * components);
  const wide = fields.binary && file.version > 4 && indexOfText(scanner.bytes, '$End', narrowEnd) > narrowEnd + 2;
  for (let row = 0; row < count; row++) {
    labels[row] = wide ? fields.size('a number') : fields.int('a number');
    for (let i = 0; i < components; i++) values[row * components + i] = fields.real('a value');
  }
  return { name: name || 'data', components, labels, values };
}

/** One array for each name. Later time steps overwrite earlier ones, and what has no value gets NaN. */
export function arraysOf(views: readonly View[], index: LabelIndex, mesh: MeshBuilder): DataArray[] {
  const arrays = new Map<string, DataArray>();
  for (const { name, components, labels, values } of views) {
    labels.forEach((label, row) => {
      const target = index.indexOf(label);
      if (target < 0) return;
      let array = arrays.get(name);
      if (array?.components !== components) {
        const length = mesh.spend(components * index.labels.length);
        arrays.set(name, (array = { name, components, values: new Float64Array(length).fill(NaN) }));
      }
      for (let i = 0; i < components; i++) array.values[target * components + i] = values[row * components + i]!;
    });
  }
  return [...arrays.values()];
}
