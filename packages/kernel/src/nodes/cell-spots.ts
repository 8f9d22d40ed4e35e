import { InputError, SHAPES, lagrangeBasis } from '@coppice/scheme';
import { grown } from '../arrays.js';
import type { Ghosts } from '../cells/ghosts.js';
import { MAX_ENTITIES, WHOLE } from '../constants.js';
import { CHILDREN } from '../forest/branch.js';
import type { Filling } from '../transition/filling.js';
import { type TemplateStore } from '../transition/template-store.js';
import { EntityWalk, type LeafVisitor } from './entity-walk.js';
import { shapeLayout, templateLayout, type ShapeLayout, type TemplateLayout } from './layouts.js';

const templateLayouts = new WeakMap<TemplateStore, TemplateLayout[][]>();

/** The spot of every node of every cell. Cells are in curve order here, so some ghosts come before the local ones. */
export class CellSpots implements LeafVisitor {
  spots: Int32Array;
  length = 0;
  /** By cell in curve order, and one more. */
  readonly starts: Int32Array;
  readonly walk: EntityWalk;
  /** The number of ghost cells before the local ones. */
  readonly lowerCount: number;
  readonly localCount: number;
  /** Above order 1, by id: the first spot of the nodes inside an entity of a leaf. */
  innerBlock = new Int32Array(0);
  /** By type. */
  readonly layouts: readonly ShapeLayout[];
  private cell = 0;
  private readonly filling: Filling | undefined;
  private readonly templateLayouts: TemplateLayout[] = [];
  private leafSpots = new Int32Array(64);
  private readonly corners = new Int32Array(8);

  constructor(
    ghosts: Ghosts,
    readonly order: number,
    periodic: boolean,
  ) {
    const { mesh, cellCount, forest } = ghosts.cells;
    const { filling } = ghosts;
    this.filling = filling;
    this.layouts = mesh.tables.types.map(({ shape }) => shapeLayout(shape, order));
    let mostNodes = Math.max(...this.layouts.map(({ points }) => points.length));
    if (filling !== undefined) {
      if (order > 2) throw new InputError(`A transitioned mesh has nodes of order 1 or 2, not ${order}.`);
      const used = SHAPES.filter(
        ({ dimension, corners }) => dimension === mesh.dimension && corners.length <= filling.store.mostCorners,
      );
      mostNodes = Math.max(mostNodes, ...used.map(({ id }) => lagrangeBasis(id, order).count));
      if (!templateLayouts.has(filling.store)) templateLayouts.set(filling.store, [[], [], []]);
      this.templateLayouts = templateLayouts.get(filling.store)![order]!;
    }
    const capacity = (cellCount + 2 * ghosts.count) * mostNodes;
    if (capacity >= 2 ** 31)
      throw new InputError(`${cellCount} cells of order ${order} have too many nodes for one rank. Use more ranks.`);
    this.spots = new Int32Array(capacity);
    this.starts = new Int32Array(cellCount + ghosts.count + 1);
    this.localCount = cellCount;
    const { lowerCount } = ghosts.leaves;
    this.lowerCount =
      filling === undefined || lowerCount === 0
        ? lowerCount
        : filling.firstCells[forest.leafCount + lowerCount]! - cellCount;
    const sets = Array.from({ length: mesh.dimension }, (_, dimension) =>
      periodic ? mesh.topology.entities(dimension) : mesh.topology.openEntities(dimension),
    );
    this.walk = new EntityWalk(ghosts.leaves.table(), sets);
    this.walk.run(this);
  }

  /** Where the spots of a local or ghost cell start. They end where those of `curveIndex + 1` start. */
  curveIndex(cell: number): number {
    if (cell < this.localCount) return cell + this.lowerCount;
    return cell < this.localCount + this.lowerCount ? cell - this.localCount : cell;
  }

  /** Adds spots after those of all cells, and returns where they start. */
  append(spots: readonly number[]): number {
    if (this.length + spots.length > this.spots.length) this.spots = grown(this.spots, this.length + spots.length);
    this.spots.set(spots, this.length);
    return (this.length += spots.length) - spots.length;
  }

  visit(leaf: number, level: number, slot: number): void {
    const { filling } = this;
    if (filling !== undefined && (this.order > 1 || filling.templateOf[leaf] !== WHOLE)) {
      return this.visitTemplate(filling.store, filling.templateOf[leaf]!, level, slot);
    }
    this.length += this.walk.cornerSpots(level, slot, this.spots, this.length);
    if (this.order > 1) this.addInnerSpots(level, slot);
    this.starts[++this.cell] = this.length;
  }

  visitTwig(twig: number, level: number, type: number): boolean {
    const { walk, filling, starts } = this;
    const { words } = walk.table;
    const count = walk.tables.childCount[type]!;
    const first = ~words[twig + CHILDREN]!;
    if (this.order > 1) return false;
    for (let child = 0; filling !== undefined && child < count; child++)
      if (filling.templateOf[first + child] !== WHOLE) return false;
    walk.familySpots(level, type, this.spots, this.length);
    const { slotType } = walk.tables;
    let { cell, length } = this;
    for (let slot = walk.tables.firstSlot[type]!, end = slot + count; slot < end; slot++)
      starts[++cell] = length += walk.cornerCounts[slotType[slot]!]!;
    this.cell = cell;
    this.length = length;
    return true;
  }

  private addInnerSpots(level: number, slot: number): void {
    const { walk, spots } = this;
    const type = walk.tables.slotType[slot]!;
    const { places } = this.layouts[type]!;
    for (let entity = walk.cornerCounts[type]!; entity < places.length; entity++) {
      const count = places[entity]![0]!.length;
      if (count === 0) continue;
      const id = walk.nameEntity(level, slot, entity);
      if (id >= this.innerBlock.length) this.innerBlock = grown(this.innerBlock, walk.pieceBlock.length);
      const first = (this.innerBlock[id] ||= walk.addSpots(count));
      const inFrame = places[entity]![walk.orientations[level * MAX_ENTITIES + entity]!]!;
      for (let node = 0; node < count; node++) spots[this.length++] = first + inFrame[node]!;
    }
  }

  private visitTemplate(store: TemplateStore, number: number, level: number, slot: number): void {
    const { walk, corners, spots } = this;
    const type = walk.tables.slotType[slot]!;
    const { entities, heirs, cellNodes, cellSizes } = (this.templateLayouts[
      number === WHOLE ? type : walk.tables.types.length + number
    ] ??= templateLayout(store, store.template(number, type), this.order));
    if (entities.length > this.leafSpots.length) this.leafSpots = new Int32Array(entities.length);
    const { leafSpots } = this;
    const cornerCount = walk.cornerSpots(level, slot, corners, 0);
    for (let node = 0; node < entities.length; node++) {
      const entity = entities[node]!;
      if (entity < cornerCount) leafSpots[node] = corners[entity]!;
      else if (entity === walk.entityCounts[type]! - 1) leafSpots[node] = walk.addSpots(1);
      else {
        let id = walk.nameEntity(level, slot, entity);
        if (heirs[node]! >= 0) {
          const label = walk.tables.heirLabel[heirs[node]! + walk.orientations[level * MAX_ENTITIES + entity]!]!;
          id = walk.piecesOf(id, walk.pieceCounts[type * MAX_ENTITIES + entity]!) + label;
        }
        leafSpots[node] = walk.spotsOn(id, 1);
      }
    }
    const at = this.length;
    for (let i = 0; i < cellNodes.length; i++) spots[at + i] = leafSpots[cellNodes[i]!]!;
    for (let cell = 0; cell < cellSizes.length; cell++) this.starts[++this.cell] = this.length += cellSizes[cell]!;
  }
}
