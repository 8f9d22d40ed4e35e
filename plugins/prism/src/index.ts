import { ContainerModule, ELEMENT_SCHEME, type ElementScheme } from '@coppice/scheme';
import { prism } from './prism.js';

export { prism };

/** Binds `prism-tm`. */
export const prismModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(prism);
});
