import { entryOf } from '../../arrays.js';
import type { Tables } from '../../tables/tables.js';
import type { Template } from '../../tables/template.js';
import { idsOf, type CellLayout } from '../../tree/block-tables.js';
import type { BranchTable } from '../../tree/branch-table.js';
import { listCorners, type CornerList } from '../../tree/corner-lists.js';
import type { Ghosts } from '../ghosts.js';
import type { TemplateCells } from '../template-cells.js';
import { entitySets, mostNodes } from './cell-node-ids.js';
import { NodeIds, NodeTies, noRows, type CornerLists } from './node-ids.js';
import { Stencils, type Stencil } from './stencils.js';
import { ORIENTATIONS, templateLayout } from './template-layout.js';

const layouts = new WeakMap<Template, CellLayout>();

/** Thrown for a template that has more points on an edge or a face than refinement would put there. */
class TooManyPoints extends Error {}

function cornerLayout(tables: Tables, template: Template): CellLayout {
  const { entities, pieceRows, counts, places, cellNodes, cellSizes } = templateLayout(tables, template, 1, false);
  const points = [...entities].flatMap((entity, i) => {
    if (
      counts[i]! > 0 &&
      (pieceRows[i]! >= 0 || counts[i]! > idsOf(tables, tables.incidence(template.type, entity, 0)))
    )
      throw new TooManyPoints();
    return [entity, ...places.subarray(ORIENTATIONS * i, ORIENTATIONS * (i + 1))];
  });
  return { cellNodes, cellSizes, points };
}

interface CornerOptions {
  /** Of a narrowed table, only the cells in focus are listed: so many. */
  readonly table?: BranchTable;
  readonly cellCount?: number;
  readonly recycled?: CornerLists | undefined;
}

/** The node ids of order 1 of a forest or a transition. On one rank they are the nodes already. */
export class CornerIds extends NodeIds {
  count: number;
  readonly rows = noRows();
  readonly list: CornerList;

  constructor(
    ghosts: Ghosts,
    use: 'solver' | 'file',
    { table = ghosts.leaves.table(true), recycled, cellCount }: CornerOptions,
  ) {
    super(ghosts, mostNodes(ghosts, 1), recycled, cellCount);
    const { mesh } = ghosts.cells.leaves;
    const { tables } = mesh;
    const leafCells = ghosts.leafCells as TemplateCells | undefined;
    const stencils = new Stencils(tables, 1, this.rows);
    const byDepth: Stencil[] = [];
    const firstRow = (incidence: number, depth: number, label: number): number => {
      const above = depth > 1 ? byDepth[depth - 1]! : stencils.of(incidence);
      const { rows } = (byDepth[depth] = depth === 0 ? above : stencils.below(above, label, depth));
      // Only the vertices have rows, one after the other.
      return rows.find(({ length }) => length > 0)?.[0] ?? -1;
    };
    const layoutOf = (number: number, type: number): CellLayout => {
      const template = leafCells!.templates.template(number, type);
      return entryOf(layouts, template, () => cornerLayout(tables, template));
    };
    this.list = listCorners(table, {
      sets: entitySets(mesh, use),
      corners: this.nodeIds,
      starts: this.starts,
      firstRow: use === 'solver' && leafCells === undefined ? firstRow : undefined,
      templates: leafCells && {
        templateOf: leafCells.templateOf,
        cellCounts: leafCells.templates.cellCounts,
        layoutOf,
      },
    });
    this.length = this.list.length;
    this.count = this.list.firstHanging + this.list.links.length / 2;
  }

  addId(): number {
    return this.count++;
  }

  /** For several ranks. */
  ties(): NodeTies {
    const ties = new NodeTies(this.count, this.rows);
    const { firstHanging, links } = this.list;
    for (let link = 0, id = firstHanging; link < links.length; link += 2, id++) {
      ties.rowOf[id] = links[link]!;
      ties.baseOf[id] = links[link + 1]!;
    }
    return ties;
  }
}

/** Undefined if a template needs the general walk. It talks to no other rank, so each may take its own way. */
export function cornerIds(ghosts: Ghosts, use: 'solver' | 'file', options: CornerOptions): CornerIds | undefined {
  try {
    return new CornerIds(ghosts, use, options);
  } catch (error) {
    if (error instanceof TooManyPoints) return undefined;
    throw error;
  }
}
