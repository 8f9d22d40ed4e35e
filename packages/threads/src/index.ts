export { loadProgram, type RankProgram } from './program.js';
export { MAX_THREADS, runOnThreads } from './run-on-threads.js';
