// The corners, edges, faces and insides of cells, numbered as nodes are: each entity counts as one node.
import { InputError, SHAPES, type Shape } from '@coppice/scheme';
import { entryOf, grown } from '../../arrays.js';
import { MAX_ENTITIES } from '../../constants.js';
import { leastFrame } from '../../tables/entity-frames.js';
import { EntityWalk, type LeafVisitor } from '../../tree/entity-walk.js';
import type { Ghosts } from '../ghosts.js';
import { CellNodeIds, entitySets } from './cell-node-ids.js';
import { NodeIds } from './node-ids.js';

/** The entities of a forest's leaves. The walk knows their ids and orientations. */
export class LeafEntityIds extends NodeIds implements LeafVisitor {
  readonly walk: EntityWalk;
  /** In step with `nodeIds`. */
  readonly orientations = new Uint8Array(this.nodeIds.length);
  /** By the walk's id of an edge or a face: its node id, or 0 if it belongs to no leaf. */
  nodeIdOf = new Int32Array(0);
  private cell = 0;

  constructor(ghosts: Ghosts) {
    const { mesh } = ghosts.cells.leaves;
    super(ghosts, Math.max(...mesh.tables.types.map(({ shape }) => shape.entities.length)));
    this.walk = new EntityWalk(ghosts.leaves.table(), entitySets(mesh, 'solver'));
    this.walk.run(this);
  }

  get count(): number {
    return this.walk.nodeIdCount;
  }

  addId(): number {
    return this.walk.addNodeIds(1);
  }

  visit(_leaf: number, level: number, slot: number): void {
    const { walk, nodeIds } = this;
    const type = walk.tables.slotType[slot]!;
    this.length += walk.cornerIds(level, slot, nodeIds, this.length);
    for (let entity = walk.rules.cornerCounts[type]!; entity < walk.tables.sharedEntities[type]!; entity++) {
      const id = walk.nameEntity(level, slot, entity);
      if (id >= this.nodeIdOf.length) this.nodeIdOf = grown(this.nodeIdOf, walk.pieceBlock.length);
      this.orientations[this.length] = walk.orientations[level * MAX_ENTITIES + entity]!;
      nodeIds[this.length++] = this.nodeIdOf[id] ||= this.addId();
    }
    if (walk.tables.sharedEntities[type]! < walk.rules.entityCounts[type]!) nodeIds[this.length++] = this.addId();
    this.starts[++this.cell] = this.length;
  }
}

/** The entities of a shape that lie in one of them, in the order of that entity's own shape. */
export function entitiesIn(shape: Shape, entity: number): number[] {
  const { shape: name, corners } = shape.entities[entity]!;
  return SHAPES.find((own) => own.name === name)!.entities.map((part) => {
    const wanted = part.corners.map((corner) => corners[corner]).join();
    return shape.entities.findIndex((other) => other.corners.join() === wanted);
  });
}

/**
 * The entities of a transitioned mesh. At order 2 each has a node of its own, but for the insides of most shapes and for
 * triangles, which their edges name.
 */
export class SubelementEntityIds extends NodeIds {
  count: number;

  constructor(ghosts: Ghosts, shapeIds: Uint8Array) {
    super(ghosts, MAX_ENTITIES);
    const quadratic = new CellNodeIds(ghosts, 2, 'solver', false);
    const shapes = new Uint8Array(shapeIds.length);
    shapeIds.forEach((id, cell) => (shapes[this.curveIndex(cell)] = id));
    const { nodeIds } = this;
    const { dimension } = ghosts.cells.leaves.mesh;
    const triangles = new Map<string, number>();
    const parts = SHAPES.map((shape) => shape.entities.map((_, entity) => entitiesIn(shape, entity)));
    this.count = quadratic.count;
    shapes.forEach((id, cell) => {
      const first = this.length;
      let next = quadratic.starts[cell]!;
      SHAPES[id]!.entities.forEach(({ shape: name, dimension: own, corners }, entity) => {
        if (corners.length === 2 ** own) nodeIds[this.length++] = quadratic.nodeIds[next++]!;
        else if (name !== 'triangle' || dimension === 2) nodeIds[this.length++] = this.addId();
        else {
          const edges = parts[id]![entity]!.slice(3, 6).map((edge) => nodeIds[first + edge]!);
          nodeIds[this.length++] = entryOf(triangles, edges.toSorted((a, b) => a - b).join(), () => this.addId());
        }
      });
      this.starts[cell + 1] = this.length;
    });
  }

  addId(): number {
    return this.count++;
  }
}

/** The orientations of a cell's edges and faces, where each frame starts at the corner with the least global number. */
export function orientByNumbers(shape: Shape, meshDimension: number, numbers: readonly number[]): number[] {
  return shape.entities.map(({ dimension, corners }) => {
    if (dimension === 0 || dimension === meshDimension) return 0;
    const own = corners.map((corner) => numbers[corner]!);
    if (new Set(own).size === own.length) return leastFrame(own).orientation;
    throw new InputError('A cell of this transitioned mesh touches itself across periodic sides. Refine it first.');
  });
}
