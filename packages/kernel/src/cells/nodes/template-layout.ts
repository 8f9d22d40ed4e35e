import { entryOf } from '../../arrays.js';
import { MAX_ENTITIES } from '../../constants.js';
import { apply, type Point } from '../../tables/affine.js';
import { entityAt, framePositions, orientationCount, pointKey } from '../../tables/entity-frames.js';
import type { Tables } from '../../tables/tables.js';
import type { Template } from '../../tables/template.js';
import { serendipityCount, subcellPoints } from './layouts.js';

/** The most orientations that an entity has. */
export const ORIENTATIONS = 8;

/**
 * Where the nodes of a template lie. On the leaf's boundary each belongs to a block of node ids: that of its entity, or,
 * if the entity is cut as refinement would cut it, that of a piece. Its place in the block goes by the frame. So the
 * leaves across find the same node id, whether they are filled, whole or finer.
 */
export interface TemplateLayout {
  /** For each of the leaf's nodes: its entity. */
  readonly entities: Uint8Array;
  /** For each: the piece row of its piece, or -1 if the block is the entity's own. */
  readonly pieceRows: Int32Array;
  /** For each: the size of its block. */
  readonly counts: Int32Array;
  /** By node * ORIENTATIONS + the orientation of its entity: its place in its block. */
  readonly places: Uint16Array;
  /** The nodes of the cells, one cell after the other. */
  readonly cellNodes: Int32Array;
  readonly cellSizes: Int32Array;
}

/** The nodes inside one entity of the leaf, or inside one piece of it. */
interface Block {
  readonly entity: number;
  readonly pieceRow: number;
  readonly nodes: number[];
  /** In the reference coordinates of the leaf, or of a child that has the piece. */
  readonly points: Point[];
}

/** Whether the leaves across an edge or a face may be finer: all its edges hang that can. */
function isSplit(tables: Tables, { type, key }: Template, entity: number): boolean {
  const { entities, edges } = tables.types[type]!.shape;
  const { corners } = entities[entity]!;
  const own = edges.reduce((bits, ends, i) => bits | (Number(ends.every((end) => corners.includes(end))) << i), 0);
  const canHang = own & ~tables.wholeEdges[type]!;
  return canHang !== 0 && (key[0]! & canHang) === canHang;
}

/** The piece in which a point lies, as the first child that has it sees it. */
function pieceAt(tables: Tables, type: number, point: Point): { pieceRow: number; inChild: Point } {
  for (let slot = tables.firstSlot[type]!; ; slot++) {
    const inChild = apply(tables.toChild(slot), point);
    const own = entityAt(tables.types[tables.slotType[slot]!]!.shape, inChild);
    if (own >= 0) return { pieceRow: tables.firstPieceRow[slot * MAX_ENTITIES + own]!, inChild };
  }
}

/** Fills in the rows of a block's nodes. */
function placeBlock(tables: Tables, type: number, block: Block, layout: TemplateLayout): void {
  const { entity, pieceRow, nodes, points } = block;
  const first = tables.incidence(type, entity, 0);
  const isVertex = pieceRow >= 0 && tables.pieceVertex[pieceRow]! >= 0;
  for (const node of nodes) {
    layout.pieceRows[node] = isVertex ? -1 : pieceRow;
    // The vertices among an entity's pieces are the block that refinement gives it.
    layout.counts[node] = isVertex ? tables.piecesFrom[4 * first]! - tables.piecesFrom[4 * first + 1]! : nodes.length;
  }
  if (layout.counts[nodes[0]!] === 1) return;
  for (let turn = 0; turn < orientationCount(tables.types[type]!.shape, entity, tables.dimension); turn++) {
    if (isVertex) {
      layout.places[ORIENTATIONS * nodes[0]! + turn] = tables.pieceVertex[pieceRow + turn]!;
      continue;
    }
    const incidence = pieceRow < 0 ? first + turn : tables.pieceIncidence[pieceRow + turn]!;
    const { shape } = tables.types[tables.incidenceType[incidence]!]!;
    const [own, orientation] = [tables.incidenceEntity[incidence]!, tables.incidenceOrientation[incidence]!];
    const positions = points.map(framePositions(shape, own, orientation, tables.dimension));
    const sorted = positions.toSorted((a, b) => a - b);
    nodes.forEach((node, i) => (layout.places[ORIENTATIONS * node + turn] = sorted.indexOf(positions[i]!)));
  }
}

export function templateLayout(
  tables: Tables,
  template: Template,
  order: number,
  serendipity: boolean,
): TemplateLayout {
  const { type, cells } = template;
  const { shape } = tables.types[type]!;
  const points: Point[] = [];
  const numbers = new Map<number, number>();
  const byCell = cells.map((cell) =>
    (order === 1 ? cell.points : subcellPoints(cell, order))
      .slice(0, serendipity ? serendipityCount(cell.shape) : undefined)
      .map((point) => entryOf(numbers, pointKey(point), () => points.push(point) - 1)),
  );
  const layout = {
    entities: Uint8Array.from(points, (point) => entityAt(shape, point)),
    pieceRows: new Int32Array(points.length),
    counts: new Int32Array(points.length),
    places: new Uint16Array(ORIENTATIONS * points.length),
    cellNodes: Int32Array.from(byCell.flat()),
    cellSizes: Int32Array.from(byCell, ({ length }) => length),
  };
  const blocks = new Map<number, Block>();
  const split: boolean[] = [];
  layout.entities.forEach((entity, node) => {
    if (entity < shape.corners.length || entity === tables.sharedEntities[type]) return;
    split[entity] ??= isSplit(tables, template, entity);
    const piece = split[entity] ? pieceAt(tables, type, points[node]!) : undefined;
    const pieceRow = piece?.pieceRow ?? -1;
    const block = entryOf(blocks, pieceRow * MAX_ENTITIES + entity, () => ({
      entity,
      pieceRow,
      nodes: [],
      points: [],
    }));
    block.nodes.push(node);
    block.points.push(piece?.inChild ?? points[node]!);
  });
  for (const block of blocks.values()) placeBlock(tables, type, block, layout);
  return layout;
}
