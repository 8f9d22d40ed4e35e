import { ContainerModule, ELEMENT_SCHEME, type ElementScheme } from '@coppice/scheme';
import { quadPeano, hexPeano } from './peano.js';

export { quadPeano, hexPeano };

/** Binds `quad-peano` and `hex-peano`. */
export const peanoModule: ContainerModule = new ContainerModule(({ bind }) => {
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(quadPeano);
  bind<ElementScheme>(ELEMENT_SCHEME).toConstantValue(hexPeano);
});
