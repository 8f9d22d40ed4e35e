import { entryOf } from '@coppice/kernel';
import { RealList } from '../../read/build/lists.js';
import { Scanner } from '../../read/bytes/scanner.js';
import { CUT_OFF, quoted } from '../../read/mesh-format-error.js';
import type { MeshFile } from '../../read/mesh-reader.js';
import { decodeNumbers, numberType } from '../../read/vtk/number-types.js';
import { product, type NumberTable } from '../hdf5/hdf5-file.js';
import type { ModelBuilder } from '../model-builder.js';
import { forEachIndex, placeIn } from '../structured.js';
import type { Item } from './document.js';

const MAX_DEPTH = 16;

const KINDS: Readonly<Record<string, string>> = {
  int: 'int',
  uint: 'uint',
  char: 'int',
  uchar: 'uint',
  short: 'int',
  ushort: 'uint',
};

const kindOf = (item: Item): string => item.keyword('NumberType', 'DataType');
const isInteger = (item: Item): boolean => Object.hasOwn(KINDS, kindOf(item));

/** Reads the arrays of an XDMF file, each once. */
export class DataItems {
  private readonly tables = new Map<Item, NumberTable | undefined>();
  private readonly files = new Map<string, MeshFile>();

  constructor(private readonly model: ModelBuilder) {}

  /** Undefined if a formula gives the values. */
  tryRead(item: Item, depth = 0): NumberTable | undefined {
    if (depth > MAX_DEPTH) item.fail('data items refer to each other in a circle');
    return entryOf(this.tables, item, () => {
      const type = item.keyword('ItemType', 'Type');
      if (type === '' || type === 'uniform') return this.stored(item);
      const parts = item.children('DataItem').map((child) => this.tryRead(child, depth + 1));
      if (parts.length === 0 || !parts.every((part) => part !== undefined)) return undefined;
      if (type === 'hyperslab' && parts.length === 2) return this.slab(item, parts[1]!, [...parts[0]!.values]);
      return type === 'function' ? this.joined(item, parts) : undefined;
    });
  }

  /** The arrays of a topology, a geometry or a set. */
  allOf(parent: Item): NumberTable[] {
    const items = parent.children('DataItem');
    if (items.length === 0) parent.fail(`this ${parent.element.name} has no DataItem`);
    return items.map(
      (item) => this.tryRead(item) ?? item.fail('a formula gives these values', 'Save the file again from ParaView'),
    );
  }

  private stored(item: Item): NumberTable {
    const format = item.keyword('Format') || 'xml';
    if (format === 'xml') return this.inText(item);
    if (format === 'binary') return this.inBinaryFile(item);
    if (format !== 'hdf' && format !== 'hdf5')
      item.fail(`data in the format ${quoted(format)} is not read`, 'Save it as HDF, XML or Binary');
    const [, name, path, slab] =
      /^(..[^:]*):([^|]*)(?:\|(.*))?$/s.exec(item.path()) ??
      item.fail(`expected FILE:/PATH, but found ${quoted(item.path())}`);
    const table = this.model.open(this.fileOf(item, name!.trim(), 'text')).numbers(path!.trim());
    // XDMF 3 may add "start:stride:count:sizes".
    return slab === undefined
      ? table
      : this.slab(
          item,
          table,
          slab.split(':', 3).flatMap((list) => list.trim().split(/\s+/).map(Number)),
        );
  }

  private fileOf(item: Item, path: string, kind: 'text' | 'binary'): MeshFile {
    return entryOf(this.files, `${item.home.file.name}\0${kind}\0${path}`, () => {
      const file = item.sibling(path, kind);
      this.model.mesh.allow(file);
      return file;
    });
  }

  /** The numbers are its own text, or that of a file which it includes. */
  private inText(item: Item): NumberTable {
    const values = new RealList();
    const take = (scanner: Scanner, start: number, end: number): void => {
      for (scanner.at = start; scanner.peek() >= 0 && scanner.at < end;) values.push(scanner.number('a number'));
    };
    for (const [start, end] of item.element.text) take(item.home.scanner, start, end);
    for (const child of item.element.children
      .map((each) => item.home.itemOf(each))
      .filter(({ isInclude }) => isInclude)) {
      const file = this.fileOf(child, child.get('href') ?? '', 'text');
      this.model.mesh.spend(file.bytes.length);
      take(new Scanner(file, { blanks: ',' }), 0, file.bytes.length);
    }
    const sizes = item.sizes('Dimensions');
    if (sizes.length > 0 && values.length < product(sizes))
      item.fail(`this DataItem announces ${product(sizes)} values, but has ${values.length}`);
    return {
      shape: sizes.length > 0 && values.length === product(sizes) ? sizes : [values.length],
      values: values.view(),
      isInteger: isInteger(item),
    };
  }

  private inBinaryFile(item: Item): NumberTable {
    const [kind, shape, [start = 0]] = [kindOf(item), item.sizes('Dimensions'), item.sizes('Seek')];
    const precision = kind.endsWith('char') ? 1 : kind.endsWith('short') ? 2 : (item.sizes('Precision')[0] ?? 4);
    const type =
      numberType(`${isInteger(item) ? KINDS[kind] : 'float'}${8 * precision}`) ??
      item.fail(`no number has ${precision} bytes`);
    if (!['', 'raw'].includes(item.keyword('Compression')))
      item.fail('packed binary data is not read', 'Save it as HDF, or unpacked');
    const { name, bytes } = this.fileOf(item, item.path(), 'binary');
    if (start + product(shape) * type.bytes > bytes.length)
      item.fail(`${name} ends before the ${product(shape)} values of this DataItem do`, CUT_OFF);
    const count = this.model.mesh.spend(product(shape));
    return {
      shape,
      values: decodeNumbers(bytes.subarray(start), type, count, item.keyword('Endian') !== 'big'),
      isInteger: isInteger(item),
    };
  }

  /** `choice` gives the starts, then the strides, then the counts. */
  private slab(item: Item, table: NumberTable, choice: readonly number[]): NumberTable {
    const rank = choice.length / 3;
    const [starts, strides, counts] = [0, 1, 2].map((row) =>
      choice.slice(row * rank, (row + 1) * rank).toReversed(),
    ) as [number[], number[], number[]];
    // Writers differ in whether they count a last size of 1.
    const sizes = (rank === 1 ? [table.values.length] : [...table.shape, 1].slice(0, rank)).toReversed();
    const fits = (size: number, axis: number): boolean => starts[axis]! + strides[axis]! * (counts[axis]! - 1) < size;
    if (
      sizes.length !== rank ||
      product(sizes) !== table.values.length ||
      !choice.every((each) => Number.isInteger(each) && each >= 0) ||
      !sizes.every(fits)
    )
      item.fail(
        `the slab ${choice.slice(0, 12).join(' ')} does not fit an array of the sizes ${table.shape.join(' ')}`,
      );
    const values = new Float64Array(this.model.mesh.spend(product(counts)));
    let at = 0;
    forEachIndex(
      counts.map(() => 0),
      counts.map((count) => count - 1),
      (index) => {
        values[at++] =
          table.values[
            placeIn(
              sizes,
              index.map((each, axis) => starts[axis]! + strides[axis]! * each),
            )
          ]!;
      },
    );
    return { ...table, shape: counts.toReversed(), values };
  }

  /** The one formula that is read: JOIN($0, $1...) makes a vector of scalars. A component may be 0, or 0 times another. */
  private joined(item: Item, parts: readonly NumberTable[]): NumberTable | undefined {
    const terms = /^join\((.*)\)$/.exec(item.keyword('Function').replace(/\s/g, ''))?.[1]!.split(',') ?? [];
    const { length } = parts[0]!.values;
    const columns = terms.map((term) =>
      /^0(\.0*)?(\*\$\d+)?$/.test(term) ? null : parts[Number(/^\$(\d+)$/.exec(term)?.[1])]?.values,
    );
    if (terms.length === 0 || columns.some((column) => column !== null && column?.length !== length)) return undefined;
    const values = new Float64Array(this.model.mesh.spend(length * terms.length));
    columns.forEach((column, i) => column?.forEach((value, row) => (values[row * terms.length + i] = value)));
    return { shape: [length, terms.length], values, isInteger: false };
  }
}
