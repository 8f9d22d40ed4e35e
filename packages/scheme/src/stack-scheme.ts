import { defineScheme } from './define-scheme.js';
import type { ElementScheme, Stack } from './element-scheme.js';
import { InputError } from './input-error.js';
import { subcubeOf, subcubePlace } from './lattice.js';
import type { CompleteRule } from './rule.js';

const NAME = /^(.+?)(?::layer-(x?y?z?))?(?::cut-(x?y?z?))?(?::(fan|tip)-([012]))?$/s;

const lettersOf = (axes: number): string => [...'xyz'].filter((_, axis) => (axes >> axis) & 1).join('');
const axesOf = (letters: string = ''): number => [...letters].reduce((axes, x) => axes | (1 << 'xyz'.indexOf(x)), 0);

const derived = new WeakMap<ElementScheme, Map<string, ElementScheme>>();

/** The children of the base rule that lie at the foot of each whole axis, stretched over all of it. */
function layerRule({ rule }: ElementScheme, name: string, { wholeAxes }: Stack): CompleteRule {
  const isWhole = (axis: number): boolean => ((wholeAxes >> axis) & 1) === 1;
  const before = rule.splits as [number, number, number];
  const splits = before.map((parts, axis) => (isWhole(axis) ? 1 : parts)) as typeof before;
  const children = rule.children.map((row) =>
    row
      .map(([subcube, type]) => ({ place: subcubePlace(subcube, before), type }))
      .filter(({ place }) => place.every((step, axis) => step === 0 || !isWhole(axis)))
      .map(({ place, type }) => [subcubeOf(place, splits), type] as const),
  );
  return { ...rule, name, splits, children };
}

/** The y axis of a fan's cube stands for the angle at its apex. */
function fanRule({ rule, shape }: ElementScheme, name: string, { wholeAxes }: Stack): CompleteRule {
  const lengths = shape.dimension === 3 && (wholeAxes & 4) === 0 ? 2 : 1;
  const children = [Array.from({ length: 2 * lengths }, (_, subcube) => [subcube, 0] as const)];
  return { name, types: [rule.types[rule.rootType]!], rootType: 0, splits: [1, 2, lengths], children };
}

/** Forests need the rule alone. The element interface needs a lattice as well, which these rules lack. */
function ruleOnly(base: ElementScheme, rule: CompleteRule): ElementScheme {
  const refuse = (): never => {
    throw new InputError(`The scheme "${rule.name}" serves forests only, and has no element interface.`);
  };
  const members = Object.entries(base).map(([key, value]) => [key, typeof value === 'function' ? refuse : value]);
  return { ...Object.fromEntries(members), name: rule.name, rule };
}

/** The form that a scheme takes in a stack of wall layers, such as `hex-morton:layer-z`. */
export function stackScheme(base: ElementScheme, stack: Stack): ElementScheme {
  const { wholeAxes, cutAxes, apex, tip } = stack;
  const name = [
    base.name,
    wholeAxes === 0 ? '' : `:layer-${lettersOf(wholeAxes)}`,
    cutAxes === 0 ? '' : `:cut-${lettersOf(cutAxes)}`,
    apex === undefined ? '' : `:fan-${apex}`,
    tip === undefined ? '' : `:tip-${tip}`,
  ].join('');
  if (name === base.name) return base;
  const known = derived.get(base) ?? derived.set(base, new Map()).get(base)!;
  if (!known.has(name)) {
    const rule = (apex === undefined ? layerRule : fanRule)(base, name, stack);
    const { cornerOrder } = base;
    const hasLattice = apex === undefined && rule.splits.some((parts) => parts > 1);
    known.set(name, {
      ...(hasLattice ? defineScheme(rule) : ruleOnly(base, rule)),
      stack,
      ...(cornerOrder && { cornerOrder }),
    });
  }
  return known.get(name)!;
}

/** The stack scheme of that name, if it derives from one of these. */
export function stackSchemeNamed(name: string, bases: readonly ElementScheme[]): ElementScheme | undefined {
  const [, baseName, whole, cut, kind, corner] = NAME.exec(name) ?? [];
  const base = bases.find((each) => each.name === baseName);
  if (base === undefined) return undefined;
  const [wholeAxes, cutAxes] = [axesOf(whole), axesOf(cut)];
  const allowed = { quad: 3, hex: 7, prism: 4 }[base.shape.name as string] ?? 0;
  const hasTriangle = base.shape.name === 'triangle' || base.shape.name === 'prism';
  if (((wholeAxes | cutAxes) & ~allowed) !== 0 || (kind !== undefined && !hasTriangle)) return undefined;
  return stackScheme(base, { wholeAxes, cutAxes, ...(kind && { [kind === 'fan' ? 'apex' : 'tip']: Number(corner) }) });
}
