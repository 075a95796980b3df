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

  it('shows its mistake under faults, which its cure withstands', async () => {
    let found;
    for (found of underFaults(name, [], 500)) if (found.result.violations.length > 0) break;
    expect(Object.keys(found.result.violationCounts)).toEqual(['invariant']);
    const set = [cure, ...Object.entries(found.keys).map(([key, value]) => `${key}=${JSON.stringify(value)}`)];
    expect((await simulate(example(`${name}.yaml`, { set }))).violations).toEqual([]);
  });

  it('is sound with its cure, through torn sectors too', () => {
    let tornSectors = 0;
    for (const { keys, torn, result } of underFaults(name, [cure], 50 * SCALE)) {
      expect(result.violations, JSON.stringify(keys)).toEqual([]);
      tornSectors += torn;
    }
    expect(tornSectors).toBeGreaterThan(0);
  });
});
