export { adaptModel } from './adapt-model.js';
export type { AdaptModelOptions } from './adapt-options.js';
export type { FinishOptions } from './finish.js';
export { readMarks } from './marks-file.js';
export type { Hanging, Model } from './model.js';
export { openModel, type OpenModelOptions } from './open-model.js';
export { checkModelOutputs, writeModel, type WriteModelOptions } from './write-model.js';
export type { RemeshModelOptions } from './remesh/options.js';
export { remeshModel } from './remesh/remesh-model.js';
/** @internal */
export { sizeFunction } from './remesh/remesh-model.js';
