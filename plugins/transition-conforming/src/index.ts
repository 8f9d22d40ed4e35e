import { ContainerModule, TRANSITION_SCHEME, type TransitionScheme } from '@coppice/scheme';
import { coneTransition, conformingTransition } from './conforming.js';

export { coneTransition, conformingTransition };

/** Binds the transition `conforming`. */
export const conformingTransitionModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<TransitionScheme>(TRANSITION_SCHEME).toConstantValue(conformingTransition);
});
