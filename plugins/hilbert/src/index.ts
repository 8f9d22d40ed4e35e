import { ContainerModule, ELEMENT_SCHEME, type ElementScheme } from '@coppice/scheme';
import { quadHilbert, hexHilbert } from './hilbert.js';

export { quadHilbert, hexHilbert };

/** Binds `quad-hilbert` and `hex-hilbert`. */
export const hilbertModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(quadHilbert);
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(hexHilbert);
});
