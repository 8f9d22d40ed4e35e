import { entryOf, type DataArray, type MeshData } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { gmshCellTypes } from '../../cell-types/gmsh.js';
import { DistinctNames } from '../../write/names.js';
import { LabelIndex } from '../build/label-index.js';
import { IntList, RealList } from '../build/lists.js';
import { ON_FACES, sayMore } from '../build/stray-values.js';
import { indexOfText } from '../bytes/text.js';
import { readName, type GmshFile } from './gmsh-file.js';

/** One $NodeData, $ElementData or $ElementNodeData section: values by label. */
export interface View extends DataArray {
  readonly on: 'nodes' | 'elements' | 'element nodes';
  readonly labels: Float64Array;
  /** Where each label's values start, and last their number. */
  readonly starts: Int32Array;
}

/** Gmsh writes labels as int, where the manual of version 4.1 says size_t. Where the section would end tells which. */
function hasWideLabels(
  { scanner, fields, version }: GmshFile,
  on: View['on'],
  count: number,
  components: number,
): boolean {
  if (!fields.binary || version <= 4) return false;
  const { bytes } = scanner;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let end = scanner.at + (on === 'element nodes' ? 0 : count * (4 + 8 * components));
  for (let row = 0; on === 'element nodes' && row < count; row++) {
    const nodes = end + 8 <= bytes.length ? view.getInt32(end + 4, fields.littleEndian) : 0;
    if (nodes < 1) return true;
    end += 8 + 8 * components * nodes;
  }
  return indexOfText(bytes, '$End', end) > end + 2;
}

export function readView(file: GmshFile, on: View['on']): View {
  const { scanner, fields } = file;
  const readList = <T>(what: string, read: () => T): T[] =>
    Array.from({ length: scanner.claim(scanner.integer(`the number of ${what}`), 2, what) }, read);
  const [name] = readList('string tags', () => (scanner.peek() < 0 ? scanner.unexpected('a name') : readName(file)));
  readList('real tags', () => scanner.number('a real tag'));
  const [, components = 1, count = 0] = readList('integer tags', () => scanner.integer('an integer tag'));
  if (components < 1) scanner.fail(`a data section has ${components} components`);
  if (fields.binary) scanner.skipLine();
  const labels = new Float64Array(fields.claim(count, 1 + components, 'data rows'));
  const [values, starts] = [new RealList(), new IntList()];
  const wide = hasWideLabels(file, on, count, components);
  values.reserve(count * components);
  starts.push(0);
  for (let row = 0; row < count; row++) {
    labels[row] = wide ? fields.size('a number') : fields.int('a number');
    const nodes = on === 'element nodes' ? fields.claim(fields.int('the number of nodes'), components, 'nodes') : 1;
    for (let i = 0; i < nodes * components; i++) values.push(fields.real('a value'));
    starts.push(values.length);
  }
  return { name: name || 'data', on, components, labels, values: values.view(), starts: starts.view() };
}

/** The sections of one field. Later ones overwrite earlier ones, and what has no value gets NaN. */
class FieldDraft {
  /** Whether a value was overwritten by another, as a later time step does. */
  hasSteps = false;
  /** The values of labels that the index does not have. */
  readonly strays: number[] = [];
  /** For each entry of the index: the view that gives its values, and its row there. */
  private readonly viewOf: Int32Array;
  private readonly rowOf: Int32Array;
  readonly components: number;

  constructor(
    private readonly views: readonly View[],
    index: LabelIndex,
  ) {
    this.components = views.at(-1)!.components;
    this.viewOf = new Int32Array(index.labels.length).fill(-1);
    this.rowOf = new Int32Array(index.labels.length);
    views.forEach(({ components, labels, values, starts }, view) => {
      if (components !== this.components) return void (this.hasSteps = true);
      labels.forEach((label, row) => {
        const target = index.indexOf(label);
        if (target < 0) return void this.strays.push(values[starts[row]!]!);
        const before = this.hasSteps ? undefined : this.at(target);
        if (before?.some((value, i) => !Object.is(value, values[starts[row]! + i]))) this.hasSteps = true;
        this.viewOf[target] = view;
        this.rowOf[target] = row;
      });
    });
  }

  at(target: number): Float64Array | undefined {
    const view = this.viewOf[target]! < 0 ? undefined : this.views[this.viewOf[target]!];
    return view?.values.subarray(view.starts[this.rowOf[target]!], view.starts[this.rowOf[target]! + 1]);
  }

  /** For each entry of the index, the mean over its nodes. */
  means(): Float64Array {
    const { components, viewOf, rowOf, views } = this;
    const means = new Float64Array(viewOf.length * components).fill(NaN);
    for (let target = 0; target < viewOf.length; target++) {
      if (viewOf[target]! < 0) continue;
      const { values, starts } = views[viewOf[target]!]!;
      const [start, end] = [starts[rowOf[target]!]!, starts[rowOf[target]! + 1]!];
      for (let i = 0; i < components && start < end; i++) {
        let sum = values[start + i]!;
        for (let at = start + components + i; at < end; at += components) sum += values[at]!;
        means[target * components + i] = sum / ((end - start) / components);
      }
    }
    return means;
  }
}

/** Values on the nodes of each cell as point data, if they are given at just those nodes and all cells agree on them. */
function atVertices(draft: FieldDraft, data: MeshData): Float64Array | undefined {
  const { shapes, cellVertices, midVertices } = data;
  const { components } = draft;
  if (data.highOrder !== undefined) return undefined;
  const values = new Float64Array((data.vertices.length / 3) * components).fill(NaN);
  let [corner, middle] = [0, 0];
  for (let cell = 0; cell < shapes.length; cell++) {
    const { entities, firstEdge } = SHAPES[shapes[cell]!]!;
    const corners = cellVertices.subarray(corner, (corner += firstEdge));
    const vertices = [...corners, ...(midVertices?.subarray(middle, (middle += entities.length - firstEdge)) ?? [])];
    const own = draft.at(cell);
    if (own === undefined) continue;
    const nodes = vertices.filter((vertex) => vertex >= 0).length;
    const type = gmshCellTypes().find((each) => each?.shape.id === shapes[cell] && each?.nodes === nodes);
    if (type === undefined || own.length !== nodes * components) return undefined;
    for (const [entity, node] of [...type.corners, ...(type.middles ?? [])].entries()) {
      for (let i = 0; node >= 0 && i < components; i++) {
        const [at, value] = [vertices[entity]! * components + i, own[node * components + i]!];
        if (!Number.isNaN(values[at]) && values[at] !== value) return undefined;
        values[at] = value;
      }
    }
  }
  return values;
}

/** The views as point and cell data, with one array for each name. */
export function fieldsOf(views: readonly View[], data: MeshData, { mesh, notes }: GmshFile): Partial<MeshData> {
  const cellIndex = new LabelIndex();
  if (views.some(({ on }) => on !== 'nodes')) data.cellLabels!.forEach((label) => cellIndex.add(label));
  const byField = new Map<string, View[]>();
  for (const view of views) entryOf(byField, `${view.on} ${view.name}`, () => []).push(view);
  const [pointData, cellData]: [DataArray[], DataArray[]] = [[], []];
  const [pointNames, cellNames] = [new DistinctNames(), new DistinctNames()];
  for (const sections of byField.values()) {
    const { name, on, components } = sections.at(-1)!;
    const index = on === 'nodes' ? mesh.vertexIndex : cellIndex;
    mesh.spend(components * (index.labels.length + (on === 'element nodes' ? mesh.vertexCount : 0)));
    if (!sections.some(({ labels }) => labels.some((label) => index.indexOf(label) >= 0))) {
      notes.skip('field-dropped', 'field', name, ', for want of values on the cells');
      continue;
    }
    const draft = new FieldDraft(sections, index);
    const means = draft.means();
    const atPoints = on === 'nodes' ? means : on === 'element nodes' ? atVertices(draft, data) : undefined;
    if (atPoints !== undefined) pointData.push({ name: pointNames.claim(name), components, values: atPoints });
    else cellData.push({ name: cellNames.claim(name), components, values: means });
    if (draft.hasSteps) notes.skip('time-steps', 'field', name, ' for all time steps but the last');
    if (on === 'elements' && sayMore(draft.strays, means)) notes.skip('face-values', 'field', name, ON_FACES);
    if (on === 'element nodes' && atPoints === undefined)
      notes.skip('field-averaged', 'field', name, " at the nodes, where cells differ, and kept as each cell's mean");
  }
  return { ...(pointData.length > 0 && { pointData }), ...(cellData.length > 0 && { cellData }) };
}
