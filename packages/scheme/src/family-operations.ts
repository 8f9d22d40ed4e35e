import { type Ancestry, sharedLength } from './ancestry.js';
import type { FamilyOperations, TreeElement } from './element.js';

const equal = (a: TreeElement, b: TreeElement): boolean =>
  a.level === b.level && a.type === b.type && a.anchor.every((value, axis) => value === b.anchor[axis]);

/** Derives the operations on families. */
export function familyOperations(tree: Ancestry): FamilyOperations {
  const { types, children: rows } = tree.layout;
  const parent = (element: TreeElement): TreeElement => tree.up(element, tree.origin(element));
  const child = (element: TreeElement, id: number): TreeElement => tree.down(element, rows[element.type]![id]!);
  const children = (element: TreeElement): TreeElement[] =>
    rows[element.type]!.map((entry) => tree.down(element, entry));
  const ancestor = (element: TreeElement, level: number): TreeElement =>
    tree.follow(tree.path(element).slice(0, level));

  return {
    root: () => tree.root(),
    isValid: ({ level, anchor, type }) => tree.typesAt(level, anchor).includes(type),
    shapeOf: ({ type }) => types[type]!.shape,
    parent,
    child,
    children,
    childCount: ({ type }) => rows[type]!.length,
    sibling: (element, id) => (element.level === 0 ? element : child(parent(element), id)),
    siblingCount: (element) => (element.level === 0 ? 1 : rows[tree.origin(element).parentType]!.length),
    childId: (element) => (element.level === 0 ? 0 : tree.origin(element).id),
    ancestor,
    ancestorId: (element, level) => (level === 0 ? 0 : tree.path(element)[level - 1]!.id),
    isFamily(elements) {
      if (elements.length === 0 || elements[0]!.level === 0) return false;
      const family = children(parent(elements[0]!));
      return family.length === elements.length && family.every((member, id) => equal(member, elements[id]!));
    },
    isAncestor: (coarse, fine) => coarse.level <= fine.level && equal(coarse, ancestor(fine, coarse.level)),
    nearestCommonAncestor(a, b) {
      const path = tree.path(a);
      return tree.follow(path.slice(0, sharedLength(path, tree.path(b))));
    },
    equal,
  };
}
