import { expect, it } from 'vitest';
import { explore } from '../../index.js';
import { WritePlaces } from '../../services/study/explore/write-places.js';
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

it.each(['silent-snapshot', 'skipped-journal'])(
  'a rare step with no note is found, in %s, on every seed',
  async (name) => {
    for (let seed = 1; seed <= 6; seed++) expect(await runsToFind(name, { seed, runs: 300 })).toBeLessThan(300);
  },
);

it('a log is one place after its first four records, lap after lap, and other records have their own', () => {
  const places = new WritePlaces();
  const of = (sectors) => (sector) => places.of({ drive: 'disk', sector, sectors });
  const log = [100, 102, 104, 106, 108, 111, 113];
  for (let lap = 0; lap < 2; lap++) {
    expect(log.map(of(2))).toEqual([100, 102, 104, 106, 106, 106, 106]);
    expect([0, 1, 50].map(of(1))).toEqual([0, 1, 50]);
  }
});
