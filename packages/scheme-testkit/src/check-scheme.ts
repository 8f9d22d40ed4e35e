import {
  defineScheme,
  describePath,
  type ElementScheme,
  type RefinementRule,
  RULE_LAWS,
  RuleError,
} from '@coppice/scheme';
import { cornerOrderFailures, ORDER_LAW } from './corner-orders.js';
import { type Bench, ELEMENT_LAWS } from './element-laws.js';
import { faceDisagreement } from './face-agreement.js';
import { FOREST_LAW, forestFailures } from './forest-law.js';
import { Breach, Probe } from './probe.js';
import { type CheckReport, type LawFailure, makeReport } from './report.js';
import { specimensOf } from './specimens.js';
import { isScheme, ruleOf } from './subject.js';

/** Options of `checkScheme`. */
export interface CheckSchemeOptions {
  /**
   * Schemes whose trees are to share faces with this one's. Each must fit on at least one face, and cut alike wherever
   * the splits of two faces match. One with no face shape in common, such as one of another dimension, is passed over.
   */
  readonly others?: readonly (ElementScheme | RefinementRule)[];
}

const OWN_FACES = 'faces agree between its own trees';
const OTHER_FACES = 'faces agree with the other schemes';

/**
 * Checks a scheme against every law. It also takes a bare rule, and reports on one that `defineScheme` would refuse;
 * the report then ends at the first broken law. The laws on rules and faces are proved for all levels. Operations are
 * tried on a fixed sample of a few hundred elements, which reaches the deepest level.
 */
export function checkScheme(scheme: ElementScheme | RefinementRule, options: CheckSchemeOptions = {}): CheckReport {
  const others = (options.others ?? []).map(derivedFrom);
  let derived: ElementScheme;
  try {
    derived = derivedFrom(scheme);
  } catch (error) {
    if (!(error instanceof RuleError)) throw error;
    const { law, where, fault } = error;
    return makeReport(error.scheme, RULE_LAWS.slice(0, RULE_LAWS.indexOf(law) + 1), [{ law, where, cause: fault }]);
  }

  const laws: string[] = [...RULE_LAWS];
  if (derived.cornerOrder !== undefined) {
    laws.push(ORDER_LAW);
    // Which faces can meet follows from the order.
    const unordered = cornerOrderFailures(derived);
    if (unordered.length > 0) return makeReport(derived.name, laws, unordered);
  }
  laws.push(OWN_FACES);
  const failures = firstDisagreement(OWN_FACES, derived, [derived]);
  // Operations that turn a face cannot be judged while the face has no turned image.
  const facesTurn = failures.length === 0;
  if (others.length > 0) {
    laws.push(OTHER_FACES);
    failures.push(...firstDisagreement(OTHER_FACES, derived, others));
  }
  if (facesTurn) {
    laws.push(...Object.keys(ELEMENT_LAWS));
    failures.push(...elementFailures({ probe: new Probe(isScheme(scheme) ? scheme : derived), derived }));
  }
  // The law leans on most operations, so it would only repeat what the others have found.
  if (failures.length === 0) {
    laws.push(FOREST_LAW);
    failures.push(...forestFailures(isScheme(scheme) ? scheme : derived));
  }
  return makeReport(derived.name, laws, failures);
}

/** The scheme without its closed forms. */
function derivedFrom(subject: ElementScheme | RefinementRule): ElementScheme {
  const cornerOrder = isScheme(subject) ? subject.cornerOrder : undefined;
  return { ...defineScheme(ruleOf(subject)), ...(cornerOrder && { cornerOrder }) };
}

function firstDisagreement(law: string, scheme: ElementScheme, others: readonly ElementScheme[]): LawFailure[] {
  for (const other of others) {
    const fault = faceDisagreement(scheme, other);
    if (fault !== undefined) return [{ law, ...fault }];
  }
  return [];
}

function elementFailures(bench: Bench): LawFailure[] {
  const specimens = specimensOf(bench.derived.rule, bench.derived.maxLevel);
  return Object.entries(ELEMENT_LAWS).flatMap(([law, check]) => {
    for (const specimen of specimens) {
      try {
        check(bench, specimen);
      } catch (error) {
        // A closed form that returns the wrong kind of value trips the law itself.
        const cause =
          error instanceof Breach ? error.message : `an operation gave an unusable result (${String(error)}).`;
        return [{ law, where: describePath(specimen.path, specimen.element.type), cause }];
      }
    }
    return [];
  });
}
