export type { CheckReport, LawFailure } from './report.js';
export { checkScheme, type CheckSchemeOptions } from './check-scheme.js';
export { drawScheme } from './draw-scheme.js';
export { checkTransition } from './transition/check-transition.js';
