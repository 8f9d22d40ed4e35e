import type { ElementScheme } from './element-scheme.js';
import type { RefinementRule } from './rule.js';
import { shapeNamed } from './shapes.js';

/** Makes a scheme of a rule. */
export function defineScheme(rule: RefinementRule): ElementScheme {
  const rootType = rule.rootType ?? 0;
  const shape = shapeNamed(rule.types[rootType]!.shape);
  const splits = [0, 1, 2].map((axis) => (axis < shape.dimension ? (rule.splits?.[axis] ?? 2) : 1));
  return { name: rule.name, shape, rule: { ...rule, rootType, splits } };
}
