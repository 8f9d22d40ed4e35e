import { ContainerModule, ELEMENT_SCHEME, type ElementScheme } from '@coppice/scheme';
import { hexLayered, prismLayered } from './layered.js';

export { hexLayered, prismLayered };

/** Binds `hex-layered` and `prism-layered`. */
export const layeredModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(hexLayered);
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(prismLayered);
});
