import { createContainer, createMesh, encodeMesh, type CoarseMesh, type MeshData } from '@coppice/facade/browser';
import { ELEMENT_SCHEME, type ElementScheme } from '@coppice/scheme';
import { boundsOf } from './bounds.js';
import { colourers } from './colouring.js';
import { commandLine } from './command-line.js';
import { fileFields } from './file-fields.js';
import { inspect } from './inspect.js';
import { Latest } from './latest.js';
import { buildCells } from './model.js';
import { Painter } from './painter.js';
import type { CellReport, Picture, Recipe, Services, Summary, View } from './protocol.js';
import { readSource } from './read-source.js';

/** Answers the page. Each step from the file to the picture is made again only when its inputs change. */
export class Session implements Services {
  private readonly data = new Latest<Promise<MeshData>>();
  private readonly mesh = new Latest<CoarseMesh>();
  private readonly painter = new Latest<Painter>();
  private readonly summary = new Latest<Summary>();

  async show(recipe: Recipe, view: View): Promise<Picture> {
    const painter = await this.painterFor(recipe);
    const summary = this.summary.get(recipe, () => summarise(painter, recipe));
    return { summary, ...painter.paint(view, recipe.parts) };
  }

  async inspect(recipe: Recipe, index: number): Promise<CellReport> {
    return inspect((await this.painterFor(recipe)).model, index, recipe.parts);
  }

  async save(recipe: Recipe, format: 'vtu' | 'msh'): Promise<Blob> {
    const { cells } = (await this.painterFor(recipe)).model;
    return new Blob(Array.from(encodeMesh(format, cells), (chunk) => chunk.slice()));
  }

  private async painterFor(recipe: Recipe): Promise<Painter> {
    const { source, scheme } = recipe;
    const data = await this.data.get(source.id, () => readSource(source));
    return this.painter.get({ ...recipe, parts: 0 }, () => {
      const mesh = this.mesh.get([source.id, scheme], () => createMesh(data, { schemes: scheme ? [scheme] : [] }));
      return new Painter({ ...buildCells(mesh, recipe), fields: fileFields(mesh), bounds: boundsOf(mesh) });
    });
  }
}

function summarise({ model }: Painter, recipe: Recipe): Summary {
  const { cells, subelements, seconds, bounds } = model;
  const { mesh } = cells;
  const schemes = createContainer().getAll<ElementScheme>(ELEMENT_SCHEME);
  return {
    dimension: mesh.dimension,
    trees: mesh.treeCount,
    leaves: cells.forest.leafCount,
    cells: cells.cellCount,
    subelements,
    seconds,
    halves: bounds.halves,
    schemes: schemes
      .filter(({ shape }) => mesh.data.shapes.includes(shape.id))
      .map(({ name }) => name)
      .toSorted(),
    groups: [...new Set(mesh.groups.map(({ name }) => name))],
    colourings: colourers(model, recipe.parts).map(({ id, label }) => ({ id, label })),
    ...commandLine(recipe, mesh),
  };
}
