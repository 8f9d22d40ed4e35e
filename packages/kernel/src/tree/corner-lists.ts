import { MAX_LEVEL } from '@coppice/scheme';
import type { EntitySet } from '../coarse/topology/entity-set.js';
import { MAX_ENTITIES, PLACES, POINT_WORDS, WHOLE } from '../constants.js';
import type { TemplateNumbers } from '../tables/template.js';
import { blockTables, familyLayout, type CellLayout } from './block-tables.js';
import { REMOTE } from './branch.js';
import type { BranchTable } from './branch-table.js';
import { entityTables } from './entity-tables.js';
import type { Host } from './loops/host.js';
import { RootNames } from './root-names.js';
import type { Loops, Workspace } from './workspace.js';

/** Which corners to list, and where to. */
export interface CornerRequest {
  readonly sets: readonly EntitySet[];
  readonly corners: Int32Array;
  /** Gets where each cell's corners start, and last where all end. */
  readonly starts: Int32Array;
  /** Given if nodes may hang. */
  readonly firstRow?: Host['firstRow'] | undefined;
  /** Given for a transition. */
  readonly templates?:
    | {
        readonly templateOf: TemplateNumbers;
        readonly cellCounts: readonly number[];
        layoutOf(template: number, type: number): CellLayout;
      }
    | undefined;
}

/** Nodes are numbered as the cells first touch them, the hanging ones from `firstHanging` on. One rank leaves no gap. */
export interface CornerList {
  readonly length: number;
  readonly firstHanging: number;
  /** For each hanging node: its row of the constraints, and the place in the list from which that row counts. */
  readonly links: Int32Array;
}

/** The most corners that the loops put out at a time, but for those of the last cells. */
const MOST_CORNERS = 1 << 14;
const ROWS = (MAX_LEVEL + 2) * PLACES;

const most = (counts: Iterable<number>): number => [...counts].reduce((highest, count) => Math.max(highest, count), 1);

/** Runs loops/vertex-walk.ts, with the arrays that it needs and the answers to its calls. */
class CornerLister {
  private loops!: Loops;
  private space!: Workspace;
  private links = new Int32Array(0);
  private filled = { layouts: 1, corners: 0, cells: 0, links: 0 };
  private readonly roots: RootNames;
  /** Of one family or template. */
  private readonly mostCorners: number;
  /** The most ids that one element adds, and a guess at all. Pages that are never touched cost nothing. */
  private readonly slack: number;
  private readonly likelyIds: number;

  constructor(
    private readonly table: BranchTable,
    private readonly request: CornerRequest,
  ) {
    const { tables, mesh, leafCount } = table;
    this.roots = new RootNames(mesh, request.sets, most(entityTables(tables).vertexCounts));
    this.mostCorners = 8 * Math.max(most(tables.childCount), most(request.templates?.cellCounts ?? []));
    this.slack = 2 * MAX_ENTITIES * (1 + most(blockTables(tables).blockSizes)) + this.mostCorners;
    this.likelyIds = 2 * this.roots.count + this.slack + (request.templates === undefined ? 3 : 6) * leafCount;
  }

  list(): CornerList {
    const { table, request } = this;
    const { firstRow, templates } = request;
    const calls: Partial<Host> = {
      flush: () => this.flush(),
      growIds: () => this.growIds(),
      layOutFamily: (slot) =>
        (this.loops.corners.familyLayouts[slot] = this.addLayout(familyLayout(table.tables, slot))),
      layOutTemplate: (number, type) =>
        (this.loops.corners.templateLayouts[number] = this.addLayout(templates!.layoutOf(number, type))),
      ...(firstRow && { firstRow }),
    };
    const forTemplates = templates === undefined ? 0 : templates.templateOf.length + 1000 * templates.cellCounts.length;
    const words = (firstRow === undefined ? 1 : 2) * this.likelyIds + forTemplates + 4 * MOST_CORNERS;
    return table.run(4 * words, calls, (loops, space) => {
      [this.loops, this.space] = [loops, space];
      this.prepare();
      const firstHanging =
        firstRow !== undefined && table.size > table.mesh.heldTreeCount ? this.findHanging() : undefined;
      loops.corners.listed = 0;
      this.forEachTree(loops.listTree, (leaf) => ((templates?.templateOf[leaf] ?? WHOLE) === WHOLE ? 0 : 3));
      this.flush();
      return {
        length: this.filled.corners,
        firstHanging: firstHanging ?? loops.corners.nextFree,
        links: this.links.subarray(0, this.filled.links),
      };
    });
  }

  /** Returns the number of vertices that do not hang. */
  private findHanging(): number {
    const { corners, splitTree, tieTree } = this.loops;
    let vertices = this.roots.vertexCount - 1;
    this.forEachTree(
      (tree) => (vertices += splitTree(tree)),
      () => -1,
    );
    corners.ties = this.space.ints(2 * vertices);
    this.forEachTree(tieTree, () => 3);
    this.links = new Int32Array(corners.tieLength);
    return (corners.nextHanging = vertices - corners.tieLength / 2);
  }

  /** `needs` tells, for a root that is a leaf, up to which dimension its entities need names; with -1 it is passed over. */
  private forEachTree(walk: (tree: number) => void, needs: (leaf: number) => number): void {
    const { words, mesh } = this.table;
    const { places, orientations } = this.loops.names;
    for (let tree = 0; tree < mesh.heldTreeCount; tree++) {
      const highest = words[tree]! > 0 ? 3 : ~words[tree]! < REMOTE ? needs(~words[tree]!) : -1;
      if (highest < 0) continue;
      this.roots.name(tree, places, orientations, highest);
      walk(tree);
    }
  }

  private flush(): void {
    const { output, corners, fetchTies } = this.loops;
    const { filled, request } = this;
    fetchTies();
    request.corners.set(output.ints.subarray(0, output.length), filled.corners);
    request.starts.set(corners.ends.subarray(0, corners.endLength), filled.cells + 1);
    this.links.set(corners.links.subarray(0, corners.linkLength), filled.links);
    filled.corners += output.length;
    filled.cells += corners.endLength;
    filled.links += corners.linkLength;
    output.length = corners.endLength = corners.linkLength = 0;
  }

  private growIds(): void {
    const { names, vertexWalk } = this.loops;
    vertexWalk.limit = Math.ceil(1.5 * names.size);
    names.store = this.grown(names.store, vertexWalk.limit + this.slack);
  }

  private grown(array: Int32Array, length: number): Int32Array {
    const larger = this.space.ints(length);
    larger.set(array);
    return larger;
  }

  private addLayout({ cellNodes, cellSizes, points }: CellLayout): number {
    const { corners } = this.loops;
    const { filled } = this;
    const start = filled.layouts;
    for (const words of [
      [points.length / POINT_WORDS, cellNodes.length, cellSizes.length],
      cellNodes,
      cellSizes,
      points,
    ]) {
      const end = filled.layouts + words.length;
      if (end > corners.layouts.length) corners.layouts = this.grown(corners.layouts, 2 * end);
      corners.layouts.set(words, filled.layouts);
      filled.layouts = end;
    }
    return start;
  }

  private prepare(): void {
    const { table, request, roots, loops, space } = this;
    const { tables } = table;
    const { templates } = request;
    const { links, vertexCounts, cornerCounts, entityCounts, parentEntities } = entityTables(tables);
    Object.assign(
      loops.names,
      { links, vertexCounts, cornerCounts, entityCounts, parentEntities },
      blockTables(tables),
      {
        store: space.ints(this.likelyIds),
        size: 2 * roots.count,
        rootBlocks: roots.count,
        places: space.ints(ROWS),
        orientations: space.ints(ROWS),
        slots: space.ints(MAX_LEVEL + 2),
      },
    );
    const limit = Math.min(request.corners.length, MOST_CORNERS);
    const room = limit + this.mostCorners;
    Object.assign(loops.output, { ints: space.ints(room), length: 0, limit });
    Object.assign(
      loops.corners,
      { nextFree: 0, tieLength: 0, linkLength: 0, endLength: 0, listed: 0 },
      {
        firstRows: space.ints(tables.incidenceType.length),
        links: space.ints(request.firstRow === undefined ? 1 : 2 * room + 1),
        ends: space.ints(room >> 1),
        layouts: space.ints(0),
        familyLayouts: space.ints(tables.slotType.length),
        templateLayouts: space.ints(templates?.cellCounts.length ?? 0),
        points: space.ints(this.mostCorners),
      },
    );
    const templateOf = space.ints(templates?.templateOf.length ?? 0);
    templateOf.set(templates?.templateOf ?? []);
    Object.assign(loops.vertexWalk, {
      templateOf,
      hasTemplates: Number(templates !== undefined),
      limit: this.likelyIds - this.slack,
    });
    this.filled = { layouts: 1, corners: 0, cells: 0, links: 0 };
  }
}

/** Lists the corners of the cells of a compact table, ghosts too, in curve order. */
export const listCorners = (table: BranchTable, request: CornerRequest): CornerList =>
  new CornerLister(table, request).list();
