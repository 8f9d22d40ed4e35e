import { triple, type CompleteRule, type TreeElement, type Triple } from '@coppice/scheme';

/** An element that was made from the rule alone, by no operation of the scheme under test. */
export interface Specimen {
  readonly element: TreeElement;
  /** The child ids that lead to it from the root. */
  readonly path: readonly number[];
  readonly parent?: Specimen;
}

/** Whole levels are taken while they have no more elements than this. */
const WHOLE_LEVEL = 100;
const RANDOM_DESCENTS = 2;

/** The root of a rule's tree. */
export const rootOf = (rule: CompleteRule): Specimen => ({
  element: { level: 0, anchor: [0, 0, 0], type: rule.rootType },
  path: [],
});

/** The children that the rule lists. */
export function childrenOf(rule: CompleteRule, parent: Specimen): Specimen[] {
  const { level, anchor, type } = parent.element;
  const [across, along] = rule.splits as Triple;
  return rule.children[type]!.map(([subcube, childType], id) => {
    const place = [subcube % across, Math.floor(subcube / across) % along, Math.floor(subcube / across / along)];
    const finer = triple((axis) => anchor[axis]! * rule.splits[axis]! + place[axis]!);
    return { element: { level: level + 1, anchor: finer, type: childType }, path: [...parent.path, id], parent };
  });
}

/** The corners of an element, in units of its own cube. */
export const cornersOf = (rule: CompleteRule, { anchor, type }: TreeElement): Triple[] =>
  rule.types[type]!.corners.map((id) => triple((axis) => anchor[axis]! + ((id >> axis) & 1)));

/** The first element of each type that the root leads to, coarsest first. */
export function firstOfEachType(rule: CompleteRule): Specimen[] {
  const found = [rootOf(rule)];
  for (const specimen of found) {
    for (const child of childrenOf(rule, specimen)) {
      if (!found.some(({ element }) => element.type === child.element.type)) found.push(child);
    }
  }
  return found;
}

/**
 * The elements on which operations are tried, by level and then in curve order: the coarse levels whole, each entry of
 * the rule, and descents to the deepest level, where arithmetic overflows. The choice is the same in every run.
 */
export function specimensOf(rule: CompleteRule, maxLevel: number): Specimen[] {
  const root = rootOf(rule);
  const found = firstOfEachType(rule).flatMap((specimen) => childrenOf(rule, specimen));
  for (let level = [root]; level.length <= WHOLE_LEVEL && level[0]!.path.length <= maxLevel;) {
    found.push(...level);
    level = level.flatMap((specimen) => childrenOf(rule, specimen));
  }

  let seed = 1;
  const random = (count: number): number => (seed = (seed * 48271) % 0x7fffffff) % count;
  const choices = [(): number => 0, (count: number): number => count - 1];
  for (const choose of [...choices, ...Array.from({ length: RANDOM_DESCENTS }, () => random)]) {
    for (let specimen = root; specimen.path.length < maxLevel; found.push(specimen)) {
      const children = childrenOf(rule, specimen);
      specimen = children[choose(children.length)]!;
    }
  }

  const distinct = new Map(found.map((specimen) => [specimen.path.join(), specimen]));
  return [...distinct.values()].filter(({ path }) => path.length <= maxLevel).sort(coarsestFirst);
}

function coarsestFirst({ path: a }: Specimen, { path: b }: Specimen): number {
  if (a.length !== b.length) return a.length - b.length;
  const fork = a.findIndex((id, level) => id !== b[level]);
  return fork < 0 ? 0 : a[fork]! - b[fork]!;
}
