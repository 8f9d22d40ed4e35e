import { InputError, type TransitionScheme } from '@coppice/scheme';
import { lastAtMost } from '../arrays.js';
import { TemplateCells } from '../cells/template-cells.js';
import { WHOLE } from '../constants.js';
import { contactDimension } from '../leaves/adjacency.js';
import { keptRuns, type KeptRuns } from '../leaves/changes.js';
import { forEachLeaf, type Leaves } from '../leaves/leaves.js';
import type { TemplateNumbers } from '../tables/template.js';
import type { GhostLeaves } from '../tree/ghost-leaves.js';
import { Hanging, anywhere, type Closure } from './closure.js';
import { templateStore, type TemplateStore } from './template-store.js';
import { foldedLeaves, keepSettled, untangle } from './untangle.js';

/** The cells that a transition puts in this rank's leaves. */
export interface Fill {
  readonly leafCells: TemplateCells;
  readonly filledLeafCount: number;
  readonly subelementCount: number;
}

/** A fill as `fillLeaves` gives it. */
export interface ClosedFill extends Fill {
  /** Whether closure has added no hanging edge on any rank, so that each mask depends on the leaf's neighbours alone. */
  readonly isLocal: boolean;
}

/** A transition that was made earlier. */
export interface LastFill {
  readonly leaves: Leaves;
  readonly leafCells: TemplateCells;
  readonly isLocal: boolean;
}

/** The corners of some cells, numbered alike on all ranks. */
interface Corners {
  readonly cellStarts: Int32Array;
  readonly cellNodes: Int32Array;
  globalIndices(): Float64Array;
}

/**
 * Gives each leaf of a balanced forest its template. If a leaf of any rank can have none, it returns marks for the leaves
 * to refine instead. Collective.
 */
export function fillLeaves(
  leaves: Leaves,
  ghosts: GhostLeaves,
  scheme: TransitionScheme,
  cornersOf: (fill: Fill) => Corners,
  last?: LastFill,
): ClosedFill | Uint8Array {
  const store = templateStore(leaves.mesh.tables, scheme);
  // Further cuts go by the nodes' numbers, which any change moves.
  const fits = last?.leafCells.templates === store && scheme.subdivide === undefined;
  const kept = fits ? keptRuns(last.leaves, leaves) : undefined;
  const fills = store.blankNumbers(leaves.levels.length);
  const dimension = contactDimension(scheme.hanging, leaves.mesh.dimension);
  let hanging = new Hanging(leaves, ghosts, dimension, fills, last?.isLocal ? kept : undefined);
  const closure: Closure = (type, mask) => store.closed(type, mask);
  const isLocal = scheme.closure === undefined || hanging.isClosed(closure);
  // What closure adds may travel any distance, so it needs all masks.
  if (!isLocal && hanging.far !== undefined) hanging = new Hanging(leaves, ghosts, dimension, fills.fill(0));
  const unfit = isLocal ? undefined : hanging.close(closure);
  if (unfit !== undefined) return unfit;
  const subelementCount = pickTemplates(store, fills, hanging.cases);
  if (hanging.far !== undefined) copyRuns(hanging.far, kept!, last!.leafCells.templateOf, fills);
  const cutsAll = fillPlainLeaves(leaves, store, fills);
  const settled = kept && keepSettled(leaves, store, fills, kept, last!.leafCells.templateOf);
  const leafCells = new TemplateCells(store, fills);
  const isCounted = !cutsAll && kept === undefined;
  const plain = isCounted
    ? { leafCells, filledLeafCount: hanging.cases.length / 2, subelementCount }
    : counted(leafCells);
  const valid = validFill(leaves, store, plain, hanging.cases, cornersOf, settled);
  return valid instanceof Uint8Array ? valid : { ...valid, isLocal };
}

/** Copies the templates of some runs of kept leaves. `runs` has the first leaf and the end of each. */
function copyRuns(
  runs: Int32Array,
  { oldLeaves, newLeaves }: KeptRuns,
  from: TemplateNumbers,
  to: TemplateNumbers,
): void {
  for (let at = 0; at < runs.length; at += 2) {
    const run = lastAtMost(newLeaves, runs[at]!);
    const shift = oldLeaves[run]! - newLeaves[run]!;
    to.set(from.subarray(runs[at]! + shift, runs[at + 1]! + shift), runs[at]);
  }
}

/** Cuts the cells further if the transition does so, and mends the fills that fold, or else marks their leaves. Collective. */
function validFill(
  leaves: Leaves,
  store: TemplateStore,
  plain: Fill,
  cases: Int32Array,
  cornersOf: (fill: Fill) => Corners,
  settled: Uint8Array | undefined,
): Fill | Uint8Array {
  const { scheme } = store;
  const { leafCells } = plain;
  const fills = leafCells.templateOf;
  const takesCones = scheme.whenFolded !== 'refine';
  let filled = takesCones && untangle(leaves, store, leafCells, fills, settled) ? counted(leafCells) : plain;
  if (!takesCones) {
    if (scheme.subdivide !== undefined) filled = counted(subdivide(leaves, store, leafCells, cornersOf(filled)));
    return foldedLeaves(leaves, store, filled.leafCells, cases, settled) ?? filled;
  }
  if (scheme.subdivide === undefined) return filled;
  // Cuts add templates without bound, so the cones that follow them need wide numbers.
  const uncut = new Int32Array(fills);
  for (;;) {
    const cut = subdivide(leaves, store, filled.leafCells, cornersOf(filled));
    // A cone adds a node, and cuts go by the nodes' numbers, so they must be made again.
    if (!anywhere(leaves.communicator, untangle(leaves, store, cut, uncut))) return counted(cut);
    filled = counted(new TemplateCells(store, uncut));
  }
}

function counted(leafCells: TemplateCells): Fill {
  const { templateOf } = leafCells;
  const { cellCounts } = leafCells.templates;
  let filledLeafCount = 0;
  let subelementCount = 0;
  for (let leaf = 0; leaf < templateOf.length; leaf++) {
    if (templateOf[leaf] === WHOLE) continue;
    filledLeafCount++;
    subelementCount += cellCounts[templateOf[leaf]!]!;
  }
  return { leafCells, filledLeafCount, subelementCount };
}

/** Puts template numbers in place of the masks of some leaves, each listed with its type, and counts their cells. */
function pickTemplates(store: TemplateStore, masks: TemplateNumbers, leaves: Int32Array): number {
  let cells = 0;
  for (let at = 0; at < leaves.length; at += 2) {
    const number = store.forMask(leaves[at + 1]!, masks[leaves[at]!]!);
    masks[leaves[at]!] = number;
    cells += store.cellCounts[number]!;
  }
  return cells;
}

/** Gives the leaves in which nothing hangs their templates, if the transition cuts any of them. Returns whether it does. */
function fillPlainLeaves(leaves: Leaves, store: TemplateStore, fills: TemplateNumbers): boolean {
  if (store.tables.types.every((_, type) => store.forMask(type, 0) === WHOLE)) return false;
  forEachLeaf(leaves, ({ index, kernelType }) => {
    if (fills[index] === WHOLE) fills[index] = store.forMask(kernelType, 0);
  });
  return true;
}

/** Cuts every cell further, by the order of its corners' global numbers. Those do not depend on the number of ranks. */
function subdivide(leaves: Leaves, store: TemplateStore, leafCells: TemplateCells, nodes: Corners): TemplateCells {
  const { firstCells } = leafCells;
  const { cellStarts, cellNodes } = nodes;
  const numbers = nodes.globalIndices();
  const templateOf = new Int32Array(leaves.levels.length);
  const orders: number[] = [];
  forEachLeaf(leaves, ({ index: leaf, kernelType }) => {
    for (let cell = firstCells[leaf]!; cell < firstCells[leaf + 1]!; cell++) {
      let order = 0;
      for (let i = cellStarts[cell]!; i < cellStarts[cell + 1]!; i++) {
        for (let j = cellStarts[cell]!; j < i; j++) {
          if (cellNodes[i] === cellNodes[j]) throw sameNodeTwice(store.scheme);
          order += 1 << (3 * ((numbers[cellNodes[i]!]! > numbers[cellNodes[j]!]! ? i : j) - cellStarts[cell]!));
        }
      }
      orders[cell - firstCells[leaf]!] = order;
    }
    templateOf[leaf] = store.forOrders(kernelType, leafCells.templateOf[leaf]!, orders);
  });
  return new TemplateCells(store, templateOf);
}

function sameNodeTwice({ name }: TransitionScheme): InputError {
  return new InputError(
    `The transition "${name}" cannot cut a cell that reaches from a periodic side to its image. Refine once more.`,
  );
}
