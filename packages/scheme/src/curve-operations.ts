import { type Ancestry, sharedLength } from './ancestry.js';
import type { CurveOperations, TreeElement } from './element.js';

/** Derives the operations on the curve. */
export function curveOperations(tree: Ancestry): CurveOperations {
  const rows = tree.layout.children;

  // Subtrees of a pyramid differ in size, so a linear id is a sum of these counts, not a row of digits.
  const countsByDepth: bigint[][] = [];
  const counts = (depth: number): bigint[] =>
    (countsByDepth[depth] ??= rows.map((row) =>
      depth === 0 ? 1n : row.reduce((sum, { type }) => sum + counts(depth - 1)[type]!, 0n),
    ));

  const descend = (element: TreeElement, level: number, end: 0 | -1): TreeElement =>
    element.level === level ? element : descend(tree.down(element, rows[element.type]!.at(end)!), level, end);

  // Holke 2018, Lemma 4.26: most steps stay within the family.
  const step = (element: TreeElement, by: 1 | -1): TreeElement | undefined => {
    if (element.level === 0) return undefined;
    const origin = tree.origin(element);
    const parent = tree.up(element, origin);
    const sibling = rows[parent.type]![origin.id + by];
    if (sibling !== undefined) return tree.down(parent, sibling);
    const next = step(parent, by);
    return next && descend(next, element.level, by > 0 ? 0 : -1);
  };

  return {
    firstDescendant: (element, level) => descend(element, level, 0),
    lastDescendant: (element, level) => descend(element, level, -1),
    successor: (element) => step(element, 1),
    predecessor: (element) => step(element, -1),
    linearId(element, level) {
      let before = 0n;
      for (const [above, { parentType, id }] of tree.path(element).slice(0, level).entries()) {
        const sizes = counts(level - above - 1);
        for (let elder = 0; elder < id; elder++) before += sizes[rows[parentType]![elder]!.type]!;
      }
      return before;
    },
    fromLinearId(id, level) {
      let element = tree.root();
      for (let rest = id; element.level < level;) {
        const sizes = counts(level - element.level - 1);
        const row = rows[element.type]!;
        let index = 0;
        while (rest >= sizes[row[index]!.type]!) rest -= sizes[row[index++]!.type]!;
        element = tree.down(element, row[index]!);
      }
      return element;
    },
    compare(a, b) {
      const [first, second] = [tree.path(a), tree.path(b)];
      const fork = sharedLength(first, second);
      return Math.sign((first[fork]?.id ?? -1) - (second[fork]?.id ?? -1));
    },
    countLeaves: (element, level) => (level < element.level ? 0n : counts(level - element.level)[element.type]!),
  };
}
