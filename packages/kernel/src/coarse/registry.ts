import {
  ELEMENT_SCHEME,
  InputError,
  SHAPES,
  TRANSITION_SCHEME,
  stackSchemeNamed,
  type ElementScheme,
  type Shape,
  type TransitionScheme,
} from '@coppice/scheme';

/** What the kernel needs of an inversify container. */
export interface PluginContainer {
  isBound(token: symbol): boolean;
  getAll<T>(token: symbol): T[];
}

/** The plugins of a container, resolved once. */
export class Registry {
  readonly schemes: readonly ElementScheme[];
  readonly transitions: readonly TransitionScheme[];

  constructor(container: PluginContainer) {
    const bound = <T>(token: symbol): T[] => (container.isBound(token) ? container.getAll<T>(token) : []);
    this.schemes = bound(ELEMENT_SCHEME);
    this.transitions = bound(TRANSITION_SCHEME);
  }

  scheme(wanted: string | ElementScheme): ElementScheme {
    if (typeof wanted !== 'string') return wanted;
    const found = this.schemes.filter(({ name }) => name === wanted);
    if (found.length > 1) {
      throw new InputError(
        `The ${found[0]!.shape.name} scheme "${wanted}" is bound ${found.length} times. Load its plugin once.`,
      );
    }
    return found[0] ?? stackSchemeNamed(wanted, this.schemes) ?? missing('scheme', wanted, this.schemes);
  }

  transition(wanted: string | TransitionScheme): TransitionScheme {
    if (typeof wanted !== 'string') return wanted;
    const found = this.transitions.filter(({ name }) => name === wanted);
    if (found.length > 1) throw new InputError(`The transition "${wanted}" is bound twice. Load its plugin once.`);
    return found[0] ?? missing('transition', wanted, this.transitions);
  }

  /** The first preferred scheme of this shape, or else the only one that is bound. */
  schemeForShape(shapeId: number, preferred: readonly ElementScheme[]): ElementScheme {
    const { name }: Shape = SHAPES[shapeId]!;
    const serves = (scheme: ElementScheme): boolean => scheme.shape.id === shapeId;
    const candidates = preferred.some(serves) ? [preferred.find(serves)!] : this.schemes.filter(serves);
    if (candidates.length === 1) return candidates[0]!;
    if (candidates.length === 0)
      throw new InputError(`No scheme is bound for the shape ${name}. Load a plugin for it.`);
    const names = candidates.map((scheme) => scheme.name).join(', ');
    throw new InputError(
      `Several schemes are bound for the shape ${name}: ${names}. Name one in the option "schemes".`,
    );
  }
}

function missing(kind: string, name: string, known: readonly { name: string }[]): never {
  const names = known.map((each) => each.name).join(', ') || 'none';
  throw new InputError(`No ${kind} is named "${name}". Load its plugin, or use one that is loaded: ${names}.`);
}
