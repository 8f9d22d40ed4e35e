export * from './browser.js';
export * from './options.js';
export * from './parsers.js';
export * from './print.js';
export { runWithProgress } from './progress.js';
