import { ContainerModule, TRANSITION_SCHEME, type TransitionScheme } from '@coppice/scheme';
import { simplexTransition } from './simplex.js';

export { simplexTransition };

/** Binds the transition `simplex`. */
export const simplexTransitionModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<TransitionScheme>(TRANSITION_SCHEME).toConstantValue(simplexTransition);
});
