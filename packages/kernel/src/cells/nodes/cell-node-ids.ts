import { InputError, SHAPES, lagrangeBasis } from '@coppice/scheme';
import { grown } from '../../arrays.js';
import type { CoarseMesh } from '../../coarse/coarse-mesh.js';
import type { EntitySet } from '../../coarse/topology/entity-set.js';
import { MAX_ENTITIES, WHOLE } from '../../constants.js';
import type { Templates } from '../../tables/template.js';
import { EntityWalk, type LeafVisitor } from '../../tree/entity-walk.js';
import type { Ghosts } from '../ghosts.js';
import type { TemplateCells } from '../template-cells.js';
import { serendipityCount, shapeLayout, type ShapeLayout } from './layouts.js';
import { NodeIds } from './node-ids.js';
import { ORIENTATIONS, templateLayout, type TemplateLayout } from './template-layout.js';

const templateLayouts = new WeakMap<Templates, TemplateLayout[][]>();

/** The most nodes that any cell has. */
export function mostNodes(
  {
    cells: {
      leaves: { mesh },
    },
    leafCells,
  }: Ghosts,
  order: number,
): number {
  const ofLeaves = mesh.tables.types.map(({ shape }) => shapeLayout(shape, order).points.length);
  if (leafCells === undefined) return Math.max(...ofLeaves);
  if (order > 2) throw new InputError(`A transitioned mesh has nodes of order 1 or 2, not ${order}.`);
  const { mostCorners } = (leafCells as TemplateCells).templates;
  const used = SHAPES.filter(({ dimension, corners }) => dimension === mesh.dimension && corners.length <= mostCorners);
  return Math.max(...ofLeaves, ...used.map(({ id }) => lagrangeBasis(id, order).count));
}

/** The entities of the coarse mesh. A solver's nodes are joined across periodic sides, and a file's are not. */
export function entitySets({ dimension, topology }: CoarseMesh, use: 'solver' | 'file'): EntitySet[] {
  return Array.from({ length: dimension }, (_, own) =>
    use === 'solver' ? topology.entities(own) : topology.openEntities(own),
  );
}

/**
 * The node ids of a forest or a transition, from the ids of the entities of its leaves. It serves any order. For order 1,
 * `CornerIds` is the tuned twin, and the tests hold that to this one.
 */
export class CellNodeIds extends NodeIds implements LeafVisitor {
  readonly walk: EntityWalk;
  /** Above order 1, by id: the first node id of the nodes inside an entity of a leaf. */
  innerBlock = new Int32Array(0);
  /** By type. */
  readonly layouts: readonly ShapeLayout[];
  private cell = 0;
  /** Whether the node in the middle of an entity is the vertex that finer cells have there. */
  private readonly sharesMiddles: boolean;
  private readonly leafCells: TemplateCells | undefined;
  private readonly templateLayouts: TemplateLayout[] = [];
  private leafIds = new Int32Array(64);
  private readonly corners = new Int32Array(8);

  constructor(
    ghosts: Ghosts,
    readonly order: number,
    use: 'solver' | 'file',
    private readonly serendipity: boolean,
  ) {
    super(ghosts, mostNodes(ghosts, order));
    const { mesh } = ghosts.cells.leaves;
    const leafCells = (this.leafCells = ghosts.leafCells as TemplateCells | undefined);
    this.layouts = mesh.tables.types.map(({ shape }) => shapeLayout(shape, order));
    if (leafCells !== undefined) {
      if (!templateLayouts.has(leafCells.templates)) templateLayouts.set(leafCells.templates, [[], [], [], []]);
      this.templateLayouts = templateLayouts.get(leafCells.templates)![order + Number(serendipity)]!;
    }
    const keepsWholes = order === 2 && (leafCells !== undefined || (use === 'file' && mesh.tables.hasStacks));
    this.walk = new EntityWalk(ghosts.leaves.table(), entitySets(mesh, use), keepsWholes);
    this.sharesMiddles = use === 'file' && order === 2 && this.walk.rules.vertexCounts.every((count) => count <= 1);
    this.walk.run(this);
  }

  get count(): number {
    return this.walk.nodeIdCount;
  }

  addId(): number {
    return this.walk.addNodeIds(1);
  }

  visit(leaf: number, level: number, slot: number): void {
    const { leafCells } = this;
    if (leafCells !== undefined) {
      return this.visitTemplate(leafCells.templates, leafCells.templateOf[leaf]!, level, slot);
    }
    this.length += this.walk.cornerIds(level, slot, this.nodeIds, this.length);
    this.addInnerIds(level, slot);
    this.starts[++this.cell] = this.length;
  }

  private addInnerIds(level: number, slot: number): void {
    const { walk, nodeIds } = this;
    const type = walk.tables.slotType[slot]!;
    const { places } = this.layouts[type]!;
    const end = this.serendipity ? serendipityCount(walk.tables.types[type]!.shape) : places.length;
    for (let entity = walk.rules.cornerCounts[type]!; entity < end; entity++) {
      const count = places[entity]![0]!.length;
      if (count === 0) continue;
      const id = walk.nameEntity(level, slot, entity);
      if (this.sharesMiddles) {
        nodeIds[this.length++] = walk.nodeIdsOn(id, 1);
        continue;
      }
      if (id >= this.innerBlock.length) this.innerBlock = grown(this.innerBlock, walk.pieceBlock.length);
      const first = (this.innerBlock[id] ||= walk.addNodeIds(count));
      const inFrame = places[entity]![walk.orientations[level * MAX_ENTITIES + entity]!]!;
      for (let node = 0; node < count; node++) nodeIds[this.length++] = first + inFrame[node]!;
    }
  }

  private visitTemplate(templates: Templates, number: number, level: number, slot: number): void {
    const { walk, corners, nodeIds } = this;
    const type = walk.tables.slotType[slot]!;
    const { entities, pieceRows, counts, places, cellNodes, cellSizes } = (this.templateLayouts[
      number === WHOLE ? type : walk.tables.types.length + number
    ] ??= templateLayout(walk.tables, templates.template(number, type), this.order, this.serendipity));
    if (entities.length > this.leafIds.length) this.leafIds = new Int32Array(entities.length);
    const { leafIds } = this;
    const cornerCount = walk.cornerIds(level, slot, corners, 0);
    for (let node = 0; node < entities.length; node++) {
      const entity = entities[node]!;
      if (entity < cornerCount) leafIds[node] = corners[entity]!;
      else if (entity === walk.tables.sharedEntities[type]) leafIds[node] = walk.addNodeIds(1);
      else {
        let id = walk.nameEntity(level, slot, entity);
        const orientation = walk.orientations[level * MAX_ENTITIES + entity]!;
        if (pieceRows[node]! >= 0) {
          const label = walk.tables.pieceLabel[pieceRows[node]! + orientation]!;
          id = walk.piecesOf(id, walk.rules.pieceCounts[type * MAX_ENTITIES + entity]!) + label;
        }
        leafIds[node] = walk.nodeIdsOn(id, counts[node]!) + places[ORIENTATIONS * node + orientation]!;
      }
    }
    const at = this.length;
    for (let i = 0; i < cellNodes.length; i++) nodeIds[at + i] = leafIds[cellNodes[i]!]!;
    for (let cell = 0; cell < cellSizes.length; cell++) this.starts[++this.cell] = this.length += cellSizes[cell]!;
  }
}
