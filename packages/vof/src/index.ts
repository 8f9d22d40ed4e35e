export { advectFraction, type AdvectOptions } from './advect.js';
export { fractionField } from './fraction-field.js';
export { fractionRule } from './fraction-rule.js';
export { markSurface } from './marks.js';
export { reconstructSurface, type FreeSurface } from './surface.js';
