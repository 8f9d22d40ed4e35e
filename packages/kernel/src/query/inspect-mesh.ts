import { SHAPES, cellVolume, type ShapeName } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import { gather, shapeWithCorners } from '../coarse/topology/straight-cells.js';
import { OWN_FACES } from '../coarse/topology/entity-set.js';
import { describeGroups, type Group } from '../coarse/topology/groups.js';
import { EntityMatcher } from '../coarse/topology/match-entities.js';
import { dimensionOf, isRegion, type GroupData, type MeshData } from '../coarse/topology/mesh-data.js';
import { checkNodes, checkShapes, soundCells } from './cell-problems.js';
import { checkCrowdedFaces, checkOpenFaces } from './face-problems.js';
import { checkFolds } from './folds.js';
import { checkHighOrder } from './high-order-folds.js';
import { checkCurvature } from './middle-nodes.js';
import { Problems, type MeshProblem } from './problems.js';
import { checkSkins } from './skin-problems.js';

/** What a mesh holds, and what is wrong with it. It is plain JSON. */
export interface MeshReport {
  /** The highest of its cells. */
  readonly dimension: number;
  readonly trees: number;
  readonly cellsByShape: Readonly<Partial<Record<ShapeName, number>>>;
  /** The length, area or volume of the straight-sided cells of that dimension. Inverted ones count against it. */
  readonly volume: number;
  /** With the number of members, and their length, area or volume; that is 0 for vertices. */
  readonly groups: readonly (Group & { readonly count: number; readonly measure: number })[];
  /** Empty for a sound mesh. */
  readonly problems: readonly MeshProblem[];
}

/** Why the arrays cannot even be walked, if so. */
function findFlaw({ shapes, cellVertices, vertices }: MeshData): string | undefined {
  if (shapes.length === 0) return 'The mesh has no cells.';
  if (shapes.some((shape) => !SHAPES[shape]?.dimension)) return 'The mesh has cells of no shape that can be refined.';
  if (vertices.length % 3 !== 0) return 'The coordinates do not come in threes.';
  const needed = shapes.reduce((sum, shape) => sum + SHAPES[shape]!.corners.length, 0);
  if (needed === cellVertices.length) return undefined;
  return `The cells' shapes need ${needed} vertices, but ${cellVertices.length} are listed.`;
}

/** Kahan's sum, so that a million cells of a unit cube still give 1. */
function sum(values: Iterable<number>): number {
  let [total, lost] = [0, 0];
  for (const value of values) {
    const next = total + (value - lost);
    lost = next - total - (value - lost);
    total = next;
  }
  return total;
}

/**
 * The measure of each member of a group below the mesh's dimension. One that is listed again, as an inner face may be
 * from its other side, counts once. Reports faces that no cell has.
 */
function measureMembers(data: MeshData, group: GroupData, matcher: EntityMatcher, problems: Problems): number[] {
  const measures: number[] = [];
  const corners = new Float64Array(12);
  const vertices = new Int32Array(4);
  const { set } = matcher;
  const ofFaces = group.dimension > 0 && group.dimension === dimensionOf(data) - 1;
  const counted = new Set<number>();
  for (let at = 0, index = 0; at < group.members.length; index++) {
    const count = group.sizes?.[index] || group.dimension + 1;
    const member = group.members.subarray(at, (at += count));
    const entity = count <= 4 ? matcher.find(member, count) : -1;
    if (counted.has(entity)) continue;
    if (entity >= 0) {
      counted.add(entity);
      // A member's corners may come in any order, and the cell knows the right one.
      gather(data, vertices, 0, matcher.verticesOf(set.starUses[set.starStart[entity]!]!, vertices), corners);
    } else if (ofFaces) {
      // Sets of vertices are spared, also among lines: they may hold middle nodes, and nodes that no cell has.
      problems.add('stray-group-member', data, [], Array.from(member), (_, nodes) => {
        return `Group "${group.name}" has a member with nodes ${nodes.join(', ')}, which matches no face of a cell.`;
      });
    }
    measures.push(entity < 0 ? 0 : cellVolume(shapeWithCorners(count), corners));
  }
  return measures;
}

/** The cells that can be measured, as `soundCells` gives them, and their faces. */
interface Checked {
  readonly sound: MeshData;
  readonly starts: Int32Array;
  readonly faces?: EntityMatcher;
  /** By cell of the whole mesh: 1 if it is sound, -1 if it is inverted, and 0 for any other fault. */
  readonly signs: Int8Array;
}

/** Reports the faults of the cells and their faces. */
function checkCoarseCells(data: MeshData, problems: Problems): Checked {
  const { sound, starts, kept } = soundCells(data, problems);
  const signs = new Int8Array(data.shapes.length);
  if (kept.length === 0) return { sound, starts, signs };
  const dimension = dimensionOf(data);
  const mixed = data.shapes.some((shape) => SHAPES[shape]!.dimension < dimension);
  const faces = new EntityMatcher(sound, starts, mixed ? OWN_FACES : dimension - 1, (cells, vertices) =>
    problems.add('unmatched-face', sound, cells, vertices, ([a, b], nodes) => {
      return `Cells ${a} and ${b} join the nodes ${nodes.join(', ')} of their common face by different edges.`;
    }),
  );
  checkFolds(sound, starts, faces.set, checkShapes(sound, starts, problems), problems).forEach(
    (sign, cell) => (signs[kept[cell]!] = sign),
  );
  checkCurvature(data, signs, problems);
  checkHighOrder(data, signs, problems);
  if (mixed) checkSkins(sound, starts, problems);
  checkCrowdedFaces(sound, dimension, faces, problems);
  const doubled = checkNodes(sound, problems);
  checkOpenFaces(sound, starts, faces.set, () => doubled, problems, problems);
  return { sound, starts, faces, signs };
}

/** Measures a mesh and names its faults. It takes arrays that `createMesh` refuses, too. */
export function inspectMesh(data: MeshData): MeshReport {
  const { shapes } = data;
  const dimension = dimensionOf(data);
  const cellsByShape: Partial<Record<ShapeName, number>> = {};
  const counts = new Float64Array(SHAPES.length);
  for (const shape of shapes) counts[shape]!++;
  for (const { id, name } of SHAPES) if (counts[id]! > 0) cellsByShape[name] = counts[id]!;
  const head = { dimension, trees: shapes.length, cellsByShape };
  const problems = new Problems();
  const flaw = findFlaw(data);
  if (flaw !== undefined) {
    problems.add('invalid', data, [], [], () => flaw);
    return { ...head, volume: 0, groups: [], problems: problems.list() };
  }

  const corners = new Float64Array(24);
  let at = 0;
  const volumes = Float64Array.from(shapes, (shape) => {
    gather(data, data.cellVertices, at, (at += SHAPES[shape]!.corners.length), corners);
    const measure = cellVolume(shape, corners);
    return Number.isFinite(measure) ? measure : 0;
  });
  const { sound, starts, faces, signs } = checkCoarseCells(data, problems);
  signs.forEach((sign, cell) => (volumes[cell]! *= sign || 1));
  const volume = sum(volumes.filter((_, cell) => SHAPES[shapes[cell]!]!.dimension === dimension));
  if (faces === undefined) return { ...head, volume, groups: [], problems: problems.list() };

  const matchers = new Map([[faces.set.dimension, faces]]);
  const groups = describeGroups(data).map((group, index) => {
    const given = data.groups![index]!;
    if (!isRegion(given, dimension)) {
      const matcher = entryOf(matchers, group.dimension, () => new EntityMatcher(sound, starts, group.dimension));
      const measures = measureMembers(sound, given, matcher, problems);
      return { ...group, count: measures.length, measure: sum(measures) };
    }
    const stray = given.members.find((cell) => volumes[cell] === undefined);
    const message = `Group "${group.name}" names cell ${stray}, which does not exist.`;
    if (stray !== undefined) problems.add('stray-group-member', data, [], [], () => message);
    const measure = sum(Float64Array.from(given.members, (cell) => volumes[cell] ?? 0));
    return { ...group, count: given.members.length, measure };
  });
  return { ...head, volume, groups, problems: problems.list() };
}
