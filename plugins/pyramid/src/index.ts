import { ContainerModule, ELEMENT_SCHEME, type ElementScheme } from '@coppice/scheme';
import { pyramid } from './pyramid.js';

export { pyramid };

/** Binds `pyramid-tm`. */
export const pyramidModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(pyramid);
});
