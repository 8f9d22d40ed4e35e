import type { ElementScheme } from './element-scheme.js';

/**
 * A scheme that is defined when more than its name and shape is first asked for. It suits a rule whose check is slow,
 * as that of bisection is, since every program would pay for it as it starts.
 */
export function deferredScheme(
  known: Pick<ElementScheme, 'name' | 'shape'>,
  define: () => ElementScheme,
): ElementScheme {
  const scheme = { ...known } as ElementScheme;
  const whole = (): ElementScheme => (scheme.rule === undefined ? Object.assign(scheme, define()) : scheme);
  return new Proxy(scheme, {
    // A container looks for `then`, to tell values from promises.
    get: (_, key) => Reflect.get(key in scheme || key === 'then' ? scheme : whole(), key),
    has: (_, key) => key in whole(),
    ownKeys: () => Reflect.ownKeys(whole()),
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(whole(), key),
  });
}
