import { expect, it } from 'vitest';
import { explore } from '../../index.js';
import { PLANTED, runsToFind } from './planted.js';
import { SOUND } from './sound.js';

it.each(Object.keys(SOUND))('a sample of the long search finds nothing in %s', async (name) => {
  const { runs, found, coverage } = await explore(SOUND[name].scenario(), { runs: 60 });
  expect([found, runs, coverage.runsCutShort]).toEqual([[], 60, 0]);
  expect(coverage.faults['power-loss'].torn).toBeGreaterThan(0);
});

it.each(Object.keys(PLANTED).filter((name) => !SOUND[`cure/${name}`]))(
  'a search finds the mistake in %s',
  async (name) => {
    const runs = await runsToFind(name, { runs: 2000 });
    expect(runs).toBeGreaterThan(1);
    expect(runs).toBeLessThan(2000);
  },
);
