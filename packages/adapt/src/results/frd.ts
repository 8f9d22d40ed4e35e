// CalculiX's results: a block of nodes, a block of elements, and a block of nodal values for each field and increment.
import { cellType, collapsedType, GMSH_CORNERS, hasCollapsedEdge, type CellType, type MeshFile } from '@coppice/io';
import { IntList, type DataArray, type MeshData } from '@coppice/kernel';
import { InputError, type NoteListener, type ShapeName } from '@coppice/scheme';
import { indexByLabel } from '../match/file-cells.js';
import { FrdRecords } from './frd-records.js';
import type { Result } from './result.js';

/** From type 1 on. Unlike in a deck, the upright edges' nodes come before the top's, and a beam's middle comes last. */
const ELEMENT_TYPES: readonly (readonly [ShapeName, number, string?])[] = [
  ['hex', 8],
  ['prism', 6],
  ['tet', 4],
  ['hex', 20, '01 12 23 30 04 15 26 37 45 56 67 74'],
  ['prism', 15, '01 12 20 03 14 25 34 45 53'],
  ['tet', 10, '01 12 20 03 13 23'],
  ['triangle', 3],
  ['triangle', 6, '01 12 20'],
  ['quad', 4],
  ['quad', 8, '01 12 23 30'],
  ['line', 2],
  ['line', 3, '01'],
];

const MOST_COMPONENTS = 1000;

export const isFrd = (path: string, head: string): boolean => /^ {4}1C/.test(head) || /\.frd$/i.test(path);

type Points = Required<Pick<MeshData, 'vertices' | 'vertexLabels'>>;

function readNodes(records: FrdRecords): Points {
  const count = records.startBlock('its nodes');
  const [vertices, vertexLabels] = [new Float64Array(3 * count), new Float64Array(count)];
  let node = 0;
  for (; records.nextRow(node, count); node++) {
    if (node === count) records.fail(`more than the announced ${count} nodes follow`);
    vertexLabels[node] = records.label();
    for (let axis = 0; axis < 3; axis++)
      if (!Number.isFinite((vertices[3 * node + axis] = records.real())))
        records.fail(`node ${vertexLabels[node]} lies at no finite point`);
  }
  return { vertices: vertices.subarray(0, 3 * node), vertexLabels: vertexLabels.subarray(0, node) };
}

type Elements = Required<Pick<MeshData, 'shapes' | 'cellLabels' | 'cellVertices' | 'midVertices'>>;

function readElements(records: FrdRecords, indexOf: (label: number) => number): Elements {
  const types: CellType[] = ELEMENT_TYPES.map(([shape, nodes, between]) =>
    cellType(GMSH_CORNERS, shape, nodes, between),
  );
  const count = records.startBlock('its elements');
  const [shapes, labels, corners, middles] = [new IntList(), new IntList(), new IntList(), new IntList()];
  const nodes = new Int32Array(20);
  // The layers of a composite shell are rows of their own, which the header does not count.
  while (records.nextRow(labels.length, count) || records.isBinaryElementNext()) {
    const label = records.label();
    const number = records.integer(5);
    const listed = types[number - 1] ?? records.fail(`element ${label} has the unknown type ${number}`);
    records.skipElementHead();
    for (let i = 0; i < listed.nodes; i++) {
      const node = records.label();
      if ((nodes[i] = indexOf(node)) < 0) records.fail(`element ${label} uses node ${node}, which is not listed`);
    }
    // CalculiX has no pyramid, so decks hold them as collapsed hexes.
    const type = hasCollapsedEdge(listed, nodes) ? collapsedType(listed, nodes) : listed;
    shapes.push(type.shape.id);
    labels.push(label);
    for (const corner of type.corners) corners.push(nodes[corner]!);
    for (let i = 0; i < type.shape.entities.length - type.corners.length; i++)
      middles.push(nodes[type.middles?.[i] ?? -1] ?? -1);
  }
  return {
    shapes: Uint8Array.from(shapes.view()),
    cellLabels: Float64Array.from(labels.view()),
    cellVertices: corners.view(),
    midVertices: middles.view(),
  };
}

/** The head of a block of results. */
interface Dataset {
  readonly name: string;
  readonly componentNames: readonly string[];
  readonly count: number;
}

function readDatasetHead(records: FrdRecords): Dataset {
  const count = records.startBlock('a block of results');
  if (!records.nextLine().startsWith(' -4')) records.fail('the name of the results is missing');
  const name = records.line.slice(5, 13).trim();
  records.nameBlock(`the results ${name}`);
  const announced = records.numberAt(13, 18);
  if (!(announced >= 1 && announced <= MOST_COMPONENTS)) records.fail(`${name} cannot have ${announced} components`);
  const componentNames: string[] = [];
  for (let i = 0; i < announced; i++) {
    if (!records.nextLine().startsWith(' -5')) records.fail(`component ${i + 1} of ${name} is missing`);
    // A component with the flag 1, such as the length of a vector, is left for the viewer to work out.
    if (records.line.charAt(37) !== '1') componentNames.push(records.line.slice(5, 13).trim());
  }
  return { name, componentNames, count };
}

/** Nodes that the block leaves out get NaN. */
function readDataset(records: FrdRecords, nodeCount: number, indexOf: (label: number) => number): DataArray {
  const { name, componentNames, count } = readDatasetHead(records);
  const components = componentNames.length;
  const values = new Float64Array(nodeCount * components).fill(NaN);
  for (let row = 0; records.nextRow(row, count); row++) {
    const node = indexOf(records.label());
    for (let i = 0; i < components; i++) {
      const value = records.real();
      if (node >= 0) values[node * components + i] = value;
    }
  }
  return { name, components, values };
}

interface Found extends Dataset {
  readonly step: number;
  readonly at: number;
}

/** The last block of each name, in all steps or in one. */
function chooseDatasets(
  path: string,
  found: readonly Found[],
  step: number | undefined,
  onNote: NoteListener,
): Found[] {
  if (found.length === 0)
    throw new InputError(
      `${path} holds no results. Ask for them with *NODE FILE and *EL FILE, and see that ccx ends well.`,
    );
  const steps = [...new Set(found.map((each) => each.step))];
  if (step !== undefined && !steps.includes(step))
    throw new InputError(`${path} has no results of step ${step}. Its steps are ${steps.join(', ')}.`);
  const candidates = found.filter((each) => each.step === (step ?? each.step));
  const chosen = [...new Map(candidates.map((each) => [each.name, each])).values()];
  if (step === undefined && steps.length > 1) {
    const taken = chosen.map(({ name, step: of }) => `${name} of step ${of}`).join(', ');
    const message = `${path} has ${steps.length} steps, and the last results are taken: ${taken}. --step picks another.`;
    onNote({ kind: 'remark', code: 'several-steps', message });
  }
  return chosen;
}

/** Reads an .frd file, text or binary. Each field is the last of its name: in the file, or in one step. */
export function readFrd(file: MeshFile, step: number | undefined, onNote: NoteListener): Result {
  const records: FrdRecords = new FrdRecords(file);
  const found: Found[] = [];
  let points: Points | undefined;
  let elements: Elements | undefined;
  let indexOf = (_label: number): number => -1;
  for (let at = 0, current = 1; records.nextLine().trim() !== '9999'; at = records.position) {
    const { line } = records;
    if (line.startsWith('    2C')) {
      if (points !== undefined) records.fail('a second mesh follows the first', 'Give the results of one mesh');
      points = readNodes(records);
      indexOf = indexByLabel(points.vertexLabels, points.vertexLabels.length);
    } else if (line.startsWith('    3C')) elements = readElements(records, indexOf);
    else if (line.startsWith('    1PSTEP')) current = records.numberAt(48, 60, current);
    else if (line.startsWith('  100C')) {
      const head = readDatasetHead(records);
      if (head.componentNames.length > 0) found.push({ ...head, step: current, at });
      records.skipRows(head.count, head.componentNames.length);
    } else if (!/^( {4}1[CUP]| -3|\s*$)/.test(line))
      records.fail('this line is no record of a CalculiX result', 'Give the .frd file that ccx wrote');
  }
  if (points === undefined || elements === undefined) records.fail('the file holds no mesh');
  const chosen = chooseDatasets(file.name, found, step, onNote);
  const pointData = chosen.map(({ at }) => {
    records.position = at;
    records.nextLine();
    return readDataset(records, points.vertexLabels.length, indexOf);
  });
  const componentNames = new Map(chosen.map((each) => [each.name, each.componentNames]));
  return {
    path: file.name,
    format: 'frd',
    data: { source: file.name, ...points, ...elements, pointData },
    componentNames,
  };
}
