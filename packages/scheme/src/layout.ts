import type { Triple } from './element.js';
import { dot, subcubePlace, triple } from './lattice.js';
import { type Placement, placementOf } from './placement.js';
import type { CompleteRule } from './rule.js';

/** Where a child lies in its parent. */
export interface Seat {
  readonly subcube: number;
  /** The subcube as (x, y, z). */
  readonly place: Triple;
  /** For each face of the child, the parent's face that contains it, or −1. */
  readonly parentFaces: readonly number[];
  /** A face of the parent that the child reaches beyond, or −1. */
  readonly crossedFace: number;
}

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
      if (!seats.has(key)) seats.set(key, seatOf(types[parentType]!, types[type]!, subcube, splits));
      return { id, type, parentType, seat: seats.get(key)! };
    }),
  );
  return { rule, splits, types, children };
}

function seatOf(parent: Placement, child: Placement, subcube: number, splits: Triple): Seat {
  const place = subcubePlace(subcube, splits);
  const scale = splits[0] * splits[1] * splits[2];
  const parentFaces = child.faces.map(() => -1);
  let crossedFace = -1;
  parent.faces.forEach(({ normal, offset }, parentFace) => {
    // The face's plane in units of the child's cube, scaled to whole numbers.
    const x = (normal[0] * scale) / splits[0];
    const y = (normal[1] * scale) / splits[1];
    const z = (normal[2] * scale) / splits[2];
    const base = dot([x, y, z], place) - offset * scale;
    let inPlane = 0;
    for (let corner = 0; corner < child.cubeIds.length; corner++) {
      const id = child.cubeIds[corner]!;
      const height = base + (id & 1) * x + ((id >> 1) & 1) * y + (id >> 2) * z;
      if (height > 0) crossedFace = parentFace;
      if (height === 0) inPlane |= 1 << id;
    }
    const face = inPlane === 0 ? -1 : child.faces.findIndex(({ corners }) => corners === inPlane);
    if (face >= 0) parentFaces[face] = parentFace;
  });
  return { subcube, place, parentFaces, crossedFace };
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
