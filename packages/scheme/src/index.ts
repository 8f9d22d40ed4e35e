export { InputError, LimitError, type Limit } from './input-error.js';
export { MAX_CHILDREN, MAX_LEVEL, type CompleteRule, type ElementType, type RefinementRule } from './rule.js';
export { SHAPES, shapeNamed, type Shape, type ShapeEntity, type ShapeName } from './shapes.js';
export { ELEMENT_SCHEME, TRANSITION_SCHEME } from './tokens.js';
export type { Adjacency, Subelement, TransitionCase, TransitionScheme } from './transition-scheme.js';
/** @internal */
export { uprightsOf } from './transition-scheme.js';
/** @internal */
export { cornersMet } from './crossing-operations.js';
export { Container, ContainerModule } from 'inversify';
export { defineScheme } from './define-scheme.js';
export { deferredScheme } from './deferred-scheme.js';
export type { CornerOrder, RootCorners } from './corner-order.js';
/** @internal */
export { entitiesInOrder } from './corner-order.js';
export type { ElementScheme, Stack } from './element-scheme.js';
/** @internal */
export { stackScheme, stackSchemeNamed } from './stack-scheme.js';
export type { LagrangeBasis } from './geometry/basis.js';
export { inverseMap } from './geometry/inverse-map.js';
export { lagrangeBasis } from './geometry/lagrange.js';
export { cellVolume, faceArea, faceVector, signedVolume } from './geometry/measure.js';
export { quadrature, type Quadrature } from './geometry/quadrature.js';
export { aspectRatio, scaledJacobian } from './geometry/quality.js';
export { distanceOutside, entityCentres } from './geometry/reference-shape.js';
export type { ElementFace, ElementOperations, FaceElement, Gluing, TreeElement, Triple } from './element.js';
/** @internal */
export { describePath, RULE_LAWS, RuleError } from './rule-error.js';
export type { Note, NoteListener } from './note.js';
export { jacobianSign } from './geometry/jacobian-sign.js';
/** @internal */
export { between, centroid, cross, crossAt, dot, dotAt, minus, norm, plus, triple } from './vectors.js';
/** @internal */
export { cornerSet, cubeCorner } from './lattice.js';
/** @internal */
export { DisjointSets } from './disjoint-sets.js';
