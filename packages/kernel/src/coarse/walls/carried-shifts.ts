import { SHAPES } from '@coppice/scheme';
import { entryOf } from '../../arrays.js';
import type { CoarseMesh } from '../coarse-mesh.js';
import { Column } from '../layers/columns.js';
import { entitiesWithin } from '../topology/groups.js';

/** A cell is thin if it is this many times as wide as high, or if the shift would take most of its height. */
const THIN = 4;
const MOST = 0.8;
/** The share of its height that a thin cell gives up to a shift, and the share that a thick one does. */
const GIVE_THIN = 0.02;
const GIVE_THICK = 0.25;

/** An entity in a stack, which repeats a share of the shift of the wall's entity below it. */
export interface Carried {
  readonly wallTree: number;
  readonly wallEntity: number;
  /** The wall entity's number in the mesh. */
  readonly source: number;
  /** Its own vertices, in the order of the wall entity's corners. */
  readonly vertices: readonly number[];
  share: number;
}

/** For each cell of a column from the wall up, the share of the wall's shift that its top face still has. */
function sharesAlong(mesh: CoarseMesh, column: Column, shift: number): number[] {
  const heights: number[] = [];
  const shares: number[] = [];
  let left = 1;
  do {
    const { height, width, tree } = column;
    const isThin = width > THIN * height || shift > MOST * height || mesh.tables.stacks[mesh.treeTypes[tree]!];
    if (heights.length === 0 && (!isThin || shift <= GIVE_THIN * height)) return [];
    // The cell on the wall keeps its height.
    heights.push(heights.length === 0 ? 0 : height);
    shares.push((left -= ((isThin ? GIVE_THIN : GIVE_THICK) * heights.at(-1)!) / shift));
  } while (left > 0 && column.climb());
  if (left <= 0) return shares.slice(0, -1);
  if (column.lid >= 0) return shares;
  // The column ends at another boundary, which must not move. So its thickest cells take the rest.
  const total = heights.reduce((sum, height) => sum + height ** 2, 0);
  let below = 0;
  return shares.slice(0, -1).map((share, i) => share - (left * (below += heights[i]! ** 2)) / total);
}

/**
 * Carries the shifts of a wall up the stacks of thin cells that stand on it. Bent on one side alone, such a cell would
 * fold. The shift fades only where cells are thick enough to take it.
 */
export class CarriedShifts {
  /** By dimension, and by entity of the mesh with periodic sides apart. */
  private readonly byEntity = [0, 1, 2].map(() => new Map<number, Carried[]>());

  /** `onWall` has a bit for each entity of a tree that is shifted, and `sizeOf` tells how far at its centre. */
  constructor(
    private readonly mesh: CoarseMesh,
    onWall: Int32Array,
    sizeOf: (tree: number, entity: number) => number,
  ) {
    const column = new Column(mesh);
    onWall.forEach((mask, tree) => {
      const { id, firstFace, entities } = SHAPES[mesh.data.shapes[tree]!]!;
      // The cells of a curved surface mesh are shifted as a whole.
      if (mask === 0 || mesh.mixed || mask >> (entities.length - 1) !== 0) return;
      for (let face = firstFace; face < entities.length - 1; face++) {
        if (((mask >> face) & 1) === 0 || !column.enter(tree, face)) continue;
        const within = [...entities.keys()].filter((entity) => ((entitiesWithin(id, face) & mask) >> entity) & 1);
        const sizes = within.map((entity) => sizeOf(tree, entity));
        const shares = sharesAlong(mesh, column, Math.max(...sizes));
        column.enter(tree, face);
        this.carry(
          column,
          within.filter((entity, i) => sizes[i]! > 0 || entities[entity]!.dimension > 0),
          shares,
        );
      }
    });
    if (mesh.topology.joins.length > 0) for (const dimension of [0, 1]) this.matchPeriodicSides(dimension);
  }

  get isEmpty(): boolean {
    return this.byEntity.every(({ size }) => size === 0);
  }

  /** What the entities of a tree carry. */
  of(tree: number): Carried[] {
    const found: Carried[] = [];
    this.byEntity.forEach((carried, dimension) => {
      if (carried.size === 0) return;
      const { entityOfUse, firstUse } = this.mesh.topology.openEntities(dimension);
      for (let use = firstUse[tree]!; use < firstUse[tree + 1]!; use++) {
        const list = carried.get(entityOfUse[use]!);
        if (list !== undefined) found.push(...list);
      }
    });
    return found;
  }

  private numberOf(tree: number, entity: number): number {
    const shape = SHAPES[this.mesh.data.shapes[tree]!]!;
    const set = this.mesh.topology.openEntities(shape.entities[entity]!.dimension);
    return set.entityOfUse[set.useOf(tree, shape.id, entity)]!;
  }

  private carry(column: Column, wallEntities: readonly number[], shares: readonly number[]): void {
    const { shapes } = this.mesh.data;
    const wallTree = column.tree;
    const wallShape = SHAPES[shapes[wallTree]!]!;
    let below = wallShape.corners.map((_, corner) => column.vertexAt(corner));
    for (const share of shares) {
      const { corners, entities } = SHAPES[shapes[column.tree]!]!;
      const own = corners.map((_, corner) => column.vertexAt(corner));
      const above = below.map((vertex) => column.passage.across[own.indexOf(vertex)]!);
      below = above.map((corner) => own[corner]!);
      for (const wallEntity of wallEntities) {
        const { dimension, corners: feet } = wallShape.entities[wallEntity]!;
        const entity = entities.findIndex(
          (each) => each.dimension === dimension && feet.every((foot) => each.corners.includes(above[foot]!)),
        );
        const source = this.numberOf(wallTree, wallEntity);
        const list = entryOf(this.byEntity[dimension]!, this.numberOf(column.tree, entity), () => []);
        const known = list.find((each) => each.source === source);
        // Columns side by side share an edge, and it fades as late as either needs.
        if (known !== undefined) known.share = Math.max(known.share, share);
        else list.push({ wallTree, wallEntity, source, vertices: feet.map((foot) => below[foot]!), share });
      }
      column.climb();
    }
  }

  /** An entity and its periodic image must move alike, though they lie in different columns. */
  private matchPeriodicSides(dimension: number): void {
    const { topology } = this.mesh;
    const [open, joined] = [topology.openEntities(dimension), topology.entities(dimension)];
    const carried = this.byEntity[dimension]!;
    for (const [entity, list] of carried) {
      const own = joined.entityOfUse[open.starUses[open.starStart[entity]!]!]!;
      if (list.length > 1 || joined.starSize(own) === open.starSize(entity)) continue;
      for (const use of joined.starUses.subarray(joined.starStart[own]!, joined.starStart[own + 1]!))
        list[0]!.share = Math.min(list[0]!.share, carried.get(open.entityOfUse[use]!)?.[0]!.share ?? 0);
    }
  }
}
