import type { NewNodes } from './new-nodes.js';

/** The numbers to write. */
export interface Numbers {
  readonly nodes: Float64Array;
  readonly cells: Float64Array;
  /** Of the deck's items that are written as they stand. */
  readonly items: Float64Array;
  /** False if instances share numbers, so that all had to be given anew. */
  readonly areKept: boolean;
}

/**
 * Gives out numbers above those of the loop's first deck. It skips those in the present deck, so that no number changes its
 * meaning from one step to the next. It reuses those that earlier decks gave up, since CalculiX allocates by the largest.
 */
function dispenser(first: Float64Array, taken: ReadonlySet<number>): () => number {
  let last = first.reduce((most, label) => Math.max(most, label), 0);
  return () => {
    while (taken.has(++last));
    return last;
  };
}

const counting = (count: number): Float64Array => Float64Array.from({ length: count }, (_, i) => i + 1);

export function chooseNumbers({ deck, cells, limit, written }: NewNodes): Numbers {
  const { data, assembly } = deck.contents;
  const first = cells.cells.mesh.data;
  let [nodeLabels, items] = [data.vertexLabels!, assembly.labels.view()];
  const live = nodeLabels.filter((_, node) => written[node] === 1);
  const areKept = new Set(live).size === live.length && new Set(items).size === items.length;
  if (!areKept) [nodeLabels, items] = [counting(deck.nodeCount), counting(items.length)];

  const nodes = new Float64Array(limit);
  nodes.set(nodeLabels);
  const nextNode = dispenser((areKept && first.vertexLabels) || nodeLabels, new Set(nodeLabels));
  for (let node = deck.nodeCount; node < limit; node++) if (written[node]) nodes[node] = nextNode();

  const taken = new Set(items);
  const nextCell = dispenser((areKept && first.cellLabels) || items, taken);
  const numbers = new Float64Array(cells.count);
  cells.sources.forEach((source, cell) => {
    if (source < 0) return;
    if (cells.sameCell[source] === cell) numbers[cell] = items[deck.itemOf[source]!]!;
    else {
      // A root that is whole again gets its first number back.
      const root = cells.mayMerge(source) ? cells.cells.cell(cell) : undefined;
      const label = root?.level === 0 && root.subelement < 0 ? first.cellLabels?.[root.tree] : undefined;
      numbers[cell] = label !== undefined && label > 0 && !taken.has(label) ? label : nextCell();
    }
  });
  return { nodes, cells: numbers, items, areKept };
}
