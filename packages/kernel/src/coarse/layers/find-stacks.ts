import { SHAPES } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse-mesh.js';
import { meshError } from '../topology/labels.js';
import { Column } from './columns.js';
import { Sheets } from './sheets.js';

// Thinness is a cell's width over its height.
/** A stack goes on while its cells are this thin. Above it, the ordinary fills make no wide angle. */
const THIN = 1.5;
/** A first cell of this thinness shows a wall, if the cell above it is thicker or is no part of a stack. */
const THIN_IF_GRADED = 2;
/** One of this thinness does if any cell above it is, and even if the rest of its layer is thick. */
const VERY_THIN = 6;
/** From this one on, so do layers of one height from side to side. Below it, they are more likely a plate. */
export const THIN_ANYWAY = 20;
const GROWTH = 1.05;

/** The stacks on a mesh's walls, and the layers that they form. */
export interface Stacks {
  readonly sheets: Sheets;
  /** By tree: a bit for each axis along which a stack runs through it. */
  readonly axes: Uint8Array;
  /** By sheet: 1 for the layer on a wall, 2 for the next, and so on; 0 if no stack crosses it. */
  readonly depths: Int32Array;
  /** By sheet: 1 if it is a layer, and thin for the most part. */
  readonly wanted: Uint8Array;
  /** By vertex: 1 if a stack stands on it. */
  readonly onWall: Uint8Array;
  /** The most by which a cell of a stack is higher than its first. */
  readonly growth: number;
}

type Foot = readonly [tree: number, face: number];

function showsWall(column: Column): boolean {
  const { height, width } = column;
  if (width >= THIN_ANYWAY * height) return true;
  if (width < THIN_IF_GRADED * height) return false;
  while (column.climb()) {
    if (column.height > GROWTH * height) return true;
    if (width < VERY_THIN * height) return false;
  }
  return column.lid >= 0;
}

/** The boundary faces that lie under a thin cell. */
function thinFeet(mesh: CoarseMesh): Foot[] {
  const faces = mesh.topology.entities(mesh.dimension - 1);
  const column = new Column(mesh);
  const feet: Foot[] = [];
  faces.treeOfUse.forEach((tree, use) => {
    if (faces.starSize(faces.entityOfUse[use]!) > 1) return;
    const face = faces.numberOf(use, mesh.data.shapes[tree]!);
    if (column.enter(tree, face) && showsWall(column)) feet.push([tree, face]);
  });
  return feet;
}

/** The faces of a group, from each side that they have. */
function feetIn(mesh: CoarseMesh, name: string): Foot[] {
  const { groupTable, topology, dimension, data } = mesh;
  const groups = groupTable.named(name).filter((group) => group.dimension === dimension - 1);
  if (groups.length === 0)
    throw meshError(data, `"${name}" is no group of faces, so no layers stand on it`, 'Name a wall');
  const isWall = groupTable.sets.map((set) => set.some((group) => groups.includes(group)));
  const faces = topology.openEntities(dimension - 1);
  const feet: Foot[] = [];
  faces.treeOfUse.forEach((tree, use) => {
    if (isWall[groupTable.setOfFace[use]!]) feet.push([tree, faces.numberOf(use, data.shapes[tree]!)]);
  });
  return feet;
}

/** By sheet: its thin cells, less its thick ones. */
function votesFor(mesh: CoarseMesh, sheets: Sheets, thin: number): Int32Array {
  const votes = new Int32Array(sheets.edges.count);
  const column = new Column(mesh);
  mesh.data.shapes.forEach((shape, tree) => {
    const { firstFace, faces } = SHAPES[shape]!;
    for (let face = firstFace; face < firstFace + faces.length; face++) {
      if (!column.enter(tree, face) || column.passage.top < face) continue;
      votes[sheets.of(tree, column.passage.upright)]! += column.width > thin * column.height ? 1 : -1;
    }
  });
  return votes;
}

/**
 * Finds the stacks on some groups of faces, or on all boundaries that have thin cells. They go on while their cells have
 * the thinness `thin`. Undefined if there are none.
 */
export function findStacks(mesh: CoarseMesh, walls: readonly string[] | 'auto', thin = THIN): Stacks | undefined {
  if (mesh.dimension < 2 || mesh.mixed || mesh.branched) return undefined;
  const feet = walls === 'auto' ? thinFeet(mesh) : walls.flatMap((name) => feetIn(mesh, name));
  if (feet.length === 0) return undefined;
  const sheets = new Sheets(mesh);
  const votes = votesFor(mesh, sheets, thin);
  const axes = new Uint8Array(mesh.heldTreeCount);
  const depths = new Int32Array(votes.length);
  const wanted = new Uint8Array(votes.length);
  const onWall = new Uint8Array(mesh.data.vertices.length / 3);
  const column = new Column(mesh);
  let growth = 1;
  for (const [tree, face] of feet) {
    if (!column.enter(tree, face)) continue;
    const first = sheets.of(tree, column.passage.upright);
    if (walls === 'auto' && votes[first]! < 0 && column.width < Math.max(VERY_THIN, thin) * column.height) continue;
    wanted[first] = 1;
    for (const corner of column.footCorners) onWall[column.vertexAt(corner)] = 1;
    const { height } = column;
    let depth = 1;
    do {
      const sheet = sheets.of(column.tree, column.passage.upright);
      if (votes[sheet]! >= 0) wanted[sheet] = 1;
      if (wanted[sheet] === 0 && column.width <= thin * column.height) break;
      growth = Math.max(growth, column.height / height);
      axes[column.tree]! |= 1 << column.passage.axis;
      depths[sheet] = Math.min(depths[sheet] || depth, depth);
      // Only a column that starts inside the mesh can close into a ring.
    } while (depth++ < mesh.treeCount && column.climb() && column.tree !== tree);
  }
  return wanted.includes(1) ? { sheets, axes, depths, wanted, onWall, growth } : undefined;
}
