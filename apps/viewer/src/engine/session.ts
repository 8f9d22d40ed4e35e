import {
  createMesh,
  encodeMesh,
  forestColumns,
  InputError,
  isDirectional,
  LimitError,
  uniform,
  type CellMesh,
  type CoarseMesh,
  type FieldValues,
  type Note,
  type Plugins,
} from '@coppice/facade/browser';
import { chooseSchemes } from '@coppice/terminal/browser';
import { boundsOf } from './bounds.js';
import { colourers } from './colouring.js';
import { commandLine, wishesOf } from './command-line.js';
import { lazyFields } from './fields.js';
import { inspect } from './inspect.js';
import { Latest } from './latest.js';
import { buildCells, notesOn, partOfLeaf, type Model } from './model.js';
import { Painter } from './painter.js';
import type { CellReport, Picture, Recipe, Saved, Services, Summary, View } from './protocol.js';
import { readSource, savedBalance, savedTransition, type Origin } from './read-source.js';
import { sitePlugins } from './site-plugins.js';

const SPLITS_DROPPED: Note = {
  kind: 'loss',
  code: 'splits-dropped',
  message: "The checkpoint's directional splits are dropped, since its leaves are refined or filled.",
};

/** Answers the page. Each step from the file to the picture is made again only when its inputs change. */
export class Session implements Services {
  private readonly plugins = new Latest<Promise<Plugins>>();
  private readonly origin = new Latest<Promise<Origin>>();
  private readonly mesh = new Latest<CoarseMesh>();
  private readonly painter = new Latest<Painter>();
  private readonly summary = new Latest<Summary>();

  async show(asked: Recipe, view: View): Promise<Picture> {
    const { origin, recipe, painter, plugins } = await this.prepare(asked);
    const summary = this.summary.get(recipe, () => summarise(origin, recipe, painter.model, plugins));
    return { summary, ...painter.paint(view, recipe.parts) };
  }

  async inspect(recipe: Recipe, index: number): Promise<CellReport> {
    return inspect((await this.prepare(recipe)).painter.model, index, recipe.parts);
  }

  async save(recipe: Recipe, format: 'vtu' | 'msh'): Promise<Saved> {
    const { cells, fields } = (await this.prepare(recipe)).painter.model;
    const stale = forestColumns(cells.mesh.data);
    const saved: FieldValues[] = fields.filter(({ name }) => !stale.includes(name)).map((field) => field.get());
    if (format === 'vtu' && recipe.parts > 1) saved.unshift(rankColumn(cells, recipe.parts));
    const notes: Note[] = [];
    try {
      const chunks = encodeMesh(format, cells, { fields: saved, onNote: (note) => void notes.push(note) });
      return { content: new Blob(Array.from(chunks, (chunk) => chunk.slice())), notes };
    } catch (error) {
      if (!(error instanceof LimitError && error.limit === 'hanging-nodes')) throw error;
      throw new InputError('MSH cannot hold hanging nodes. Choose the transition "conforming", or save VTU.');
    }
  }

  private async prepare(
    asked: Recipe,
  ): Promise<{ origin: Origin; recipe: Recipe; painter: Painter; plugins: Plugins }> {
    const { source, scheme, layers } = asked;
    const plugins = await this.plugins.get(source.plugins ?? [], () => sitePlugins(source.plugins));
    const origin = await this.origin.get(source.id, () => readSource(source, plugins.modules));
    const recipe = {
      ...asked,
      layers: origin.checkpoint ? undefined : layers,
      balance: asked.balance || savedBalance(origin),
      transition: asked.transition || savedTransition(origin),
    };
    const painter = this.painter.get({ ...recipe, parts: 0 }, () => {
      const start = origin.checkpoint
        ? origin.checkpoint.cells
        : uniform(
            this.mesh.get([source.id, scheme, layers], () =>
              createMesh(origin.data, {
                plugins: plugins.modules,
                layers,
                ...chooseSchemes(wishesOf(recipe), plugins.schemes, origin.data),
              }),
            ),
          );
      const built = buildCells(start, recipe);
      const fields = lazyFields(built.cells, origin.checkpoint?.fields ?? []);
      return new Painter({ ...built, fields, bounds: boundsOf(start.mesh) });
    });
    return { origin, recipe, painter, plugins };
  }
}

/** What the VTU writer adds when it runs on several ranks. */
function rankColumn(cells: CellMesh, parts: number): FieldValues {
  const values = new Int32Array(cells.cellCount);
  cells.forEachCell((cell) => void (values[cell.index] = partOfLeaf(cell.leaf, cells.forest.leafCount, parts)));
  return { name: 'rank', values };
}

/** Those that fit the mesh, and what `--scheme` asked for. */
function schemesFor({ data }: CoarseMesh, { schemes }: Plugins, { scheme }: Recipe): string[] {
  const fitting = schemes.flatMap(({ shape, name }) => (data.shapes.includes(shape.id) ? [name] : [])).toSorted();
  return scheme === '' || fitting.includes(scheme) ? fitting : [scheme, ...fitting];
}

function summarise(origin: Origin, recipe: Recipe, model: Model, plugins: Plugins): Summary {
  const { cells, subelements, seconds, bounds } = model;
  const { mesh } = cells;
  return {
    dimension: mesh.dimension,
    trees: mesh.treeCount,
    leaves: cells.forest.leafCount,
    cells: cells.cellCount,
    subelements,
    seconds,
    balance: recipe.balance,
    transition: recipe.transition,
    notes: [
      ...notesOn(cells),
      ...(origin.checkpoint && isDirectional(origin.checkpoint.cells) && !isDirectional(cells) ? [SPLITS_DROPPED] : []),
    ],
    halves: bounds.halves,
    // A forest that exists cannot change its schemes.
    schemes: origin.checkpoint ? [] : schemesFor(mesh, plugins, recipe),
    transitions: plugins.transitions.map(({ name }) => name),
    groups: [...new Set(mesh.groups.map(({ name }) => name))],
    colourings: colourers(model, recipe.parts).map(({ id, label }) => ({ id, label })),
    ...commandLine(recipe, mesh, savedTransition(origin)),
  };
}
