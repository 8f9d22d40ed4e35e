/** How VTK stores one number. */
export interface NumberType {
  readonly bytes: number;
  read(view: DataView, at: number, littleEndian: boolean): number;
}

const wide = (signed: boolean): NumberType => ({
  bytes: 8,
  read(view, at, little) {
    const high = view.getInt32(little ? at + 4 : at, little);
    return (signed ? high : high >>> 0) * 2 ** 32 + view.getUint32(little ? at : at + 4, little);
  },
});

const TYPES = new Map<string, NumberType>([
  ['int8', { bytes: 1, read: (view, at) => view.getInt8(at) }],
  ['uint8', { bytes: 1, read: (view, at) => view.getUint8(at) }],
  ['int16', { bytes: 2, read: (view, at, little) => view.getInt16(at, little) }],
  ['uint16', { bytes: 2, read: (view, at, little) => view.getUint16(at, little) }],
  ['int32', { bytes: 4, read: (view, at, little) => view.getInt32(at, little) }],
  ['uint32', { bytes: 4, read: (view, at, little) => view.getUint32(at, little) }],
  ['int64', wide(true)],
  ['uint64', wide(false)],
  ['float32', { bytes: 4, read: (view, at, little) => view.getFloat32(at, little) }],
  ['float64', { bytes: 8, read: (view, at, little) => view.getFloat64(at, little) }],
]);

const LEGACY_NAMES = new Map([
  ['char', 'int8'],
  ['signed_char', 'int8'],
  ['unsigned_char', 'uint8'],
  ['short', 'int16'],
  ['unsigned_short', 'uint16'],
  ['int', 'int32'],
  ['vtkidtype', 'int32'],
  ['unsigned_int', 'uint32'],
  ['long', 'int64'],
  ['unsigned_long', 'uint64'],
  ['float', 'float32'],
  ['double', 'float64'],
]);

/** The type with this XML or legacy name. */
export function numberType(name: string): NumberType | undefined {
  const key = name.toLowerCase();
  return TYPES.get(LEGACY_NAMES.get(key) ?? key.replace(/^vtktype/, ''));
}

/** The first `count` numbers in `bytes`. */
export function decodeNumbers(bytes: Uint8Array, type: NumberType, count: number, littleEndian: boolean): Float64Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) values[i] = type.read(view, i * type.bytes, littleEndian);
  return values;
}
