import { InputError, type TransitionScheme } from '@coppice/scheme';
import { WHOLE } from '../constants.js';
import { contactDimension } from '../forest/adjacency.js';
import type { Forest } from '../forest/forest.js';
import { forEachLeaf } from '../forest/leaves.js';
import { Filling } from './filling.js';
import { HangingMasks } from './hanging-masks.js';
import { templateStore, type TemplateNumbers, type TemplateStore } from './template-store.js';
import { TransitionMesh } from './transition-mesh.js';
import { untangle } from './untangle.js';

/** Gives each leaf of a balanced forest its template. */
export function makeTransition(forest: Forest, scheme: TransitionScheme): TransitionMesh {
  const store = templateStore(forest.mesh.tables, scheme);
  const table = forest.ghosts(scheme.hanging).leaves.table(true);
  const dimension = contactDimension(scheme.hanging, forest.mesh.dimension);
  const fills = store.blankNumbers(forest.leafCount);
  const { hanging } = new HangingMasks(table, fills, dimension);
  const subelements = pickTemplates(store, fills, hanging.view());
  const filling = new Filling(store, fills);
  let filled = untangle(forest.leaves, filling, fills)
    ? counted(forest, filling)
    : new TransitionMesh(forest, filling, hanging.length / 2, subelements);
  if (scheme.subdivide === undefined) return filled;
  // Cuts add templates without bound, so the cones that follow them need wide numbers.
  const uncut = new Int32Array(fills);
  for (;;) {
    const cut = subdivide(filled);
    const changed = untangle(forest.leaves, cut.filling, uncut);
    // A cone has a node of its own, and cuts go by the nodes' numbers.
    if (forest.communicator.allReduce(Float64Array.of(+changed), 'max')[0] === 0) return cut;
    filled = counted(forest, new Filling(store, uncut));
  }
}

function counted(forest: Forest, filling: Filling): TransitionMesh {
  let [groups, subelements] = [0, 0];
  for (const number of filling.templateOf) {
    if (number === WHOLE) continue;
    groups++;
    subelements += filling.store.cellCounts[number]!;
  }
  return new TransitionMesh(forest, filling, groups, subelements);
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

/** Cuts every cell further, by the order of its corners' global numbers. Those do not depend on the number of ranks. */
function subdivide(filled: TransitionMesh): TransitionMesh {
  const { forest, filling } = filled;
  const { store, firstCells } = filling;
  const nodes = filled.nodes(1);
  const { cellStarts, cellNodes } = nodes;
  const numbers = nodes.globalIndices();
  const templateOf = new Int32Array(forest.leafCount);
  const orders: number[] = [];
  forEachLeaf(forest.leaves, ({ index: leaf, kernelType }) => {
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
    templateOf[leaf] = store.forOrders(kernelType, filling.templateOf[leaf]!, orders);
  });
  return counted(forest, new Filling(store, templateOf));
}

function sameNodeTwice({ name }: TransitionScheme): InputError {
  return new InputError(
    `The transition "${name}" cannot cut a cell that reaches from a periodic side to its image. Refine once more.`,
  );
}
