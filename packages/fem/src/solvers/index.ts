export { ConjugateGradients, type LinearOperator, type Preconditioner } from './conjugate-gradients.js';
export { algebraicMultigrid } from './algebraic/algebraic-multigrid.js';
export { CellMatrix } from './algebraic/cell-matrix.js';
export { Gmres, type GmresSystem } from './gmres.js';
