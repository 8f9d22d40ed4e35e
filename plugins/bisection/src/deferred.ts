import type { ElementScheme } from '@coppice/scheme';

/**
 * A scheme that is defined when more than its name and shape is first asked for. Checking the types of bisection takes
 * longer than all other standard schemes together, and every program would pay for that as it starts.
 */
export function deferred(known: Pick<ElementScheme, 'name' | 'shape'>, define: () => ElementScheme): ElementScheme {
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
