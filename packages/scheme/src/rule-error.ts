import { InputError } from './input-error.js';

/** @internal The laws that `defineScheme` holds a rule to, in the order in which it checks them. */
export const RULE_LAWS = [
  'the rule is well-formed',
  'children tile the parent',
  'children meet face to face',
  "faces split as their neighbours' do",
] as const;

/** @internal A rule that breaks a law. The testkit turns it into a report. */
export class RuleError extends InputError {
  override name = 'RuleError';

  constructor(
    readonly scheme: string,
    readonly law: (typeof RULE_LAWS)[number],
    readonly where: string,
    readonly fault: string,
  ) {
    super(`${scheme} breaks the law "${law}" at ${where}: ${fault}`);
  }
}

/** @internal Names an element by the child ids that lead to it from the root. */
export function describePath(path: readonly number[], type: number): string {
  if (path.length === 0) return `the root (type ${type})`;
  return `the level ${path.length} element with child ${path.length > 1 ? 'ids' : 'id'} ${path.join(', ')} (type ${type})`;
}
