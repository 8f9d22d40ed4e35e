export { InputError } from './input-error.js';
export { MAX_CHILDREN, MAX_LEVEL, type CompleteRule, type ElementType, type RefinementRule } from './rule.js';
export { SHAPES, shapeNamed, type Shape, type ShapeEntity, type ShapeName } from './shapes.js';
export { ELEMENT_SCHEME, TRANSITION_SCHEME } from './tokens.js';
export type { Adjacency, Subelement, TransitionCase, TransitionScheme } from './transition-scheme.js';
export { ContainerModule } from 'inversify';
export { defineScheme } from './define-scheme.js';
export type { ElementScheme } from './element-scheme.js';
