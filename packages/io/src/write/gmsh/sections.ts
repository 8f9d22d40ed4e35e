import { GMSH_TYPE_OF_SHAPE, gmshCellTypes } from '../../cell-types/gmsh.js';
import { named, remark } from '../../notes.js';
import { lines, table, type TextBuffer } from '../chunks.js';
import type { CornerOrders } from '../flat/corner-orders.js';
import { elementTypes, type ElementTypes } from '../flat/element-types.js';
import type { Column, Elements, FlatMesh } from '../flat/flat-mesh.js';
import { pointMaps } from '../flat/periodic.js';
import type { FilePart } from '../mesh-writer.js';
import { DistinctNames, quotable } from '../names.js';
import type { Block } from './model.js';
import { rigidMotion } from './motion.js';

// The sections that versions 2.2 and 4.1 share. Elements are numbered from 1 in the order of the file.

/** What the manual allows. */
const LONGEST_NAME = 127;

/** Parsers that follow the shell's rules, as meshio does, would take a last backslash to escape the quote. */
const gmshName = (name: string): string => quotable(name).replace(/\\$/, '/');

export const elementCount = (blocks: readonly Block[]): number => blocks.reduce((sum, { total }) => sum + total, 0);

export function physicalNames(mesh: FlatMesh): string {
  // Shells and faces that came in one physical group are two groups here, and go back into one.
  const groups = [
    ...new Map(
      mesh.cells.mesh.groups.map((group) => [`${group.dimension} ${group.tag} ${group.name}`, group]),
    ).values(),
  ];
  const names = [0, 1, 2, 3].map(() => new DistinctNames({ longest: LONGEST_NAME }));
  const given = groups.map(({ name, dimension }) => [name, names[dimension]!.claim(gmshName(name))] as const);
  mesh.noteRenamed(given);
  const rows = groups.map(({ tag, dimension }, i) => `${dimension} ${tag} "${given[i]![1]}"\n`);
  return rows.length === 0 ? '' : `$PhysicalNames\n${rows.length}\n${rows.join('')}$EndPhysicalNames\n`;
}

/** A part for each block, which is told the number of the block's first element on this rank. */
function numberedParts(blocks: readonly Block[], partOf: (block: Block, first: number) => FilePart): FilePart[] {
  let next = 1;
  return blocks.map((block) => {
    const first = next + block.before;
    next += block.total;
    return partOf(block, first);
  });
}

/** For each block, a line for each element: its number, and then what `write` adds. */
function elementLines(
  blocks: readonly Block[],
  write: (out: TextBuffer, block: Block, element: number) => void,
): FilePart[] {
  return numberedParts(blocks, (block, first) =>
    lines(block.members.length, (out, i) => write(out.number(first + i), block, block.members[i]!)),
  );
}

export const gmshTypes = (mesh: FlatMesh): ElementTypes => elementTypes(mesh, gmshCellTypes(), GMSH_TYPE_OF_SHAPE);

/** For each block, a line for each element: its number, the block's `words`, and the numbers of its nodes. */
export function elementTables(
  blocks: readonly Block[],
  { orders }: ElementTypes,
  words: (block: Block) => string,
): FilePart[] {
  return numberedParts(blocks, (block, first) => {
    const { elements, members, shape } = block;
    return table(members.length, `%${words(block)}${' %'.repeat(orders[2 * shape]!.length)}`, (from, to, rows) =>
      listElements(elements, members, orders, from, to, first, rows),
    );
  });
}

const points = new Float64Array(27);

function listElements(
  elements: Elements,
  members: ArrayLike<number>,
  orders: CornerOrders,
  from: number,
  to: number,
  first: number,
  rows: Float64Array,
): Float64Array {
  for (let i = from, at = 0; i < to; i++) {
    rows[at++] = first + i;
    for (let k = 0, count = elements.pointsAt(members[i]!, orders, points); k < count; k++) rows[at++] = points[k]! + 1;
  }
  return rows;
}

/** One link for each map. It names the first entity of either side, and lists the nodes of all. Collective. */
export function periodicSection(mesh: FlatMesh, blocks: readonly Block[], version: 2 | 4): FilePart[] {
  const maps = pointMaps(mesh);
  if (maps.length === 0) return [];
  const entityOn = (side: number): number => blocks.find(({ entity }) => entity.side === side)!.entity.tag;
  const links = maps.flatMap(({ index, pairs, total, translation: by }) => {
    const rows = by ? [1, 0, 0, by[0], 0, 1, 0, by[1], 0, 0, 1, by[2]] : rigidMotion(mesh, index);
    const matrix = rows && `${rows.join(' ')} 0 0 0 1\n`;
    const affine = version === 2 ? (matrix ? `Affine ${matrix}` : '') : matrix ? `16 ${matrix}` : '0\n';
    return [
      `${mesh.dimension - 1} ${entityOn(2 * index + 1)} ${entityOn(2 * index)}\n${affine}${total}\n`,
      lines(pairs.length, (out, i) => out.number(pairs[i]![1] + 1).next(pairs[i]![0] + 1)),
    ];
  });
  return [`$Periodic\n${maps.length}\n`, ...links, '$EndPeriodic\n'];
}

/** Some components of a field. Gmsh knows 1, 3 and 9, so a pair gets a third, and other fields are split. */
interface View extends Column {
  readonly first: number;
  readonly width: number;
}

function viewsOf(column: Column): View[] {
  const { name, components } = column;
  if (components <= 3 || components === 9) return [{ ...column, first: 0, width: components === 2 ? 3 : components }];
  return Array.from({ length: components }, (_, first) => ({ ...column, name: `${name}_${first}`, first, width: 1 }));
}

function addValues(out: TextBuffer, { values, components, first, width }: View, row: number): void {
  for (let i = first; i < first + width; i++) out.next(row >= 0 && i < components ? values[row * components + i]! : 0);
}

/** The fields. meshio wants a value for every element, so a face has its cell's, and an edge or a vertex 0. */
export function dataSections(mesh: FlatMesh, blocks: readonly Block[]): FilePart[] {
  const split = [...mesh.pointFields, ...mesh.cellFields].filter((column) => viewsOf(column).length > 1);
  if (split.length > 0) {
    const what = named(
      'field',
      split.map(({ name }) => name),
    );
    mesh.onNote?.(
      remark(
        'field-split',
        `Gmsh knows 1, 3 or 9 components, so each component of ${what} is a field of its own: NAME_0, NAME_1...`,
      ),
    );
  }
  const section = (kind: string, columns: Column[], count: number, rows: (view: View) => FilePart[]): FilePart[] => {
    const names = new DistinctNames({ longest: LONGEST_NAME });
    const views = columns.flatMap(viewsOf);
    const given = views.map(({ name }) => [name, names.claim(gmshName(name))] as const);
    mesh.noteRenamed(given);
    return views.flatMap((view, i) => {
      const head = `$${kind}\n1\n"${given[i]![1]}"\n1\n0\n3\n0\n${view.width}\n${count}\n`;
      return [head, ...rows(view), `$End${kind}\n`];
    });
  };
  return [
    ...section('NodeData', mesh.pointFields, mesh.totalPoints, (view) => [
      lines(mesh.pointCount, (out, point) => addValues(out.number(mesh.firstPoint + point + 1), view, point)),
    ]),
    ...section('ElementData', mesh.cellFields, elementCount(blocks), (view) =>
      elementLines(blocks, (out, { elements }, element) => addValues(out, view, elements.cellAt(element))),
    ),
  ];
}

/**
 * Gmsh does not tell a skin from a tagged face, nor a flat shell from a plane problem. This section of ours, which other
 * programs pass over, gives the number of elements that are cells, and 1 if they keep their normals when flat.
 */
export function cellSection(mesh: FlatMesh, blocks: readonly Block[]): string {
  const { mixed, data } = mesh.cells.mesh;
  if (!mixed && !data.oriented) return '';
  const cells = elementCount(blocks.filter(({ elements }) => elements === mesh));
  return `$CoppiceCells\n${cells} ${data.oriented ? 1 : 0}\n$EndCoppiceCells\n`;
}
