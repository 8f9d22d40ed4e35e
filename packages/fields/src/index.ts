export { cellField, nodeField, type CellField, type Field, type NodeField } from './field.js';
export { centroids } from './geometry/centroids.js';
export { gradients } from './gradients/gradients.js';
export { integral } from './integral.js';
export { markByCount, type CountOptions } from './markers/count.js';
export {
  markByFraction,
  markByThreshold,
  markByDoerfler,
  type DoerflerOptions,
  type FractionOptions,
  type ThresholdOptions,
} from './markers/markers.js';
export type { MarkOptions } from './markers/marking.js';
export { transfer, type TransferOptions } from './transfer/transfer.js';
export type { BlockCells, TransferRule } from './transfer/rule.js';
/** @internal */
export { interpolationMatrix } from './transfer/interpolation-matrix.js';
export { gradientIndicator } from './indicators/gradient.js';
export { hessianIndicator } from './indicators/hessian.js';
export { jumpIndicator } from './indicators/jump.js';
export { loehnerIndicator } from './indicators/loehner.js';
export type { IndicatorOptions } from './indicators/per-component.js';
export { recoveryIndicator } from './indicators/recovery.js';
export { adaptToField, type AdaptToFieldOptions } from './input/adapt-to-field.js';
export { meshField, meshFields } from './input/mesh-fields.js';
export { finishCells, type CycleOptions } from './cycle/finish-cells.js';
export { MemoryBudget, type MemoryBudgetOptions } from './cycle/memory-budget.js';
export { directionalIndicator } from './indicators/directional.js';
export { markDirections, type DirectionOptions } from './markers/directions.js';
export { splitToField } from './input/split-to-field.js';
export { faceErrorIndicator, type FaceErrorOptions } from './indicators/face-error.js';
export { recoveryEstimate, type RecoveryEstimate, type RecoveryOptions } from './indicators/recovery-estimate.js';
export { markByMean, refineBy, type MeanOptions } from './markers/mean.js';
export { markBySize, targetSizes, type SizeOptions } from './markers/sizes.js';
export { levelCap, type LevelCapOptions } from './markers/level-cap.js';
