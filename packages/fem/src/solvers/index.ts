export { ConjugateGradients, type LinearOperator, type Preconditioner } from './conjugate-gradients.js';
export { bottomLevel, VCycle, type BoundedOperator, type Level, type LevelTransfer } from './multigrid.js';
export { RemoteNodes } from './remote-nodes.js';
export { SparseMatrix } from './sparse-matrix.js';
export { algebraicMultigrid } from './algebraic/algebraic-multigrid.js';
export { CellMatrix } from './algebraic/cell-matrix.js';
export { Gmres, type GmresSystem } from './gmres.js';
