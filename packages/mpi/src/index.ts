export { isLeadProcess, runOnMpi } from './run-on-mpi.js';
