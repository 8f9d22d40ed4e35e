import type { ShapeName } from '@coppice/scheme';
import { cellType, type CellType } from '../../cell-types/cell-type.js';
import { GMSH_CORNERS } from '../../cell-types/gmsh.js';
import { quoted } from '../../read/mesh-format-error.js';
import type { GroupHead, ModelBuilder } from '../model-builder.js';
import type { Database } from './database.js';
import { SIDES } from './element-types.js';

export interface ElementBlock {
  /** Its place among the file's blocks, from 1. */
  readonly number: number;
  /** Of its type, in upper case. */
  readonly name: string;
  readonly type: CellType;
  /** The number of the elements in the blocks before it. */
  readonly first: number;
  readonly connectivity: Float64Array;
  readonly elements: Int32Array;
}

/** By the number of corners, from 1. */
const FACES = (['vertex', 'line', 'triangle', 'quad'] satisfies ShapeName[]).map((name) =>
  cellType(GMSH_CORNERS, name),
);

/** The block of an element, which sets give by its place in the file from 1. */
function blockOf(blocks: readonly ElementBlock[], place: number, head: GroupHead, model: ModelBuilder): ElementBlock {
  let [low, high] = [0, blocks.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (blocks[middle]!.first < place) low = middle;
    else high = middle - 1;
  }
  const block = blocks[low];
  if (block?.elements[place - 1 - block.first] !== undefined) return block;
  return model.fail(`the set ${quoted(head.name)} has element ${place}, which the file does not list`);
}

interface SideSet {
  readonly head: GroupHead;
  readonly places: Float64Array;
  readonly sides: Float64Array;
  readonly blocks: readonly ElementBlock[];
}

/**
 * Whether the sides 1 and 2 of a plain triangle are its top and bottom. The Exodus library says so in three dimensions,
 * but libMesh and PETSc write plane meshes with three coordinates, and mean edges.
 */
function trianglesAreShells(model: ModelBuilder, sets: readonly SideSet[], axes: number): boolean {
  const { coordinates, vertexCount, dimension } = model.mesh;
  if (axes < 3) return false;
  for (let vertex = 0; vertex < vertexCount; vertex++) if (coordinates[3 * vertex + 2] !== 0) return true;
  const hasLateSide = ({ sides, blocks }: SideSet): boolean =>
    sides.some((side, i) => side > 3 && blocks[i]!.type.shape.name === 'triangle');
  return dimension === 3 || sets.some(hasLateSide);
}

function addSides({ head, places, sides, blocks }: SideSet, model: ModelBuilder, shellTriangles: boolean): void {
  const { nodes } = model.mesh;
  const faces = (['positive', 'negative'] as const).map((side) => ({ ...head, key: `${head.key} ${side}`, side }));
  if (places.length === 0) model.declare(head);
  blocks.forEach(({ name, type, first, connectivity, elements }, i) => {
    const [place, { shape }] = [places[i]! - 1 - first, type];
    const isShell = shape.dimension === 2 && (name.includes('SHELL') || (shape.name === 'triangle' && shellTriangles));
    const side = sides[i]! - (isShell ? 3 : 1);
    if (isShell && (side === -2 || side === -1)) return model.addToGroup(faces[side + 2]!, [elements[place]!]);
    // The sides of a beam among other cells are its flanks.
    if (shape.dimension === 1 && model.mesh.dimension > 1) return model.addToGroup(head, [elements[place]!]);
    const corners =
      SIDES[shape.name][side] ??
      model.fail(`the set ${quoted(head.name)} has side ${sides[i]} of element ${places[i]}, which is a ${shape.name}`);
    // A side of a collapsed cell may have shrunk to an edge or a point.
    const vertices = [
      ...new Set(Array.from(corners, (corner) => connectivity[place * type.nodes + Number(corner)]! - 1)),
    ];
    nodes.set(vertices);
    if (vertices.length >= shape.dimension) model.addSideToGroup(head, FACES[vertices.length - 1]!, elements[place]!);
  });
}

/** Factors that are all 1, or were left at 0, say nothing. */
function noteFactors(database: Database, model: ModelBuilder, variable: string, { name }: GroupHead): void {
  const factors = database.numbers(variable);
  if (factors.some((factor) => factor !== 1) && factors.some((factor) => factor !== 0))
    model.notes.skip('skipped-section', 'distribution-factor list', name);
}

/** Reads the element sets, side sets and node sets. */
export function readSets(database: Database, model: ModelBuilder, blocks: readonly ElementBlock[], axes: number): void {
  database.heads('els', 'set ').forEach((head, i) => {
    const elements = database.numbers(`elem_els${i + 1}`).map((place) => {
      const block = blockOf(blocks, place, head, model);
      return block.elements[place - 1 - block.first]!;
    });
    model.addToGroup(head, elements);
  });
  const sideSets = database.heads('ss').map((head, i): SideSet => {
    const places = database.numbers(`elem_ss${i + 1}`);
    const sides = database.numbers(`side_ss${i + 1}`, places.length);
    noteFactors(database, model, `dist_fact_ss${i + 1}`, head);
    return { head, places, sides, blocks: Array.from(places, (place) => blockOf(blocks, place, head, model)) };
  });
  const shellTriangles = trianglesAreShells(model, sideSets, axes);
  for (const set of sideSets) addSides(set, model, shellTriangles);
  database.heads('ns').forEach((head, i) => {
    const vertices = database.numbers(`node_ns${i + 1}`).map((node) => {
      if (Number.isInteger(node) && node >= 1 && node <= model.mesh.vertexCount) return node - 1;
      return model.fail(`the set ${quoted(head.name)} has node ${node}, which the file does not list`);
    });
    noteFactors(database, model, `dist_fact_ns${i + 1}`, head);
    model.addVerticesToGroup(head, vertices);
  });
}
