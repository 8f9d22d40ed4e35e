import { ContainerModule, ELEMENT_SCHEME, type ElementScheme } from '@coppice/scheme';
import { hexMorton } from './hex-morton.js';

export { hexMorton };

/** Binds `hex-morton`. */
export const hexMortonModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(hexMorton);
});
