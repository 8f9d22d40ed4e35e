import { pathToFileURL } from 'node:url';
import { createContainer, InputError } from '@coppice/facade';
import {
  ContainerModule,
  defineScheme,
  ELEMENT_SCHEME,
  TRANSITION_SCHEME,
  type ElementScheme,
  type RefinementRule,
  type TransitionScheme,
} from '@coppice/scheme';
import { resolvePlugin } from './resolve.js';

/** What a container binds. */
export interface Bound {
  readonly schemes: readonly ElementScheme[];
  readonly transitions: readonly TransitionScheme[];
}

/** The standard schemes and transitions, and after them those of the user's plugins. */
export interface Plugins extends Bound {
  /** The user's plugins, as `createMesh` takes them. */
  readonly modules: readonly ContainerModule[];
}

// Exports are known by their looks, since a plugin may have imported another copy of coppice.
const has = (value: unknown, ...keys: string[]): boolean => keys.every((key) => key in Object(value));
const isModule = (value: unknown): value is ContainerModule => has(value, 'id', 'load');
const isScheme = (value: unknown): value is ElementScheme => has(value, 'name', 'rule', 'shape');
const isRule = (value: unknown): value is RefinementRule => has(value, 'name', 'types', 'children');
const isTransition = (value: unknown): value is TransitionScheme => has(value, 'name', 'fill');
const isPlugin = (value: unknown): boolean => [isModule, isScheme, isRule, isTransition].some((is) => is(value));

export function boundBy(modules: readonly ContainerModule[]): Bound {
  const container = createContainer(modules);
  return { schemes: container.getAll(ELEMENT_SCHEME), transitions: container.getAll(TRANSITION_SCHEME) };
}

function checkBound({ schemes, transitions }: Bound): void {
  if (!schemes.every(isScheme)) throw new InputError('it binds a scheme that defineScheme did not make');
  if (!transitions.every(isTransition)) throw new InputError('it binds a transition that lacks a name or a fill');
  for (const names of [schemes, transitions].map((list) => list.map(({ name }) => name))) {
    const twin = names.find((name, i) => names.indexOf(name) < i);
    if (twin !== undefined) throw new InputError(`the name "${twin}" is taken. Choose another`);
  }
}

/** The earlier modules, then this plugin's, then one that binds what it exports and does not bind itself. */
async function addPlugin(earlier: readonly ContainerModule[], specifier: string): Promise<ContainerModule[]> {
  const namespace: object = await import(/* @vite-ignore */ pathToFileURL(resolvePlugin(specifier)).href);
  const exported = Object.values(namespace).flatMap((value) => (isPlugin(value) ? value : Object.values(value ?? {})));
  const offered = [...new Set<unknown>(exported)].filter(isPlugin);
  if (offered.length === 0) throw new InputError('it exports no scheme, no transition and no ContainerModule');

  const modules = [...earlier, ...offered.filter(isModule)];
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
  checkBound(boundBy(modules));
  return modules;
}

/** Loads what `--plugin` names. Whatever goes wrong in a plugin is bad input. */
export async function loadPlugins(specifiers: readonly string[] = []): Promise<Plugins> {
  let modules: ContainerModule[] = [];
  for (const specifier of specifiers) {
    try {
      modules = await addPlugin(modules, specifier);
    } catch (error) {
      const cause = (error instanceof Error ? error.message : String(error)).split('\n')[0]!.replace(/\.$/, '');
      const isSource = Object(error).code === 'ERR_UNKNOWN_FILE_EXTENSION';
      const hint = isSource
        ? ' Give a JavaScript file.'
        : error instanceof SyntaxError
          ? ' Run it with node to see the line.'
          : '';
      throw new InputError(`--plugin ${specifier}: ${cause}.${hint}`, { cause: error });
    }
  }
  return { modules, ...boundBy(modules) };
}

/** The scheme or transition of that name. */
export function named<T extends { readonly name: string }>(kind: string, name: string, known: readonly T[]): T {
  const found = known.find((each) => each.name === name);
  if (found !== undefined) return found;
  const names = known.map((each) => each.name).join(', ');
  throw new InputError(`No ${kind} is named "${name}". Load it with --plugin, or use one of ${names}.`);
}
