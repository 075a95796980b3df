import { describe, expect, it } from 'vitest';
import { parseScenario, solve } from '../../../index.js';
import { parseRange } from '../../../services/study/solve/range.js';
import { Search } from '../../../services/study/solve/search.js';
import { scratch, spindle } from '../../support/cli.js';
import { deterministic, oneDrive } from '../../support/simulation.js';

async function search(range, goal, holds) {
  const tried = [];
  const probe = async (values) => values.map((value) => tried.push(value) && holds(value));
  return { ...(await new Search(parseRange(`x=${range}`, '--min'), goal, probe).run()), tried };
}

describe('the search', () => {
  it('finds every whole boundary, either way, in about log n points and never twice the same', async () => {
    for (let edge = 1; edge <= 100; edge++) {
      const found = [await search('1..100', 'min', (n) => n >= edge), await search('1..100', 'max', (n) => n <= edge)];
      for (const { value, isMonotonic, tried } of found) {
        expect([value, isMonotonic, new Set(tried).size]).toEqual([edge, true, tried.length]);
        expect(tried.length).toBeLessThanOrEqual(12);
      }
    }
  });

  it.each([
    ['0.0..1000', 0.0123],
    ['-5.0..5', -1.5],
    ['1e-3..1e9', 77.7],
    ['0s..1h', 1_234_567],
  ])('finds the boundary in %s to half a percent', async (range, edge) => {
    const { value, tried } = await search(range, 'min', (n) => n >= edge);
    expect(value).toBeGreaterThanOrEqual(edge);
    expect(value - edge).toBeLessThanOrEqual(0.005 * Math.abs(edge));
    expect(tried.length).toBeLessThan(40);
  });

  it('finds a window, and a dip beside its first answer, and says that they are not monotonic', async () => {
    expect(await search('1..48', 'min', (n) => n >= 10 && n <= 20)).toMatchObject({ value: 10, isMonotonic: false });
    expect(await search('1..8', 'min', (n) => n >= 5 || n === 3)).toMatchObject({ value: 3, isMonotonic: false });
  });

  it('gives up after a few points where nothing holds', async () => {
    const { value, tried } = await search('1..1000', 'min', () => false);
    expect([value, tried.length <= 9]).toEqual([null, true]);
    expect(await search('3..3', 'max', () => false)).toMatchObject({ value: null, tried: [3] });
  });
});

describe('solve', () => {
  const document = oneDrive({ pattern: 'random', requests: 10 });
  const sectors = 'workloads.load.sectors';

  it('gives the value that arithmetic does, the same on workers, with the runs that a sweep would', async () => {
    const options = { min: `${sectors}=1..64`, where: 'total.bytes > 500000', seeds: 2 };
    const solution = await solve(parseScenario(document), options);
    expect(solution).toMatchObject({ value: Math.ceil(500_000 / (10 * 4096)), limit: { value: 12 } });
    for (const { point, result } of solution.runs) expect(result.total.bytes).toBe(point[sectors] * 10 * 4096);
    const plain = ({ runs, ...rest }) => ({
      ...rest,
      runs: runs.map((run) => ({ ...run, result: deterministic(run.result) })),
    });
    expect(plain(await solve(parseScenario(document), { ...options, workers: 2 }))).toEqual(plain(solution));
  });

  it('needs every seed to hold', async () => {
    const { points, runs } = await solve(parseScenario(document), {
      min: `${sectors}=1..9`,
      where: ['seed < 3'],
      seeds: 3,
    });
    expect(points[0]).toMatchObject({ holds: false, metrics: [3], failure: { seed: 3 } });
    expect(runs.slice(0, 3).map(({ seed }) => seed)).toEqual([1, 2, 3]);
  });

  it('stops at overload, near the 40 requests a second that a DD-49 can serve', async () => {
    const { value } = await solve(parseScenario(oneDrive({ pattern: 'random', rate: 1 }, { duration: '30s' })), {
      max: 'workloads.load.rate=10..80',
    });
    expect(Math.abs(value / 40.4 - 1)).toBeLessThan(0.1);
  });

  it('finds how fast an uplink must be', async () => {
    const uplinks = { memory: { rate: '1MB/s', hosts: Object.keys(document.hosts) } };
    const scenario = parseScenario({
      ...oneDrive({ pattern: 'sequential', sectors: 336, depth: 2 }),
      duration: '2s',
      uplinks,
    });
    const solveIn = (range) =>
      solve(scenario, { min: `uplinks.memory.rate=${range}`, where: 'total.mbitPerSecond >= 16' });
    // 16 Mbit/s is 2 MB/s, and the link idles for at most a turn at the start.
    const { value } = await solveIn('1MB/s..8 MB/s');
    expect(value).toMatch(/^2\.0\d*MB\/s$/);
    await expect(solveIn('1MB/s..80Mbit/s')).rejects.toThrow('write both rates in one unit');
  });

  it('gives a duration as a scenario would write it', async () => {
    const scenario = parseScenario(oneDrive({ pattern: 'random' }));
    const { value } = await solve(scenario, { max: 'duration=1ms..1s', where: 'virtualNs <= 250e6' });
    expect(parseScenario(document, { set: [`duration=${value}`] }).durationNs / 250e6).toBeCloseTo(0.9975, 2);
  });

  it.each([
    [{}, 'Give one of --min and --max'],
    [{ min: `${sectors}=1` }, 'write PATH=LOW..HIGH'],
    [{ min: `${sectors}=9..1` }, 'LOW is more than HIGH'],
    [{ min: `${sectors}=1..2.5` }, 'LOW is a whole number'],
    [{ min: `${sectors}=0..2` }, `(at the point ${sectors}=0)`],
    [
      { min: `${sectors}=1..2`, where: 'total.byts > 1' },
      '--where "total.byts": the result has no "byts" there; did you mean bytes?',
    ],
    [{ min: `${sectors}=1..2`, where: 'total.bytes' }, '--where "total.bytes" is not a condition'],
    [{ min: `${sectors}=1..2`, seeds: 1001 }, 'from 1 to 1000'],
    [{ min: `${sectors}=1..2`, set: ['drives.disk.saveImage=x.img'] }, 'saveImage cannot be used in solve'],
  ])('refuses %j', (options, message) => expect(solve(parseScenario(document), options)).rejects.toThrow(message));

  it('prints the points and the limit; and with no answer, null and status 1', async () => {
    const cwd = scratch({ 's.json': document });
    const command = (...flags) =>
      spindle(['solve', 's.json', '--max', `${sectors}=1..64`, '--where', ...flags], { cwd });
    const [found, none] = await Promise.all([command('total.bytes < 500000'), command('total.bytes < 0', '--json')]);
    expect([found.status, none.status]).toEqual([0, 1]);
    expect(found.stdout).toMatch(
      /\n12 +holds +491,520\n13 +fails[^]*holds is 12\.\nAt 13, total.bytes < 500000 is false/,
    );
    expect(JSON.parse(none.stdout)).toMatchObject({
      value: null,
      runs: expect.arrayContaining([expect.objectContaining({ point: { [sectors]: 64 }, seed: 1 })]),
    });
  });
});
