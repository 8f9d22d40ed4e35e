import {
  ContainerModule,
  ELEMENT_SCHEME,
  TRANSITION_SCHEME,
  type ElementScheme,
  type TransitionScheme,
} from '@coppice/scheme';
import { tetBisection, triangleBisection } from './schemes.js';
import { bisectionTransition } from './transition.js';

export { bisectionTransition, tetBisection, triangleBisection };

/** Binds the schemes `triangle-bisection` and `tet-bisection`, and the transition `bisection`. */
export const bisectionModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(triangleBisection);
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(tetBisection);
  bind<TransitionScheme>(TRANSITION_SCHEME).toConstantValue(bisectionTransition);
});
