import { IntList } from '../build/lists.js';
import type { MeshBuilder } from '../build/mesh-builder.js';
import { Fields } from '../bytes/fields.js';
import type { GmshFile } from './gmsh-file.js';

/** One entity that is the image of another. */
export interface PeriodicLink {
  readonly dimension: number;
  /** A 4 x 4 matrix by rows, or empty. */
  readonly affine: readonly number[];
  /** Node labels: image, original, image, original... */
  readonly labels: Float64Array;
}

export function readPeriodic(file: GmshFile, links: PeriodicLink[]): void {
  const { scanner, version } = file;
  // Before version 4 this section is text in binary files too.
  const fields = version < 4 ? new Fields(scanner) : file.fields;
  const readLabel = (what: string): number => (version > 4 ? fields.size(what) : fields.int(what));
  const readReals = (length: number): number[] => Array.from({ length }, () => fields.real('a matrix entry'));
  for (let left = fields.claim(readLabel('the number of links'), 4, 'periodic links'); left > 0; left--) {
    const dimension = fields.int('a dimension');
    fields.int('an entity number');
    fields.int('an entity number');
    let affine: number[] = [];
    if (version > 4) affine = readReals(fields.count('matrix entries', 1));
    else if (!fields.binary && scanner.accept('affine')) affine = readReals(16);
    let count = fields.size('the number of node pairs');
    if (count < 0 && version === 4) {
      affine = readReals(16);
      count = fields.size('the number of node pairs');
    }
    const labels = new Float64Array(2 * fields.claim(count, 2, 'node pairs'));
    for (let i = 0; i < labels.length; i++) labels[i] = readLabel('a node number');
    links.push({ dimension, affine, labels });
  }
}

/** Pairs (original, image). Gmsh also lists nodes that it did not save; those are left out. */
function pairsOf({ labels }: PeriodicLink, mesh: MeshBuilder): number[] {
  const pairs: number[] = [];
  for (let i = 0; i < labels.length; i += 2) {
    const [image, original] = [mesh.vertexIndex.indexOf(labels[i]!), mesh.vertexIndex.indexOf(labels[i + 1]!)];
    if (image >= 0 && original >= 0) pairs.push(original, image);
  }
  return pairs;
}

/** Equal for links that move their nodes alike. Undefined if the motion is neither given nor a translation. */
function motionKey(link: PeriodicLink, pairs: number[], at: Float64Array, tolerance: number): string | undefined {
  const step = (pair: number, axis: number): number => at[3 * pairs[pair + 1]! + axis]! - at[3 * pairs[pair]! + axis]!;
  let { affine } = link;
  if (affine.length < 12) {
    for (let pair = 2; pair < pairs.length; pair += 2) {
      if ([0, 1, 2].some((axis) => Math.abs(step(pair, axis) - step(0, axis)) > tolerance)) return undefined;
    }
    affine = [1, 0, 0, step(0, 0), 0, 1, 0, step(0, 1), 0, 0, 1, step(0, 2)];
  }
  return String(affine.slice(0, 12).map((entry, i) => Math.round(entry / (i % 4 === 3 ? tolerance : 1e-8))));
}

/**
 * Gmsh links points, curves and surfaces one by one, and a face may need nodes from several links. So those with one
 * motion become one map. Maps that only tie corners or edges together join no faces, and are dropped.
 */
export function periodicMaps(links: readonly PeriodicLink[], { mesh, notes }: GmshFile): Int32Array[] {
  const tolerance = 1e-9 * mesh.coordinates.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const maps = new Map<unknown, { images: Map<number, number>; joinsFaces: boolean }>();
  for (const link of links) {
    const pairs = pairsOf(link, mesh);
    if (pairs.length === 0) continue;
    const key = motionKey(link, pairs, mesh.coordinates, tolerance) ?? link;
    const map = maps.get(key) ?? { images: new Map<number, number>(), joinsFaces: false };
    maps.set(key, map);
    // Gmsh also uses links to copy the mesh of a whole region, which joins nothing.
    if (link.dimension >= mesh.dimension) continue;
    map.joinsFaces ||= link.dimension === mesh.dimension - 1;
    for (let i = 0; i < pairs.length; i += 2) map.images.set(pairs[i]!, pairs[i + 1]!);
  }
  const joining = [...maps.values()].filter((map) => map.joinsFaces);
  // Where two maps meet, Gmsh links the corners by both motions at once, which the maps imply.
  const joined = new Set(joining.flatMap(({ images }) => [...images].flat()));
  if ([...maps.values()].some(({ images }) => [...images].flat().some((vertex) => !joined.has(vertex))))
    notes.add('loss', 'periodic-dropped', 'the periodic links that join no faces, only points or edges, are left out');
  return joining.map(({ images }) => {
    const pairs = new IntList();
    for (const pair of images) pair.forEach((vertex) => pairs.push(vertex));
    return pairs.view().slice();
  });
}
