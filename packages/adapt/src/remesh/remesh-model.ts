import { compileExpression, createMesh, guardInputs, meshFields, smooth, uniform, type Field } from '@coppice/facade';
import { RemeshedDeck } from '@coppice/io';
import { readMeshFile } from '@coppice/io/node';
import type { DataArray, MeshData } from '@coppice/kernel';
import type { Metric, Remeshed, RemeshReport } from '@coppice/remesh';
import { InputError, type Note } from '@coppice/scheme';
import { formatOf } from '../formats/formats.js';
import { orderOf } from '../match/file-cells.js';
import { Model, type ModelInput } from '../model.js';
import { NamedFields } from '../named-fields.js';
import { isSolName, solArrays } from '../results/sol.js';
import { counted, listenerOf } from '../words.js';
import { checkModelOutputs, checkSolOutputs } from '../write-model.js';
import { atVertices, curvedCells, inFileOrder, withCornerSets } from './file-arrays.js';
import { checkRemeshOptions, type RemeshModelOptions } from './options.js';

/** A count that is further than this share from its target gets a second try, and then a remark. */
const TOLERANCE = 0.1;

const isCurved = (data: MeshData): boolean => data.highOrder !== undefined || curvedCells(data).length > 0;

/** The mesh of a model's file, and how the model's cells lie in it. */
function fileOf({ input, cells }: Model) {
  const { path, layout, written } = input;
  const { data, match } = layout;
  if (cells.communicator.size > 1)
    throw new InputError(
      'Each rank remeshes a whole model. Give the communicator to remeshModel, and not to openModel.',
    );
  if (cells !== input.cells || data === undefined || match === undefined)
    throw new InputError(
      `${path} cannot be remeshed as it is. Write it as a mesh file, such as .msh, and remesh that.`,
    );
  if (written?.hanging !== undefined && written.hanging !== 'transition' && cells.cellCount > cells.mesh.treeCount)
    throw new InputError(
      `${path} may have hanging nodes, which cannot be remeshed. Adapt it with --hanging transition.`,
    );
  return { data, match };
}

async function readMetric(path: string, data: MeshData, dimension: number): Promise<Metric> {
  const [{ components, values }, ...others] = solArrays(await readMeshFile(path), data) as [DataArray];
  // A plane mesh may come with tensors of space, which begin with those of the plane.
  if (others.length === 0 && components === 6 && dimension === 2) return values.filter((_, at) => at % 6 < 3);
  if (others.length === 0 && (components === 1 || components === 3 * (dimension - 1))) return values;
  throw new InputError(
    `${path} is no metric for a mesh in ${dimension}D. It must hold one size or one tensor for each vertex.`,
  );
}

/** @internal The sizes that an expression in x, y and z asks for. */
export function sizeFunction(text: string, { vertices, cellVertices }: MeshData): Metric {
  const size = compileExpression(text, ['x', 'y', 'z']);
  const place = vertices.slice(3 * cellVertices[0]!, 3 * cellVertices[0]! + 3);
  return (point) => {
    for (let i = 0; i < point.length; i++) place[i] = point[i]!;
    return size(place);
  };
}

/** The model of a new mesh, whose data are the `old` fields in turn, and then the metric. */
function modelOf(
  input: ModelInput,
  data: MeshData,
  old: readonly Field[],
  options: RemeshModelOptions,
  deck?: RemeshedDeck,
): Model {
  const { plugins, roots, layout } = input;
  const geometry = options.geometry ?? (isCurved(layout.data!) ? smooth() : undefined);
  const cells = uniform(createMesh(data, { plugins, geometry, tetOrder: 'best', layers: 'auto' }), 0);
  const fields = meshFields(cells);
  const moved = (list: readonly Field[]): Field[] => list.map((field) => fields[old.indexOf(field)]!);
  const metric = { path: '', format: 'sol', fields: [fields.at(-1)!] } as const;
  const remeshed: ModelInput = {
    ...input,
    cells,
    layout: {
      fields: moved(layout.fields),
      cellLabels: Float64Array.from(data.shapes.keys()),
      ...(deck && { remeshedDeck: deck }),
    },
    written: undefined,
    roots: { ...roots, tetOrder: 'best', layers: 'auto' },
    order: orderOf(layout.data!),
    attachments: [...input.attachments.map((each) => ({ ...each, fields: moved(each.fields) })), metric],
    fields: moved(input.fields),
  };
  return new Model(remeshed, cells);
}

/**
 * Remeshes the cells of a model's file, or moves their nodes. Fields and a deck's cards follow, and `writeModel` takes
 * the result, whose cells are the roots of a new forest. With a `communicator`, each rank opens the
 * whole model on its own, and gets the whole result.
 */
export async function remeshModel(
  model: Model,
  options: RemeshModelOptions,
): Promise<{ model: Model; report: RemeshReport }> {
  checkRemeshOptions(options);
  // A program that only adapts does not load the remesher.
  const { buildMetric, carryData, metricDimension, moveNodes, remesh } = await import('@coppice/remesh');
  const { input } = model;
  const {
    metric = [],
    size = [],
    field = [],
    outputs = [input.path],
    moveOnly,
    targetCells,
    geometry,
    periodic,
  } = options;
  const tell = listenerOf(options.onNote, options.communicator ?? model.cells.communicator);
  // The writer makes middle nodes anew.
  const onNote = (note: Note): void => void (note.code === 'first-order' || tell(note));
  const { data: file, match } = fileOf(model);
  const paths = [...input.paths, ...metric.filter((each) => typeof each === 'string')];
  paths.forEach(guardInputs(options.outputs ?? []));
  checkSolOutputs(options.outputs ?? [], model, 1);
  checkModelOutputs(options.outputs?.filter((path) => !isSolName(path)) ?? [], model);
  const writesDeck = outputs.some((path) => formatOf(path, 'output') === input.format);
  const deck = input.layout.deck && writesDeck ? new RemeshedDeck(input.layout.deck) : undefined;
  const { cellData: _cellData, pointData: _pointData, ...bare } = withCornerSets(deck?.data ?? file);
  const mesh = createMesh(bare, { plugins: input.plugins, geometry, periodic });
  const dimension = metricDimension(bare);

  const named = new NamedFields(input);
  const fields = field.map((name) => {
    const guide = named.getGuide(name);
    const array = inFileOrder(guide, file, match);
    return guide.nodes === undefined ? atVertices(array, file) : array;
  });
  const metrics = [
    ...(await Promise.all(
      metric.map(async (each) => (typeof each === 'string' ? readMetric(each, file, dimension) : each)),
    )),
    ...size.map((text) => sizeFunction(text, file)),
  ];
  // A corner that moved towards a curved face could fold its cell.
  const move = (sizes: Metric): Remeshed => {
    const { groups = [] } = mesh.data;
    const curved = { name: '', dimension: mesh.dimension, members: curvedCells(file) };
    const keep = [...(options.keep ?? []), curved.name];
    const moved = moveNodes({ ...mesh.data, groups: [...groups, curved] }, sizes, { ...options, keep, onNote });
    return { ...moved, mesh: { ...moved.mesh, groups: [...groups] } };
  };
  // Moving makes no cells, and takes sizes at any scale. Gradation would depend on that scale.
  const gradation = options.gradation ?? (fields.length > 0 ? undefined : 'none');
  const limits = moveOnly ? { gradation, maxCells: gradation === 'none' ? Infinity : options.maxCells } : {};
  const run = (aim: number | undefined) => {
    const sizes = buildMetric(mesh, { ...options, ...limits, metrics, fields, targetCells: aim, onNote });
    return moveOnly ? move(sizes) : remesh(mesh, sizes, { ...options, onNote });
  };
  let result = run(targetCells);
  const miss = (): number => result.mesh.shapes.length / (targetCells ?? NaN) - 1;
  if (Math.abs(miss()) > TOLERANCE) {
    const { keptCells, report } = result;
    const wanted = targetCells! - keptCells;
    result = run(keptCells + wanted * Math.min(2, Math.max(0.5, wanted / report.cells)));
  }
  if (Math.abs(miss()) > TOLERANCE) {
    const counts = `There are ${counted(result.mesh.shapes.length, 'cell')}, not ${counted(targetCells!)}`;
    onNote({
      kind: 'remark',
      code: 'missed-target',
      message: `${counts}. What must stay, or the other sizes, allow no closer count.`,
    });
  }
  if (geometry === undefined && isCurved(file)) {
    const message = `${input.path}: the new middle nodes lie on a smooth surface through the new corners, which is near the curved faces but not on them.`;
    onNote({ kind: 'remark', code: 'curves-rebuilt', message });
  }

  // In the order of `meshFields`: those on cells first.
  const all = [
    ...new Set([...input.fields, ...input.layout.fields, ...input.attachments.flatMap((each) => each.fields)]),
  ];
  const [onCells, onNodes] = [all.filter(({ nodes }) => !nodes), all.filter(({ nodes }) => nodes)];
  const [cellData, pointData] = [onCells, onNodes].map((list) => list.map((each) => inFileOrder(each, file, match)));
  const carried = carryData({ ...bare, cellData: cellData!, pointData: pointData! }, result);
  const tensors = { name: 'metric', components: 3 * (dimension - 1), values: result.metric };
  const data = { ...carried, pointData: [...(carried.pointData ?? []), tensors], notes: file.notes ?? [] };
  return { model: modelOf({ ...input, paths }, data, [...onCells, ...onNodes], options, deck), report: result.report };
}
