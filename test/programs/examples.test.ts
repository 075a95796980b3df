import { describe, expect, it } from 'vitest';
import { simulate } from '../../index.js';
import { example } from '../support/simulation.js';
import { CURES, underFaults } from './schedules.js';

const SCALE = Number(process.env.SPINDLE_FUZZ ?? 1);

describe.each(Object.entries(CURES))('the example %s', (name, cure) => {
  it('hides its mistake without faults', async () => {
    const { violations, total } = await simulate(example(`${name}.yaml`));
    expect([violations, total.failed, total.writes > 20]).toEqual([[], 0, true]);
  });

  it('shows its mistake under faults, and its cure holds under the same', async () => {
    let found;
    for await (const run of underFaults(name, [], 500)) if ((found = run).result.violations.length > 0) break;
    expect(Object.keys(found.result.violationCounts)).toEqual(['invariant']);
    for await (const { faults, result } of underFaults(name, [cure], 40 * SCALE, found.seed))
      expect(result.violations, JSON.stringify(faults)).toEqual([]);
  });
});
