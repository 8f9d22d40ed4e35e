import {
  SHAPES,
  cellField,
  centroids,
  createMesh,
  uniform,
  type CellMesh,
  type CoarseMesh,
  type Communicator,
  type Forest,
  type TransitionMesh,
} from '@coppice/facade/browser';
import { bend, hash } from './formulas.mjs';

export { hash, wavy } from './formulas.mjs';

export const linear = (x: number, y: number, z: number) => 1 + 2 * x - 3 * y + 5 * z;

export function sampled(cells: CellMesh, f: typeof linear, name = 'u') {
  const c = centroids(cells);
  return cellField(cells, name, ({ index }) => f(c[3 * index]!, c[3 * index + 1]!, c[3 * index + 2]!));
}

/** A built-in mesh whose vertices are moved, so that no tree with a quad face stays affine. */
export function twisted(name: string) {
  const { data, dimension } = createMesh(name);
  const vertices = data.vertices.map((value, i) => (i % 3 < dimension ? value + 0.12 * (hash(i) - 0.5) : value));
  return createMesh({ ...data, vertices });
}

export const curved = (name: string) => createMesh(name, { geometry: bend });

/** Two layers of two prisms, so that even cells that never split upwards have a neighbour there. */
function prismLayers() {
  const { vertices } = createMesh('brick:1x1x2').data;
  const cellVertices = Int32Array.from(
    [0, 4].flatMap((layer) => [0, 1, 3, 4, 5, 7, 0, 3, 2, 4, 7, 6].map((i) => i + layer)),
  );
  const shapes = new Uint8Array(4).fill(SHAPES.findIndex(({ name }) => name === 'prism'));
  return createMesh({ vertices, shapes, cellVertices }, { schemes: ['prism-layered'] });
}

export interface Case {
  readonly name: string;
  readonly mesh: () => CoarseMesh;
  readonly transitions: readonly string[];
  /** Random forests have leaves from this level to two levels more. */
  readonly level: number;
  /** Whether it has warped faces, so that transitions change its volume. */
  readonly warped?: boolean;
}

const plain = (name: string, level: number, transitions: string[]): Case => ({
  name,
  mesh: () => createMesh(name),
  transitions,
  level,
});
const ofScheme = (scheme: string, name: string, level: number, transitions: string[] = []): Case => ({
  name: scheme,
  mesh: () => createMesh(name, { schemes: [scheme] }),
  transitions,
  level,
});

export const CASES: readonly Case[] = [
  plain('line', 3, []),
  plain('square:quad', 2, ['conforming', 'simplex']),
  plain('square:triangle', 2, ['conforming']),
  plain('cube:hex', 1, ['faces', 'conforming']),
  plain('cube:tet', 1, ['conforming']),
  plain('cube:prism', 1, ['conforming']),
  plain('cube:pyramid', 1, ['conforming']),
  plain('cube:hybrid', 0, ['conforming', 'simplex']),
  { name: 'twisted quads', mesh: () => twisted('brick:2x2'), transitions: ['conforming'], level: 1 },
  { name: 'twisted hybrid', mesh: () => twisted('cube:hybrid'), warped: true, transitions: ['conforming'], level: 0 },
  {
    name: 'twisted pyramids',
    mesh: () => twisted('cube:pyramid'),
    warped: true,
    transitions: ['conforming'],
    level: 1,
  },
  ofScheme('hex-hilbert', 'cube:hex', 1, ['faces']),
  ofScheme('hex-peano', 'brick:2x2x2', 0),
  ofScheme('hex-layered', 'brick:2x2x2', 0),
  { name: 'prism-layered', mesh: prismLayers, transitions: [], level: 1 },
];

export function randomForest(mesh: CoarseMesh, level: number, seed: number, communicator?: Communicator) {
  const chance = mesh.dimension === 3 ? 0.2 : 0.4;
  return uniform(mesh, level, communicator && { communicator })
    .refine((cell) => hash(seed, cell.tree, ...cell.path()) < chance, { maxLevel: level + 2 })
    .partition();
}

export function filled(forest: Forest, transition: string | undefined): CellMesh {
  return transition === undefined ? forest : forest.balance('edge').transition(transition);
}

/** Pairs of unrelated meshes, with and without transitions. */
export function pairsOf({ mesh, level, transitions }: Case, communicator?: Communicator): [CellMesh, CellMesh][] {
  const coarse = mesh();
  const [a, b] = [1, 2].map((seed) => randomForest(coarse, level, seed, communicator)) as [Forest, Forest];
  if (transitions.length === 0) return [[a, b]];
  return [
    [a, b],
    [filled(a, transitions[0]), filled(b, transitions.at(-1))],
    [filled(b, transitions.at(-1)), a],
  ];
}

export function worstDifference(a: ArrayLike<number>, b: ArrayLike<number>) {
  if (a.length !== b.length) return Infinity;
  let worst = 0;
  for (let i = 0; i < a.length; i++) worst = Math.max(worst, Math.abs(a[i]! - b[i]!));
  return worst;
}

export const joined = (parts: readonly ArrayLike<number>[]) =>
  Float64Array.from(parts.flatMap((part) => Array.from(part)));
export const least = (values: Float64Array) => values.reduce((a, b) => Math.min(a, b));
export const greatest = (values: Float64Array) => values.reduce((a, b) => Math.max(a, b));

export const hasNodes = (cells: CellMesh) => (cells as Partial<TransitionMesh>).scheme?.hanging !== 'face';

/** The point that starts at `at`, as text without its rounding errors. */
export const placeKey = (places: Float64Array, at: number) =>
  [0, 1, 2].map((axis) => Math.round(places[at + axis]! * 1e7 + 0.123)).join();
