// The head of a frame: one self-describing value, as docs/protocol.md lays it out. Arrays' contents travel after it.
import type { NumberArray } from '@coppice/kernel';
import { arrivedShapes, Handle, Shaped, shapeOf, type Value } from '../operation.js';

const [NIL, FALSE, TRUE, NUMBER, STRING, LIST, MAP, ARRAY, HANDLE, NEW_HANDLE] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

/** By their code on the wire. */
const ARRAY_TYPES = [
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
] as const;

/** The numbers by which the client knows the engine's objects. */
export interface HandleNumbers {
  add(handle: Handle): number;
  get(id: number): Handle;
}

export class HeadWriter {
  private bytes = Buffer.allocUnsafe(512);
  /** The first four bytes are for the head's length. */
  private end = 4;
  readonly arrays: NumberArray[] = [];

  constructor(private readonly handles: HandleNumbers) {}

  /** The head, after its length. */
  finish(): Uint8Array {
    this.bytes.writeUInt32LE(this.end - 4, 0);
    return this.bytes.subarray(0, this.end);
  }

  value(value: Value): void {
    if (value === undefined || value === null) this.byte(NIL);
    else if (typeof value === 'boolean') this.byte(value ? TRUE : FALSE);
    else if (typeof value === 'number') this.byte(NUMBER).number(value);
    else if (typeof value === 'string') this.byte(STRING).text(value);
    else if (value instanceof Shaped) this.array(value.values, value.shape);
    else if (ArrayBuffer.isView(value)) this.array(value as NumberArray, shapeOf(value as NumberArray));
    else if (value instanceof Handle) {
      this.byte(NEW_HANDLE).number(this.handles.add(value)).text(value.kind).value(value.facts);
    } else if (Array.isArray(value)) {
      this.byte(LIST).count(value.length);
      for (const item of value) this.value(item);
    } else this.map(value);
  }

  private map(value: object): void {
    const isPlain = [Object.prototype, null].includes(Object.getPrototypeOf(value));
    if (!isPlain && !(value instanceof Map)) throw new Error(`The protocol cannot carry a ${value.constructor.name}`);
    const entries = value instanceof Map ? [...value] : Object.entries(value);
    this.byte(MAP).count(entries.length);
    for (const [key, item] of entries) this.text(String(key)).value(item);
  }

  private array(values: NumberArray, shape: readonly number[]): void {
    const type = ARRAY_TYPES.findIndex((Type) => values instanceof Type);
    if (type < 0) throw new Error(`The protocol cannot carry a ${values.constructor.name}`);
    this.byte(ARRAY).byte(type).byte(shape.length);
    for (const extent of shape) this.number(extent);
    this.arrays.push(values);
  }

  private byte(value: number): this {
    this.end = this.room(1).writeUInt8(value, this.end);
    return this;
  }

  private count(value: number): this {
    this.end = this.room(4).writeUInt32LE(value, this.end);
    return this;
  }

  private number(value: number): this {
    this.end = this.room(8).writeDoubleLE(value, this.end);
    return this;
  }

  private text(value: string): this {
    const length = Buffer.byteLength(value);
    this.count(length).room(length).write(value, this.end);
    this.end += length;
    return this;
  }

  private room(length: number): Buffer {
    if (this.end + length > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * (this.end + length));
    return this.bytes;
  }
}

export class HeadReader {
  private at = 0;
  /** The arrays to fill, in order. A number stands for the bytes of one that there was no room for. */
  readonly arrays: (NumberArray | number)[] = [];
  /** The first value that could not be made. Reading goes on, so that the next frame starts in the right place. */
  failure: unknown;
  /** The numbers of the handles that were read. */
  readonly used: number[] = [];

  constructor(
    private readonly bytes: Buffer,
    private readonly handles: HandleNumbers,
  ) {}

  value(): Value {
    const tag = this.byte();
    if (tag === NIL) return undefined;
    if (tag === FALSE || tag === TRUE) return tag === TRUE;
    if (tag === NUMBER) return this.number();
    if (tag === STRING) return this.text();
    if (tag === LIST) return this.repeat(this.count(), () => this.value());
    if (tag === MAP) return Object.fromEntries(this.repeat(this.count(), () => [this.text(), this.value()]));
    if (tag === ARRAY) return this.array();
    if (tag !== HANDLE) throw new Error(`The client sent a value with the unknown tag ${tag}`);
    const id = this.number();
    this.used.push(id);
    return this.attempt(() => this.handles.get(id));
  }

  private array(): NumberArray | undefined {
    const Type = ARRAY_TYPES[this.byte()];
    if (Type === undefined) throw new Error('The client sent an array of an unknown type');
    const shape = this.repeat(this.byte(), () => this.number());
    const length = shape.reduce((product, extent) => product * extent, 1);
    const values = this.attempt(() => new Type(length));
    this.arrays.push(values ?? length * Type.BYTES_PER_ELEMENT);
    if (values && shape.length !== 1) arrivedShapes.set(values, shape);
    return values;
  }

  private attempt<Made>(make: () => Made): Made | undefined {
    try {
      return make();
    } catch (error) {
      this.failure ??= error;
      return undefined;
    }
  }

  private repeat<Item>(count: number, next: () => Item): Item[] {
    const items: Item[] = [];
    while (items.length < count) items.push(next());
    return items;
  }

  private byte(): number {
    return this.bytes.readUInt8(this.at++);
  }

  private count(): number {
    return this.bytes.readUInt32LE((this.at += 4) - 4);
  }

  private number(): number {
    return this.bytes.readDoubleLE((this.at += 8) - 8);
  }

  private text(): string {
    const length = this.count();
    return this.bytes.toString('utf8', this.at, (this.at += length));
  }
}
