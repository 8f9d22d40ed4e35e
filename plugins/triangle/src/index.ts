import { ContainerModule, ELEMENT_SCHEME, type ElementScheme } from '@coppice/scheme';
import { triangle } from './triangle.js';

export { triangle };

/** Binds `triangle-tm`. */
export const triangleModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(triangle);
});
