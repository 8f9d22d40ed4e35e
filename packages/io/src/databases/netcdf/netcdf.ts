import type { Hdf5File } from '../hdf5/hdf5-file.js';

/** A NetCDF file to read, of any kind. */
export interface NetCdf {
  /** Of its variables and dimensions. */
  readonly names: ReadonlySet<string>;
  shapeOf(variable: string): readonly number[];
  /** A variable's values, or with `record` those of one time step. */
  numbers(variable: string, record?: number): Float64Array;
  bytes(variable: string): Uint8Array;
  /** An attribute that holds text. Those of the file belong to the variable ''. */
  attribute(variable: string, name: string): string | undefined;
}

/** NetCDF-4 keeps each variable and each dimension as a dataset of HDF5. */
export class NetCdf4 implements NetCdf {
  readonly names: ReadonlySet<string>;

  constructor(private readonly file: Hdf5File) {
    this.names = new Set(file.namesIn('/'));
  }

  shapeOf(variable: string): readonly number[] {
    return this.file.shapeOf(variable);
  }

  numbers(variable: string, record?: number): Float64Array {
    return this.file.numbers(variable, record).values;
  }

  bytes(variable: string): Uint8Array {
    return this.file.bytes(variable);
  }

  attribute(variable: string, name: string): string | undefined {
    return this.file.attribute(`/${variable}`, name);
  }
}
