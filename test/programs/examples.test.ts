import { describe, expect, it } from 'vitest';
import { explore, parseScenario, simulate } from '../../index.js';
import { CURES, exampleProgram } from '../search/sound.js';

describe.each(Object.entries(CURES))('the example %s', (name, cure) => {
  it('hides its mistake without faults', async () => {
    const { violations, total } = await simulate(exampleProgram(name, false));
    expect([violations, total.failed, total.writes > 20]).toEqual([[], 0, true]);
  });

  it('shows its mistake within 500 runs of a search, under one fault that its cure withstands', async () => {
    const { found } = await explore(exampleProgram(name, false), { runs: 500 });
    const [{ kind, scenario }] = found;
    expect([kind, scenario.faults.length]).toEqual(['invariant', 1]);
    expect((await simulate(parseScenario(scenario, { set: [cure] }))).violations).toEqual([]);
  });
});
