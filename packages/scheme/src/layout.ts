import type { Triple } from './element.js';
import { type Placement, placementOf } from './placement.js';
import type { CompleteRule } from './rule.js';
import { Seat } from './seat.js';
import { triple } from './vectors.js';

/** One entry of a type's list of children. */
export interface Child {
  readonly id: number;
  readonly type: number;
  readonly parentType: number;
  readonly seat: Seat;
}

/** A well-formed rule as geometry: what its checks and its operations start from. */
export interface Layout {
  readonly rule: CompleteRule;
  readonly splits: Triple;
  readonly types: readonly Placement[];
  /** Per type, in curve order. */
  readonly children: readonly (readonly Child[])[];
}

/** Lays out a well-formed rule. */
export function layOut(rule: CompleteRule): Layout {
  const splits = triple((axis) => rule.splits[axis]!);
  const types = rule.types.map(placementOf);
  // Types that differ only in their curve, as Hilbert's do, share their seats.
  const firstAlike = types.map((type) => types.indexOf(type));
  const seats = new Map<number, Seat>();
  const children = rule.children.map((row, parentType) =>
    row.map((entry, id): Child => {
      const subcube = entry[0];
      const type = entry[1];
      const key = (subcube * types.length + firstAlike[parentType]!) * types.length + firstAlike[type]!;
      if (!seats.has(key)) seats.set(key, new Seat(types[parentType]!, types[type]!, subcube, splits));
      return { id, type, parentType, seat: seats.get(key)! };
    }),
  );
  return { rule, splits, types, children };
}

/** For each type that the root leads to, coarsest first, the child ids of its first element. */
export function firstPaths({ rule, children }: Layout): Map<number, readonly number[]> {
  const paths = new Map<number, readonly number[]>([[rule.rootType, []]]);
  // A map's loop also visits the entries that are added on the way.
  paths.forEach((path, type) => {
    children[type]!.forEach((child) => {
      if (!paths.has(child.type)) paths.set(child.type, [...path, child.id]);
    });
  });
  return paths;
}
