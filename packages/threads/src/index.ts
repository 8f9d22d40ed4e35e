export { loadProgram, type RankProgram } from './program.js';
export { isLeadThread, MAX_THREADS, runOnThreads } from './run-on-threads.js';
