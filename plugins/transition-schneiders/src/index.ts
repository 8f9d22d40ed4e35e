import { ContainerModule, TRANSITION_SCHEME, type TransitionScheme } from '@coppice/scheme';
import { hexesTransition } from './hexes.js';

export { hexesTransition };

/** Binds the transition `hexes`. */
export const hexesTransitionModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<TransitionScheme>(TRANSITION_SCHEME).toConstantValue(hexesTransition);
});
