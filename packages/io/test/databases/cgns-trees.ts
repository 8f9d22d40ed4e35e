// CGNS files as the standard lays them out. A test has cgnscheck confirm that.
import { SERIAL } from '@coppice/kernel';
import { nodeObjects, rootObjects } from '../../src/databases/cgns/encode-nodes.js';
import { encodeHdf5, type Hdf5Object } from '../../src/databases/hdf5/encode-hdf5.js';
import { characters, integers, type SharedArray } from '../../src/databases/shared-array.js';
import { bytesOf } from '../../src/write/chunks.js';
import { doubles, wholeFile } from './support.js';

type Tree = [name: string, label: string, data?: SharedArray | string, ...children: Tree[]];

const floats = (...values: number[]): SharedArray => ({
  type: 'float32',
  shape: [values.length],
  parts: [bytesOf(Float32Array.from(values))],
});

function objectsOf([name, label, data, ...children]: Tree, parent: string): Hdf5Object[] {
  const [path, array] = [`${parent}/${name}`, typeof data === 'string' ? characters(data) : data];
  if (label === 'link')
    return [
      { path, attributes: { label: ['', 33], type: ['LK', 3] } },
      { path: `${path}/ file`, array: characters('grid.cgns\0') },
      { path: `${path}/ path`, array },
    ];
  const full = label.startsWith('"') ? label : `${label}_t`;
  return [...nodeObjects(path, full, array), ...children.flatMap((child) => objectsOf(child, path))];
}

export const cgns = (version: number, ...inBase: Tree[]) =>
  wholeFile([
    encodeHdf5(SERIAL, [...rootObjects(version), ...objectsOf(['Base', 'CGNSBase', integers([3, 3]), ...inBase], '')]),
  ]);

export const array = (name: string, values: number[], shape?: number[]): Tree => [
  name,
  'DataArray',
  doubles(values, shape),
];
export const at = (location: string): Tree => ['GridLocation', 'GridLocation', location];
export const range = (from: number[], to: number[], name = 'PointRange'): Tree => [
  name,
  'IndexRange',
  integers([...from, ...to], [2, from.length]),
];
export const list = (indices: number[], name = 'PointList'): Tree => [
  name,
  'IndexArray',
  integers(indices, [indices.length, 1]),
];
export const conditions = (...all: Tree[]): Tree => ['ZoneBC', 'ZoneBC', undefined, ...all];
export const joins = (...all: Tree[]): Tree => ['ZoneGridConnectivity', 'ZoneGridConnectivity', undefined, ...all];

export const periodic = (...shift: number[]): Tree => [
  'GridConnectivityProperty',
  'GridConnectivityProperty',
  undefined,
  [
    'Periodic',
    'Periodic',
    undefined,
    ['RotationCenter', 'DataArray', floats(0, 0, 0)],
    ['RotationAngle', 'DataArray', floats(0, 0, 0)],
    ['Translation', 'DataArray', floats(...shift)],
  ],
];

export function section(
  name: string,
  type: number,
  [first, last]: number[],
  connectivity: number[],
  offsets?: number[],
): Tree {
  const starts: Tree[] = offsets ? [['ElementStartOffset', 'DataArray', integers(offsets)]] : [];
  return [
    name,
    'Elements',
    integers([type, 0]),
    ['ElementRange', 'IndexRange', integers([first, last])],
    ...starts,
    ['ElementConnectivity', 'DataArray', integers(connectivity)],
  ];
}

const coordinates = (points: number[][], shape?: number[]): Tree => [
  'GridCoordinates',
  'GridCoordinates',
  undefined,
  ...['X', 'Y', 'Z'].map((letter, axis) =>
    array(
      `Coordinate${letter}`,
      points.map((point) => point[axis]),
      shape,
    ),
  ),
];

export const unstructured = (name: string, points: number[][], cells: number, ...children: Tree[]): Tree => [
  name,
  'Zone',
  integers([points.length, cells, 0], [3, 1]),
  ['ZoneType', 'ZoneType', 'Unstructured'],
  coordinates(points),
  ...children,
];

/** `place` takes indices from 0. */
export function structured(
  name: string,
  sizes: number[],
  place: (...index: number[]) => number[],
  ...children: Tree[]
): Tree {
  const [ni, nj, nk] = sizes;
  const points = Array.from({ length: ni * nj * nk }, (_, n) =>
    place(n % ni, Math.floor(n / ni) % nj, Math.floor(n / ni / nj)),
  );
  const counts = integers([...sizes, ...sizes.map((size) => size - 1), 0, 0, 0], [3, 3]);
  return [
    name,
    'Zone',
    counts,
    ['ZoneType', 'ZoneType', 'Structured'],
    coordinates(points, sizes.toReversed()),
    ...children,
  ];
}
