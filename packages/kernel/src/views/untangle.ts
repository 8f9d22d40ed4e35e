import { SHAPES, jacobianSign } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import type { TemplateCells } from '../cells/template-cells.js';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { WHOLE } from '../constants.js';
import { CellCursor } from '../leaves/cell-cursor.js';
import type { KeptRuns } from '../leaves/changes.js';
import { forEachLeaf, type Leaves } from '../leaves/leaves.js';
import type { Template, TemplateNumbers } from '../tables/template.js';
import { anywhere } from './closure.js';
import type { TemplateStore } from './template-store.js';

/** A fill whose worst scaled Jacobian is below this gives way to a cone that is twice as good. */
const NEARLY_FLAT = 0.02;

const distorted = new WeakMap<CoarseMesh, boolean>();

/** Whether this rank holds a tree that is no affine image of its shape. In any other, every fill is valid. */
function isDistorted(mesh: CoarseMesh): boolean {
  if (mesh.geometry !== undefined) return true;
  return entryOf(distorted, mesh, () => {
    const cursor = new CellCursor(mesh);
    return mesh.data.shapes.some((shape, tree) => {
      cursor.toRoot(tree);
      return SHAPES[shape]!.corners.length > SHAPES[shape]!.dimension + 1 && !cursor.inAffineTree();
    });
  });
}

/**
 * Whether a fill is valid depends on its leaf and its mask alone, and is slow to tell. So the kept leaves whose mask is as
 * it was get the templates that they had, and are marked as settled. Undefined if there is no gain.
 */
export function keepSettled(
  leaves: Leaves,
  store: TemplateStore,
  fills: TemplateNumbers,
  { oldLeaves, newLeaves, lengths }: KeptRuns,
  oldFills: TemplateNumbers,
): Uint8Array | undefined {
  if (!isDistorted(leaves.mesh)) return undefined;
  const settled = new Uint8Array(fills.length);
  newLeaves.forEach((first, run) => {
    for (let leaf = first; leaf < first + lengths[run]!; leaf++) {
      const old = oldFills[oldLeaves[run]! + leaf - first]!;
      if (old !== fills[leaf] && !store.isConeOf(old, fills[leaf]!)) continue;
      fills[leaf] = old;
      settled[leaf] = 1;
    }
  });
  return settled;
}

function worstJacobian(leaf: CellCursor, { cells }: Template): number {
  let worst = 1;
  for (let cell = 0; cell < cells.length; cell++) worst = Math.min(worst, leaf.focus(cells[cell]).scaledJacobian);
  leaf.focus(undefined);
  return worst;
}

/**
 * Fills go by the mask alone, so in a twisted or curved leaf a cell can turn over. Such a leaf gets the cone from its
 * centre instead, which has the same faces, so no neighbour need know. `judged` holds the cells as they would be, and
 * `fills` the templates before they are cut further. Changes `fills`, and returns whether it did.
 */
export function untangle(
  leaves: Leaves,
  store: TemplateStore,
  judged: TemplateCells,
  fills: TemplateNumbers,
  settled?: Uint8Array,
): boolean {
  if (leaves.mesh.dimension < 3 || !isDistorted(leaves.mesh)) return false;
  const { templateOf } = judged;
  // Cutting a cone further makes it worse too, so there only a tangled leaf is worth it.
  const limit = templateOf === fills ? NEARLY_FLAT : 0;
  let changed = false;
  forEachLeaf(leaves, (leaf) => {
    const { index, kernelType } = leaf;
    if (templateOf[index] === WHOLE || settled?.[index] === 1) return;
    if (leaf.inAffineTree() || SHAPES[leaf.shapeId]!.dimension < 3) return;
    const worst = worstJacobian(leaf, store.template(templateOf[index]!, kernelType));
    if (worst > limit) return;
    const cone = store.coneFor(kernelType, fills[index]!);
    if (cone === fills[index] || worstJacobian(leaf, store.template(cone, kernelType)) <= Math.max(2 * worst, 0))
      return;
    fills[index] = cone;
    changed = true;
  });
  return changed;
}

/** Whether a valid leaf has a cell that folds, or is far flatter than the leaf's own shape explains. */
function folds(leaf: CellCursor, template: Template): boolean {
  const own = leaf.scaledJacobian;
  if (own <= 0) return false;
  if (worstJacobian(leaf, template) <= NEARLY_FLAT * own * leaf.aspectRatio ** 2) return true;
  // A solid can fold between its corners.
  const found = template.cells.some(
    (cell) => cell.shape.dimension === 3 && jacobianSign(cell.shape.id, 1, leaf.focus(cell).corners) === 0,
  );
  leaf.focus(undefined);
  return found;
}

/**
 * For a transition that takes no cones: marks the leaves among `cases` whose fill folds. Their children are nearer to
 * affine, and are no finer than their neighbours, so refining comes to an end. Undefined if no rank has any. Collective.
 */
export function foldedLeaves(
  leaves: Leaves,
  store: TemplateStore,
  { templateOf }: TemplateCells,
  cases: Int32Array,
  settled?: Uint8Array,
): Uint8Array | undefined {
  const marks = new Uint8Array(templateOf.length);
  if (isDistorted(leaves.mesh)) {
    for (let at = 0; at < cases.length; at += 2) marks[cases[at]!] = 1 - (settled?.[cases[at]!] ?? 0);
    forEachLeaf(leaves, (leaf) => {
      const { index, kernelType } = leaf;
      if (marks[index] === 1)
        marks[index] = Number(!leaf.inAffineTree() && folds(leaf, store.template(templateOf[index]!, kernelType)));
    });
  }
  return anywhere(leaves.communicator, marks.includes(1)) ? marks : undefined;
}
