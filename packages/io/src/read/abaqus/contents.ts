import type { MeshData } from '@coppice/kernel';
import type { Assembly, Placed } from './assembly.js';
import type { Span } from './lines.js';
import type { Card } from './model.js';
import type { NamedSet, Sets } from './sets.js';
import type { Surface } from './surfaces.js';
import type { Uses } from './uses.js';

/** All that a deck holds, with its instances placed. Nodes go by their index as vertices, and elements by the assembly's. */
export interface Model {
  readonly preamble: readonly Span[];
  readonly cards: readonly Card[];
  readonly assembly: Assembly;
  /** The instances, and last the top level. */
  readonly placed: readonly Placed[];
  readonly sets: Sets;
  /** All sets but those with which Abaqus/CAE spells out its surfaces. */
  readonly shownSets: readonly NamedSet[];
  readonly surfaces: readonly Surface[];
  readonly uses: Uses;
  /** Whose numbers and names a card means. */
  ownerOf(card: Card): Placed;
  /** A name that several instances use, or an instance and the top level, gets its instance in front. */
  nameOf(set: NamedSet): string;
}

export interface Contents extends Model {
  readonly data: MeshData;
}

/** By the groups of the mesh that was read from them. So `MeshData` stays plain, and new groups part a mesh from its deck. */
const decks = new WeakMap<object, Contents>();

export const remember = (contents: Contents): void => void decks.set(contents.data.groups!, contents);

export const contentsOf = (data: MeshData): Contents | undefined => data.groups && decks.get(data.groups);
