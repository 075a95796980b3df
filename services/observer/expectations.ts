import { parseCondition } from '../scenario/condition.js';
import { failureOf } from './metric-path.js';
import type { Result } from './result.js';
import { earliest, type Violation } from './violations.js';

/** Adds a violation, at the end of the run, for each of a scenario's `expect` that the result does not meet. */
export function withExpectations(result: Result, expect: readonly string[]): Result {
  const unmet = expect.flatMap((text): Violation[] => {
    const message = failureOf(parseCondition(text), result);
    return message ? [{ kind: 'expectation', t: result.virtualNs, actors: [], requests: [], message }] : [];
  });
  if (unmet.length === 0) return result;
  return {
    ...result,
    violations: earliest([...result.violations, ...unmet]),
    violationCounts: { ...result.violationCounts, expectation: unmet.length },
  };
}
