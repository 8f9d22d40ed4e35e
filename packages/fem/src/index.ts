export { tabulate, type Basis, type BasisTable } from './bases/basis.js';
export { modalBasis } from './bases/modal-basis.js';
export { nodalBasis, type NodalBasis } from './bases/nodal-basis.js';
export { CellMap } from './cell-map.js';
export { CellValues, type CellValuesOptions } from './cell-values.js';
export { FaceValues, type FaceSide } from './face-values.js';
export {
  continuousSpace,
  type Boundary,
  type ContinuousSpace,
  type PointValues,
} from './continuous/continuous-space.js';
export type { CellRows, Space } from './space.js';
export * from './solvers/index.js';
export type { Orders } from './cell-orders.js';
export { dot, type BilinearForm, type FormFunction, type FormPoint, type LinearForm } from './assembly/forms.js';
export { LinearSystem, type IntegralOptions } from './assembly/linear-system.js';
export type { Solution, SolveOptions } from './assembly/system-solver.js';
export { timeDerivative, type ConservationLaw, type FluxPoint } from './dg/conservation-law.js';
export { discontinuousSpace, type DiscontinuousOptions, type DiscontinuousSpace } from './dg/discontinuous-space.js';
export { femField, type FemField } from './fields/fem-field.js';
export { restoreFemField, type SavedFields, type SpaceKinds } from './fields/restore.js';
export type { BilinearFaceForm, FaceFunction, FacePoint, LinearFaceForm } from './assembly/face-forms.js';
export type { SparseMatrix } from './assembly/sparse-matrix.js';
export { gradientErrors, type GradientFunction } from './estimators/gradient-errors.js';
export { recoveryErrors } from './estimators/recovery.js';
export { residualErrors, type PoissonData } from './estimators/residual.js';
export { splitOrRaise, type SplitOrRaiseOptions } from './estimators/split-or-raise.js';
