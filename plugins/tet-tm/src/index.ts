import { ContainerModule, ELEMENT_SCHEME, type ElementScheme } from '@coppice/scheme';
import { tetTm } from './tet-tm.js';

export { tetTm };
export { shortestDiagonal } from './shortest-diagonal.js';

/** Binds `tet-tm`. */
export const tetTmModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(tetTm);
});
