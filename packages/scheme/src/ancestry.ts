import type { TreeElement, Triple } from './element.js';
import { InputError } from './input-error.js';
import { subcubeOf } from './lattice.js';
import type { Child, Layout } from './layout.js';

/** An element, as the last link of the chain that leads to it from the root. */
interface Link {
  readonly type: number;
  readonly child?: Child;
  readonly up?: Link;
}

/** An element value, for a message. */
export const describeElement = ({ level, anchor, type }: TreeElement): string =>
  `the element of level ${level}, anchor (${anchor.join(', ')}) and type ${type}`;

/** Moves between an element value and its line of ancestors. Its table is built on first use. */
export class Ancestry {
  /** By subcube and type, the children of all types that sit so. */
  private origins: Child[][] | undefined;

  constructor(readonly layout: Layout) {}

  root(): TreeElement {
    return { level: 0, anchor: [0, 0, 0], type: this.layout.rule.rootType };
  }

  /** The element that `child` makes of its parent. */
  down({ level, anchor }: TreeElement, { seat: { place }, type }: Child): TreeElement {
    const [x, y, z] = this.layout.splits;
    const finer: Triple = [anchor[0] * x + place[0], anchor[1] * y + place[1], anchor[2] * z + place[2]];
    return { level: level + 1, anchor: finer, type };
  }

  /** The parent of an element, given its `origin`. */
  up({ level, anchor }: TreeElement, origin: Child): TreeElement {
    return { level: level - 1, anchor: this.coarser(anchor), type: origin.parentType };
  }

  /** The element at the end of a path from the root. */
  follow(path: readonly Child[]): TreeElement {
    return path.reduce((element, child) => this.down(element, child), this.root());
  }

  /** The entry of the rule that made an element other than the root. */
  origin(element: TreeElement): Child {
    const { children, types, splits } = this.layout;
    if (this.origins === undefined) {
      this.origins = [];
      for (const child of children.flat()) {
        (this.origins[child.seat.subcube * types.length + child.type] ??= []).push(child);
      }
    }
    const candidates = this.origins[subcubeOf(element.anchor, splits) * types.length + element.type];
    // In a pyramid, a tet may sit alike in a tet and in a pyramid. Only the way from the root tells which it is.
    return candidates?.length === 1 ? candidates[0]! : this.path(element).at(-1)!;
  }

  /** The entries of the rule that lead from the root to the element, one per level. */
  path(element: TreeElement): Child[] {
    let link = this.linksAt(element.level, element.anchor).find(({ type }) => type === element.type);
    if (link === undefined) {
      throw new InputError(`${this.layout.rule.name}: ${describeElement(element)} is no part of the tree.`);
    }
    const path: Child[] = [];
    for (; link.child !== undefined; link = link.up!) path.push(link.child);
    return path.reverse();
  }

  /** The types of the tree's elements in one cube: none if it lies outside. */
  typesAt(level: number, anchor: Triple): number[] {
    return this.linksAt(level, anchor).map(({ type }) => type);
  }

  private linksAt(level: number, anchor: Triple): Link[] {
    if (level === 0) return anchor.every((value) => value === 0) ? [{ type: this.layout.rule.rootType }] : [];
    if (anchor.some((value) => value < 0)) return [];
    const subcube = subcubeOf(anchor, this.layout.splits);
    const links: Link[] = [];
    for (const up of this.linksAt(level - 1, this.coarser(anchor))) {
      for (const child of this.layout.children[up.type]!) {
        if (child.seat.subcube === subcube) links.push({ type: child.type, child, up });
      }
    }
    return links;
  }

  private coarser(anchor: Triple): Triple {
    const [x, y, z] = this.layout.splits;
    return [Math.floor(anchor[0] / x), Math.floor(anchor[1] / y), Math.floor(anchor[2] / z)];
  }
}

/** The number of levels for which two paths agree. */
export function sharedLength(a: readonly Child[], b: readonly Child[]): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}
