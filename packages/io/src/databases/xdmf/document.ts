import { entryOf } from '@coppice/kernel';
import { Scanner } from '../../read/bytes/scanner.js';
import { decodeText } from '../../read/bytes/text.js';
import { quoted, type Fail } from '../../read/mesh-format-error.js';
import type { MeshFile } from '../../read/mesh-reader.js';
import { parseXml, unescape, XML_STOPS, type XmlElement } from '../../read/vtk/xml.js';
import { bareName, type ModelBuilder } from '../model-builder.js';
import { select } from './xpath.js';

const MAX_DEPTH = 16;

/** One XML file. */
export class XmlFile {
  readonly scanner: Scanner;
  readonly root: Item;
  private readonly entities: ReadonlyMap<string, string>;
  private readonly items = new Map<XmlElement, Item>();
  readonly selections = new Map<string, XmlElement[] | undefined>();

  constructor(
    readonly file: MeshFile,
    readonly model: ModelBuilder,
    private readonly others = new Map<string, XmlFile>(),
  ) {
    others.set(file.name, this);
    this.scanner = new Scanner(file, { stops: XML_STOPS, blanks: ',' });
    this.root = this.itemOf(parseXml(this.scanner));
    const prolog = decodeText(file.bytes.subarray(0, Math.min(65536, this.root.element.children[0]!.at)));
    const found = prolog.matchAll(/<!ENTITY\s+(\w+)\s+(["'])(.{0,1000}?)\2/g);
    this.entities = new Map(Array.from(found, (match) => [match[1]!, match[3]!]));
  }

  /** Puts in the entities of the document type, as PETSc names its heavy data. Those inside them stay, so text cannot grow. */
  expand(text: string): string {
    return text.length > 4096
      ? text
      : text.replace(/&(\w+);/g, (whole, name: string) => this.entities.get(name) ?? whole);
  }

  itemOf(element: XmlElement): Item {
    return entryOf(this.items, element, () => new Item(element, this));
  }

  /** What `from` points to, in this file or in the one at `href`. */
  find(from: Item, pointer: string, href = ''): Item[] {
    const target = href === '' ? this : this.other(from.sibling(href, 'text'));
    const found = entryOf(target.selections, pointer, () => {
      this.model.mesh.spend(target.file.bytes.length / 16);
      return select(target.root.element, pointer);
    });
    if (found === undefined)
      from.fail(`the path ${quoted(pointer)} is of a form that is not read`, 'Resolve it with "xmllint --xinclude"');
    if (found.length === 0) from.fail(`the path ${quoted(pointer)} leads to nothing`);
    return found.map((element) => target.itemOf(element));
  }

  private other(file: MeshFile): XmlFile {
    if (!this.others.has(file.name)) this.model.mesh.allow(file);
    return this.others.get(file.name) ?? new XmlFile(file, this.model, this.others);
  }
}

/** An element of an XDMF file, with includes and references followed. One element is always the same item. */
export class Item {
  constructor(
    readonly element: XmlElement,
    readonly home: XmlFile,
  ) {}

  readonly fail: Fail = (cause, remedy) => {
    this.home.scanner.at = this.element.at;
    return this.home.scanner.fail(cause, remedy);
  };

  get isInclude(): boolean {
    return /(^|:)include$/.test(this.element.name);
  }

  /** The first of these attributes that it has. XDMF 2 and 3 name some differently. */
  get(...names: string[]): string | undefined {
    const value = names.map((name) => this.element.attributes.get(name)).find((each) => each !== undefined);
    return value && this.home.expand(value);
  }

  /** As `get`, for a value that is a keyword: in lower case, and empty if there is none. */
  keyword(...names: string[]): string {
    return (this.get(...names) ?? '').trim().toLowerCase();
  }

  /** An attribute that lists sizes, the slowest first. */
  sizes(...names: string[]): number[] {
    const words = this.get(...names)?.match(/[^\s,]+/g) ?? [];
    if (words.length > 16 || !words.every((word) => /^\d{1,15}$/.test(word)))
      this.fail(`${quoted(words.join(' '))} are no sizes`);
    return words.map(Number);
  }

  text(): string {
    const { file } = this.home;
    const text = this.element.text.map(([start, end]) => decodeText(file.bytes.subarray(start, end))).join('');
    return this.home.expand(text.trim());
  }

  /** Its text as a path, which XML's entities may spell. */
  path(): string {
    return unescape(this.text());
  }

  children(name: string, depth = 0): Item[] {
    this.home.model.mesh.spend(this.element.children.length);
    return this.element.children.flatMap((child) => this.home.itemOf(child).resolve(name, depth));
  }

  /** The file at a path from this one's folder. */
  sibling(path: string, kind: 'text' | 'binary'): MeshFile {
    const { file } = this.home;
    const open = (kind === 'binary' && file.binarySibling) || file.sibling;
    const found = open?.(path) ?? open?.(bareName(path));
    return found ?? this.fail(`the file ${quoted(path)} is missing`, 'Put it beside this one');
  }

  /** The elements with that name for which it stands. */
  resolve(name: string, depth: number): Item[] {
    const { isInclude } = this;
    // XDMF 1 has two other names for a DataItem.
    if (!isInclude && this.element.name.replace(/^Data(Structure|Transform)$/, 'DataItem') !== name) return [];
    const reference = this.get('Reference');
    if (!isInclude && reference === undefined) return [this];
    if (depth === MAX_DEPTH) this.fail('includes or references lead in a circle');
    const targets = isInclude
      ? this.home.find(this, this.get('xpointer') ?? '/*', this.get('href'))
      : this.home.find(this, /^xml$/i.test(reference!) ? this.path() : reference!).slice(0, 1);
    this.home.model.mesh.spend(targets.length);
    return targets.flatMap((target) => target.resolve(name, depth + 1));
  }
}
