import { Ancestry } from './ancestry.js';
import { checkFaces } from './check-faces.js';
import { checkTiling } from './check-tiling.js';
import { completeRule } from './complete-rule.js';
import { coordinateOperations } from './coordinate-operations.js';
import { crossingOperations } from './crossing-operations.js';
import { curveOperations } from './curve-operations.js';
import type { ElementScheme } from './element-scheme.js';
import type { ElementOperations } from './element.js';
import { faceOperations } from './face-operations.js';
import { familyOperations } from './family-operations.js';
import { guarded } from './guards.js';
import { InputError } from './input-error.js';
import { layOut } from './layout.js';
import { MAX_LEVEL, type RefinementRule } from './rule.js';
import { withSubelements } from './subelement-operations.js';

/**
 * Checks a rule and derives the element interface from it. A rule that breaks a law throws an `InputError`, which
 * names the law and the coarsest element that breaks it. The rule is copied.
 *
 * `closedForms` replace derived operations, and get only arguments that are in range. Derived operations and forests
 * never call them; `checkScheme` holds them to the derived ones.
 */
export function defineScheme(rule: RefinementRule, closedForms: Partial<ElementOperations> = {}): ElementScheme {
  const complete = completeRule(rule);
  const layout = layOut(complete);
  checkTiling(layout);
  checkFaces(layout);

  const tree = new Ancestry(layout);
  const derived: ElementOperations = Object.assign(
    familyOperations(tree),
    curveOperations(tree),
    faceOperations(tree),
    crossingOperations(tree),
    coordinateOperations(layout),
  );
  for (const [name, form] of Object.entries(closedForms)) {
    if (!Object.hasOwn(derived, name)) {
      const names = Object.keys(derived).join(', ');
      throw new InputError(`${complete.name}: the closed form "${name}" replaces no operation. They are: ${names}.`);
    }
    if (typeof form !== 'function') throw new InputError(`${complete.name}: the closed form "${name}" is no function.`);
  }

  // Corners are whole numbers up to split ** level, and a number holds them exactly up to 2 ** 53.
  const maxLevel = Math.min(MAX_LEVEL, Math.floor(53 / Math.log2(Math.max(...complete.splits))));
  const operations = withSubelements(guarded(Object.assign(derived, closedForms), layout, maxLevel), layout);
  const { shape } = layout.types[complete.rootType]!;
  return Object.assign(operations, { name: complete.name, shape, rule: complete, maxLevel });
}
