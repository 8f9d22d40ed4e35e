import { transitionServes } from '@coppice/kernel';
import { formatTable } from '@coppice/terminal';
import type { Plugins } from '@coppice/facade';

/** Some schemes and transitions. */
export type Bound = Omit<Plugins, 'modules'>;

/** The report of `coppice schemes`. */
export interface Listing {
  readonly schemes: readonly {
    readonly name: string;
    readonly shape: string;
    readonly dimension: number;
    /** Of the root. */
    readonly children: number;
    readonly types: number;
    readonly splits: readonly number[];
    /** Whether trees of its shape get it when no other is asked for. */
    readonly default: boolean;
  }[];
  readonly transitions: readonly {
    readonly name: string;
    readonly balance: string; /** The schemes whose trees it can fill. */
    readonly schemes: readonly string[];
  }[];
}

export function listingOf({ schemes, transitions }: Bound, all: Bound): Listing {
  return {
    schemes: schemes
      .toSorted((a, b) => a.shape.id - b.shape.id)
      .map(({ name, shape, rule }) => ({
        name,
        shape: shape.name,
        dimension: shape.dimension,
        children: rule.children[rule.rootType]!.length,
        types: rule.types.length,
        splits: rule.splits.slice(0, shape.dimension),
        // The container binds the default schemes first.
        default: all.schemes.find((other) => other.shape.id === shape.id)!.name === name,
      })),
    transitions: transitions.map((transition) => ({
      name: transition.name,
      balance: transition.hanging,
      schemes: all.schemes.filter((scheme) => transitionServes(transition, scheme)).map(({ name }) => name),
    })),
  };
}

export function describeListing({ schemes, transitions }: Listing, all: readonly string[]): string {
  const inShort = (served: readonly string[]): string => {
    const others = all.filter((name) => !served.includes(name));
    if (others.length >= served.length) return served.join(', ');
    return others.length === 0 ? 'all' : `all but ${others.join(', ')}`;
  };
  const schemeRows = schemes.map(({ name, shape, splits, children, types, default: isDefault }) =>
    [name, shape, splits.join('x'), children, types, isDefault ? 'default' : ''].map(String),
  );
  return [
    [['scheme', 'shape', 'splits', 'children', 'types', ''], ...schemeRows],
    [
      ['transition', 'needs balance', 'schemes'],
      ...transitions.map(({ name, balance, schemes: served }) => [name, balance, inShort(served)]),
    ],
  ]
    .filter((rows) => rows.length > 1)
    .map(formatTable)
    .join('\n\n');
}
