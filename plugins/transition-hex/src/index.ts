import { ContainerModule, TRANSITION_SCHEME, type TransitionScheme } from '@coppice/scheme';
import { hexTransition } from './faces.js';

export { hexTransition };
export {
  siblingNeighbours,
  subelementLocation,
  type SiblingNeighbour,
  type SubelementLocation,
} from './subelements.js';

/** Binds the transition `faces`. */
export const hexTransitionModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<TransitionScheme>(TRANSITION_SCHEME).toConstantValue(hexTransition);
});
