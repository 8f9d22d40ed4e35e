import { quoted } from '../../read/mesh-format-error.js';
import { paddedText } from '../hdf5/hdf5-file.js';
import type { GroupHead, ModelBuilder } from '../model-builder.js';
import type { NetCdf } from '../netcdf/netcdf.js';

/** Look-ups in an Exodus II file. Its blocks and sets are numbered from 1 in the names of their variables. */
export class Database {
  constructor(
    readonly file: NetCdf,
    private readonly model: ModelBuilder,
  ) {}

  has(name: string): boolean {
    return this.file.names.has(name);
  }

  /** Empty if the variable is absent, as those of an empty set are. With `length`, it must have so many values. */
  numbers(variable: string, length?: number): Float64Array {
    const values = this.has(variable) ? this.file.numbers(variable) : new Float64Array(0);
    if (length === undefined || values.length === length) return values;
    return this.model.fail(`the variable ${quoted(variable)} has ${values.length} values, but needs ${length}`);
  }

  /** The rows of a variable of characters. */
  texts(variable: string): string[] {
    const [rows = 0, width = 0] = this.has(variable) ? this.file.shapeOf(variable) : [];
    if (rows * width === 0) return [];
    const bytes = this.file.bytes(variable);
    return Array.from({ length: rows }, (_, row) => paddedText(bytes.subarray(row * width, (row + 1) * width)));
  }

  /** The blocks or sets whose variables start with `kind`. One without a name goes by its id, after `unnamed`. */
  heads(kind: 'eb' | 'ss' | 'ns' | 'els', unnamed = ''): GroupHead[] {
    const names = this.texts(`${kind}_names`);
    return Array.from(this.numbers(`${kind}_prop1`), (tag, i) => ({
      key: `${kind} ${i}`,
      name: names[i] || `${unnamed}${tag}`,
      tag,
    }));
  }
}
