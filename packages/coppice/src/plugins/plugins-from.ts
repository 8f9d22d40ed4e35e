import {
  ContainerModule,
  defineScheme,
  ELEMENT_SCHEME,
  InputError,
  TRANSITION_SCHEME,
  type ElementScheme,
  type RefinementRule,
  type TransitionScheme,
} from '@coppice/scheme';
import { createContainer } from '../container.js';

/** A user's plugins, and all that can be named with them. */
export interface Plugins {
  /** The user's plugins, as the option `plugins` takes them. */
  readonly modules: readonly ContainerModule[];
  /** The standard ones, then the user's. */
  readonly schemes: readonly ElementScheme[];
  readonly transitions: readonly TransitionScheme[];
}

// Exports are known by their looks, since a plugin may have imported another copy of coppice.
const has = (value: unknown, ...keys: string[]): boolean => keys.every((key) => key in Object(value));
const isModule = (value: unknown): value is ContainerModule => has(value, 'id', 'load');
const isScheme = (value: unknown): value is ElementScheme => has(value, 'name', 'rule', 'shape');
const isRule = (value: unknown): value is RefinementRule => has(value, 'name', 'types', 'children');
const isTransition = (value: unknown): value is TransitionScheme => has(value, 'name', 'fill');
const isPlugin = (value: unknown): boolean => [isModule, isScheme, isRule, isTransition].some((is) => is(value));

function boundBy(modules: readonly ContainerModule[]): Plugins {
  const container = createContainer(modules);
  return { modules, schemes: container.getAll(ELEMENT_SCHEME), transitions: container.getAll(TRANSITION_SCHEME) };
}

function checkBound({ schemes, transitions }: Plugins): void {
  if (!schemes.every(isScheme)) throw new InputError('it binds a scheme that defineScheme did not make');
  if (!transitions.every(isTransition)) throw new InputError('it binds a transition that lacks a name or a fill');
  for (const names of [schemes, transitions].map((list) => list.map(({ name }) => name))) {
    const twin = names.find((name, i) => names.indexOf(name) < i);
    if (twin !== undefined) throw new InputError(`the name "${twin}" is taken. Choose another`);
  }
}

/**
 * Adds what a JavaScript module exports to the `earlier` plugins: ContainerModules, schemes, rules and transitions.
 * With no argument, the standard schemes and transitions.
 */
export function pluginsFrom(namespace?: object, earlier?: Plugins): Plugins {
  if (namespace === undefined) return boundBy([]);
  const exported = Object.values(namespace).flatMap((value) => (isPlugin(value) ? value : Object.values(value ?? {})));
  const offered = [...new Set<unknown>(exported)].filter(isPlugin);
  if (offered.length === 0) throw new InputError('it exports no scheme, no transition and no ContainerModule');

  const modules = [...(earlier?.modules ?? []), ...offered.filter(isModule)];
  const bound = boundBy(modules);
  const schemes = offered.filter(isScheme).filter((scheme) => !bound.schemes.includes(scheme));
  const transitions = offered.filter(isTransition).filter((transition) => !bound.transitions.includes(transition));
  const ownNames = [...schemes, ...bound.schemes.slice(boundBy([]).schemes.length)].map(({ name }) => name);
  const bareRules = offered.filter(isRule).filter(({ name }) => !ownNames.includes(name));
  schemes.push(...bareRules.map((rule) => defineScheme(rule)));
  modules.push(
    new ContainerModule(({ bind }) => {
      for (const scheme of schemes) bind(ELEMENT_SCHEME).toConstantValue(scheme);
      for (const transition of transitions) bind(TRANSITION_SCHEME).toConstantValue(transition);
    }),
  );
  const plugins = boundBy(modules);
  checkBound(plugins);
  return plugins;
}
