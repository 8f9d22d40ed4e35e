import { entryOf } from '@coppice/kernel';
import { IntList } from '../../read/build/lists.js';
import { quoted } from '../../read/mesh-format-error.js';
import { SPARSE_TAGS, TAGS } from '../../read/vtk/pieces.js';
import { unescape } from '../../read/vtk/xml.js';
import { dimensionOf, NO_ELEMENT, type ModelBuilder } from '../model-builder.js';
import type { DataItems } from './data-items.js';
import type { Item } from './document.js';

/** Where the points and cells of a grid have gone. */
export interface Places {
  readonly vertices: Int32Array;
  readonly elements: Int32Array;
  /** Whether it lists elements of its own on an earlier grid's points, as FEniCS does for its tags. */
  readonly isOverlay: boolean;
  readonly isOurs: boolean;
}

/** Beside those of VTK: what converters to FEniCS call their tags. */
const MORE_TAGS = /^(name_to_read|subdomains|boundaries|(cell|facet)_markers?)$/;
export const OWN_TAGS = /^(cell|facet|edge|vertex)_tags(_\d+)?$/;

/** Makes groups and fields of the attributes and sets of grids. */
export class AttributeReader {
  /** By dimension and tag. */
  private readonly names = new Map<string, string>();
  /** By dimension: the attribute whose bare numbers name groups. */
  private readonly firstTags = new Map<number, string>();

  constructor(
    private readonly model: ModelBuilder,
    private readonly data: DataItems,
  ) {}

  /** meshio keeps the names of Gmsh's physical groups in an Information, as XML inside its text. */
  readNames(information: Item): void {
    for (const [, attributes, tag] of information.text().matchAll(/<map ([^<>]*)>\s*(-?\d+)\s*</g)) {
      const [name, dimension] = ['key', 'dim'].map((key) => new RegExp(`\\b${key}="([^"]*)"`).exec(attributes!)?.[1]);
      if (name !== undefined) this.names.set(`${dimension} ${tag}`, unescape(name));
    }
  }

  /** Returns whether an attribute has put the grid's elements in groups. */
  read(grid: Item, places: Places): boolean {
    const { model } = this;
    const tags: { name: string; values: Float64Array; rank: number }[] = [];
    for (const attribute of grid.children('Attribute')) {
      const name = attribute.get('Name') || 'attribute';
      const centre = attribute.keyword('Center') || 'node';
      const [item, ...more] = attribute.children('DataItem');
      const table =
        ['node', 'cell'].includes(centre) && item && more.length === 0 ? this.data.tryRead(item) : undefined;
      if (table === undefined) {
        model.notes.skip('field-dropped', 'attribute', name, ', as no plain array on nodes or cells');
        continue;
      }
      const { values, isInteger } = table;
      const known = TAGS.indexOf(name.toLowerCase());
      const isTags =
        OWN_TAGS.test(name) ||
        (!places.isOurs && (known >= 0 || MORE_TAGS.test(name) || (places.isOverlay && isInteger)));
      if (centre === 'cell' && isTags && values.length === places.elements.length && values.every(Number.isSafeInteger))
        tags.push({ name, values, rank: known < 0 ? TAGS.length : known });
      else
        model.addValues(
          centre === 'node' ? 'points' : 'cells',
          name,
          centre === 'node' ? places.vertices : places.elements,
          values,
        );
    }
    // As in VTK's files, the most telling array makes the groups. Ours has more, where groups overlap.
    tags.sort((a, b) => a.rank - b.rank);
    for (const { name, values } of tags) {
      if (name === tags[0]!.name || OWN_TAGS.test(name)) this.addTags(name, values, places);
      else model.addValues('cells', name, places.elements, values);
    }
    for (const set of grid.children('Set')) this.addSet(set, places);
    return tags.length > 0;
  }

  private addTags(attribute: string, values: Float64Array, { elements, isOverlay, isOurs }: Places): void {
    const hasZero = !isOurs && (isOverlay || !SPARSE_TAGS.includes(attribute.toLowerCase()));
    const lists = new Map<number, IntList>();
    elements.forEach((element, i) => {
      if (element !== NO_ELEMENT && (values[i] !== 0 || hasZero))
        entryOf(lists, 4 * values[i]! + dimensionOf(element), () => new IntList()).push(element);
    });
    for (const [key, list] of [...lists].toSorted(([a], [b]) => a - b)) {
      const [tag, dimension] = [Math.floor(key / 4), dimensionOf(list.values[0]!)];
      const isFirst = entryOf(this.firstTags, dimension, () => attribute) === attribute;
      const name = this.names.get(`${dimension} ${tag}`) ?? (isFirst ? String(tag) : `${attribute} ${tag}`);
      this.model.addToGroup({ key: `${tag} ${name}`, name, tag }, list.view());
    }
  }

  private addSet(set: Item, { vertices, elements }: Places): void {
    const [name, type] = [set.get('Name') || 'set', set.keyword('SetType', 'Type') || 'node'];
    if (type !== 'node' && type !== 'cell')
      return this.model.notes.skip('group-dropped', 'set', name, ', as one of neither nodes nor cells');
    const members = this.data
      .allOf(set)[0]!
      .values.map(
        (index) =>
          (type === 'node' ? vertices : elements)[index] ??
          set.fail(`the set ${quoted(name)} has ${type} ${index}, which the grid does not list`),
      );
    if (type === 'node') this.model.addVerticesToGroup({ key: `set ${name}`, name }, members);
    else this.model.addToGroup({ key: `set ${name}`, name }, members);
    for (const attribute of set.children('Attribute'))
      this.model.notes.skip('field-dropped', 'attribute', attribute.get('Name') ?? '', ', as lying on a set');
  }
}
