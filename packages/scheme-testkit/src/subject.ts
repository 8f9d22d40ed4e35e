import type { ElementScheme, RefinementRule } from '@coppice/scheme';

/** Tells a scheme from a bare rule. A plugin in plain JavaScript may pass anything. */
export const isScheme = (subject: ElementScheme | RefinementRule): subject is ElementScheme =>
  typeof subject === 'object' && subject !== null && 'rule' in subject;

/** The rule of a scheme, or the rule itself. */
export const ruleOf = (subject: ElementScheme | RefinementRule): RefinementRule =>
  isScheme(subject) ? subject.rule : subject;
