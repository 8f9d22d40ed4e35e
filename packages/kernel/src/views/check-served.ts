import { InputError, type ElementScheme, type TransitionScheme } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { contactDimension } from '../leaves/adjacency.js';

/** Why a transition cannot serve a scheme, or undefined if it can. */
function refusal(transition: TransitionScheme, { rule, shape }: ElementScheme): string | undefined {
  const { splits = [2] } = transition;
  const own = rule.splits.slice(0, shape.dimension);
  const reason = transition.refuses?.(rule)?.replace(/\.$/, '');
  if (reason !== undefined || own.every((parts) => splits.includes(parts))) return reason;
  const wanted = splits.filter((parts) => parts > 1).join(' or ');
  if (splits.join() === '2') return 'it does not halve every edge';
  return `it needs a scheme that cuts axes in ${wanted}, and ${rule.name} splits ${own.join(' x ')}`;
}

/** Whether a transition can fill the trees of a scheme. */
export const transitionServes = (transition: TransitionScheme, scheme: ElementScheme): boolean =>
  refusal(transition, scheme) === undefined;

/** Names the loaded schemes that the transition would serve instead, and the transitions that would serve the mesh. */
function remedy(transition: TransitionScheme, { registry, schemes }: CoarseMesh): string {
  const instead = schemes
    .filter((own) => !transitionServes(transition, own))
    .map(
      ({ shape }) =>
        registry.schemes.find((other) => other.shape.id === shape.id && transitionServes(transition, other))?.name,
    );
  const others = registry.transitions.filter((other) => schemes.every((own) => transitionServes(other, own)));
  const quoted = (names: readonly unknown[], word: string): string =>
    [...new Set(names)].map((name) => `"${String(name)}"`).join(` ${word} `);
  const choices = [
    ...(instead.includes(undefined)
      ? []
      : [`the scheme ${quoted(instead, 'and')} (--scheme, or the option "schemes")`]),
    ...(others.length === 0
      ? []
      : [
          `the transition ${quoted(
            others.map(({ name }) => name),
            'or',
          )}`,
        ]),
  ];
  return choices.length === 0 ? '' : ` Choose ${choices.join(', or ')}.`;
}

/** Refuses a mesh whose trees a transition cannot serve. */
export function checkServed(transition: TransitionScheme, mesh: CoarseMesh): void {
  const subject = `The transition "${transition.name}"`;
  for (const scheme of mesh.schemes) {
    if (scheme.stack !== undefined && transition.fillsLayers) continue;
    if (scheme.stack !== undefined)
      throw new InputError(`${subject} cannot keep wall layers. Use "conforming", or no layers.`);
    const reason = refusal(transition, scheme);
    if (reason === undefined) continue;
    throw new InputError(`${subject} cannot serve the scheme "${scheme.name}": ${reason}.${remedy(transition, mesh)}`);
  }
  if (mesh.mixed && contactDimension(transition.hanging, mesh.dimension) === 2) {
    const cause = `${subject} leaves edges hanging, so shells and beams would come loose`;
    throw new InputError(`${cause}. Use the transition "conforming".`);
  }
}
