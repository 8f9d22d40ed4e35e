import { InputError, SHAPES, type Shape } from '@coppice/scheme';
import { numberIds } from '../cells/nodes/number-nodes.js';
import { BoxCells } from '../cells/boxes/box-cells.js';
import { LeafEntityIds, SubelementEntityIds, orientByNumbers } from '../cells/nodes/entity-ids.js';
import { HangingEntities } from '../cells/nodes/hanging-entities.js';
import type { CellCursor } from '../leaves/cell-cursor.js';
import { mean } from '../tables/affine.js';
import { entityAt } from '../tables/entity-frames.js';
import type { CellMesh } from './cell-mesh.js';
import { Nodes } from './nodes.js';

/** The edge or face of a coarser cell inside which an entity hangs. */
export interface EntityParent {
  /** The place in `SHAPES` of its shape. */
  readonly shapeId: number;
  /** Its corners, its edges and last itself, in the order of that shape's entities. They may hang too. */
  readonly entities: readonly number[];
  /** Their orientations, as for a cell of that shape. */
  readonly orientations: readonly number[];
  /** For each corner of the hanging entity's frame: two coordinates in that reference shape. */
  readonly corners: readonly number[];
}

/**
 * The corners, edges, faces and insides of a rank's cells, and of the parents of those that hang. They come in this
 * order: the independent entities that the rank owns, the other independent ones, then the hanging ones. Global numbers
 * do not depend on the number of ranks.
 */
export class Entities {
  readonly count: number;
  /** Entities from this one on hang. */
  readonly independentCount: number;
  /** The independent entities that this rank owns. Each belongs to one of its cells. */
  readonly ownedCount: number;
  /** Cell c has the entities `cellEntities[cellStarts[c]]` up to `cellStarts[c + 1]`, in the order of `Shape.entities`. */
  readonly cellStarts: Int32Array;
  readonly cellEntities: Int32Array;
  /**
   * In step with `cellEntities`. All cells around an entity agree on one order of its n corners: its frame. Corner i of
   * the frame is corner `faceCornerMap(n, orientation)[i]` in the cell's list for the entity.
   */
  readonly orientations: Uint8Array;
  private readonly nodes: Nodes;

  /** @internal */
  constructor(readonly cells: CellMesh) {
    if (cells.leafCells instanceof BoxCells) throw new InputError('A directional mesh does not number its entities.');
    const ghosts = cells.ghosts('corner');
    if (cells.leafCells === undefined) {
      const ids = new LeafEntityIds(ghosts);
      this.orientations = ids.orientations.subarray(ids.starts[ids.lowerCount], ids.starts[ids.lowerCount + ids.localCount]);
      this.nodes = new Nodes(cells, 1, 'solver', false, numberIds(ghosts, ids, new HangingEntities(ids)));
    } else {
      const ids = new SubelementEntityIds(ghosts, ghosts.extend(cells.shapeIds()));
      this.nodes = new Nodes(cells, 1, 'solver', false, numberIds(ghosts, ids, undefined));
      this.orientations = this.orientSubelements();
    }
    ({ count: this.count, independentCount: this.independentCount, ownedCount: this.ownedCount } = this.nodes);
    ({ cellStarts: this.cellStarts, cellNodes: this.cellEntities } = this.nodes);
  }

  /** The global number of each entity. Globally too, the hanging ones come last. */
  globalIndices(): Float64Array {
    return this.nodes.globalIndices();
  }

  /** Undefined for an entity that does not hang. */
  parentOf(entity: number): EntityParent | undefined {
    if (!(entity >= this.independentCount && entity < this.count)) return undefined;
    const { rows, links, nodes } = this.nodes.ties;
    const link = 2 * (entity - this.independentCount);
    const { offsets, weights } = rows[links[link]!]!;
    return {
      shapeId: SHAPES.find(({ entities }) => entities.length === offsets.length)!.id,
      entities: Array.from(offsets, (offset) => nodes[links[link + 1]! + offset]!),
      orientations: Array.from(weights.subarray(0, offsets.length)),
      corners: Array.from(weights.subarray(offsets.length)),
    };
  }

  /** The entities in the groups of that name or on their rims, ascending. Collective. */
  inGroup(name: string): Int32Array {
    const { groupTable, topology } = this.cells.mesh;
    return this.onTreeEntities(groupTable.closure(name, topology));
  }

  /** The entities on the boundary, ascending. Periodic sides are no boundary. Collective. */
  onBoundary(): Int32Array {
    const { groupTable, topology } = this.cells.mesh;
    return this.onTreeEntities(groupTable.boundary(topology));
  }

  private orientSubelements(): Uint8Array {
    const { cellStarts, cellNodes } = this.nodes;
    const [numbers, orientations] = [this.nodes.globalIndices(), new Uint8Array(cellNodes.length)];
    this.cells.forEachCell(({ index, shapeId }) => {
      const shape = SHAPES[shapeId]!;
      const corners = shape.corners.map((_, corner) => numbers[cellNodes[cellStarts[index]! + corner]!]!);
      orientations.set(orientByNumbers(shape, this.cells.mesh.dimension, corners), cellStarts[index]);
    });
    return orientations;
  }

  /** The entities that lie in one whose bit is set in their tree's mask. */
  private onTreeEntities(masks: Int32Array): Int32Array {
    const inside = new Uint8Array(this.count);
    this.cells.forEachCell((visited) => {
      const cell = visited as CellCursor;
      const [mask, first] = [masks[cell.heldTree]!, this.cellStarts[cell.index]!];
      if (mask === 0) return;
      const leafShape: Shape = cell.tables.types[cell.kernelType]!.shape;
      SHAPES[cell.shapeId]!.entities.forEach(({ corners }, entity) => {
        const points = cell.subcell?.points;
        const inLeaf = points === undefined ? entity : entityAt(leafShape, mean(corners.map((i) => points[i]!)));
        if ((mask >> cell.treeEntity(inLeaf)) & 1) inside[this.cellEntities[first + entity]!] = 1;
      });
    });
    this.nodes.share(inside);
    return Int32Array.from(inside.keys()).filter((entity) => inside[entity] === 1);
  }
}
