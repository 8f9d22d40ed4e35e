export { tabulate, type Basis, type BasisTable } from './bases/basis.js';
export { modalBasis } from './bases/modal-basis.js';
export { nodalBasis, type NodalBasis } from './bases/nodal-basis.js';
export { CellMap } from './cell-map.js';
export { CellValues, type CellValuesOptions } from './cell-values.js';
export { FaceValues, type FaceSide } from './face-values.js';
export type { Space } from './space.js';
export * from './solvers/index.js';
