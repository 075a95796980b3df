import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { parseScenario, sweep } from '../../../index.js';
import { sweepTable } from '../../../services/cli/sweep-table.js';
import { combinations, parseAxes } from '../../../services/study/sweep/axes.js';
import { estimateOf, studentT95 } from '../../../services/study/sweep/statistics.js';
import { scratch, spindle, start } from '../../support/cli.js';
import { deterministic, oneDrive, run } from '../../support/simulation.js';

const scenario = (workload = {}, rest = {}) => oneDrive({ pattern: 'random', requests: 20, ...workload }, rest);
const linesOf = (path) => readFileSync(path, 'utf8').trimEnd().split('\n');
const SECTORS = 'workloads.load.sectors';

describe('--vary', () => {
  it('makes every combination, the last flag turning fastest, with linked values together', () => {
    const points = [...combinations(parseAxes(['a+b=1+x, 2+y', 'c=[1,2],{ d: 1, e: "+,]" }']))];
    expect(points.map((pairs) => pairs.map((pair) => pair.join('=')).join(' '))).toEqual([
      'a=1 b=x c=[1,2]',
      'a=1 b=x c={ d: 1, e: "+,]" }',
      'a=2 b=y c=[1,2]',
      'a=2 b=y c={ d: 1, e: "+,]" }',
    ]);
  });

  it.each([
    [['a'], 'write PATH=A,B,C'],
    [['a=1,,2'], 'a value is empty'],
    [['a+b=1+2,3'], 'each value needs 2 parts, unlike "3"'],
    [['a=1,1'], 'given twice'],
    [['a=1', 'b+a=1+2'], 'names "a" twice'],
  ])('refuses %j', (flags, message) => expect(() => parseAxes(flags)).toThrow(message));
});

describe('confidence intervals', () => {
  it("agree with the printed table of Student's t", () => {
    const table = { 1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776, 9: 2.262, 30: 2.042, 120: 1.98, 99_999: 1.96 };
    for (const [df, t] of Object.entries(table)) expect(studentT95(Number(df))).toBeCloseTo(t, 3);
  });

  it('are t × s ÷ √n, over the runs that have a value', () => {
    const { count, mean, ci95 } = estimateOf([2, null, 4, 6]);
    expect([count, mean]).toEqual([3, 4]);
    expect(ci95).toBeCloseTo((4.303 * 2) / Math.sqrt(3), 3);
    expect(estimateOf([0.1, 0.1, 0.1])).toEqual({ count: 3, mean: 0.1, ci95: 0 });
    expect(estimateOf([5])).toEqual({ count: 1, mean: 5, ci95: null });
    expect(estimateOf([null])).toEqual({ count: 0, mean: null, ci95: null });
  });
});

describe('a sweep', () => {
  it('gives each point and seed the result of that run alone', async () => {
    const { runs, summary } = await sweep(parseScenario(scenario({}, { seed: 7 })), {
      vary: [`${SECTORS}=1,3`],
      seeds: 2,
      metrics: ['total.bytes', 'resources.dcu.dma.utilisation', 'violationCounts.deadlock', 'violations.length'],
    });
    expect(runs.map(({ point, seed }) => [point[SECTORS], seed].join())).toEqual(['1,7', '1,8', '3,7', '3,8']);
    for (const { point, seed, result } of runs) {
      expect(deterministic(result)).toEqual(deterministic(await run(scenario({ sectors: point[SECTORS] }, { seed }))));
    }
    expect(summary.rows.map(({ estimates }) => estimates[0].mean)).toEqual([20 * 4096, 20 * 3 * 4096]);
    expect(summary.rows[0].estimates[1].mean).toBeGreaterThan(0);
    expect(summary.rows[0].estimates.slice(2).map(({ mean }) => mean)).toEqual([0, 0]);
  });

  it.each([
    [['--vary', `${SECTORS}=1,2,0`], `(at the point ${SECTORS}=0)`],
    [['--metric', 'total.latency.mean'], 'did you mean latencyMs?'],
    [['--metric', 'digest'], 'not a number'],
    [['--vary', `${SECTORS}=1,2`, '--seeds', '50001'], 'limit of 100,000'],
    [['--set', 'drives.disk.saveImage=x.img'], 'saveImage cannot be used in a sweep'],
    [['--set', 'workloads.load.requests=null'], 'has no end'],
    [['--csv', '--json'], 'cannot be used with'],
    [['--report', 'runs.jsonl'], 'also the output of --report'],
  ])('refuses %j before anything runs', async (flags, message) => {
    const cwd = scratch({ 's.json': scenario() });
    const { status, stderr } = await spindle(['sweep', 's.json', '--out', 'runs.jsonl', ...flags], { cwd });
    expect(stderr).toContain(message);
    expect([status, existsSync(join(cwd, 'runs.jsonl'))]).toEqual([2, false]);
  });

  it('shows unfinished requests and warnings in its table, and can keep no run', async () => {
    const overloaded = parseScenario(oneDrive({ pattern: 'random', rate: 1 }, { duration: '8s' }));
    const options = { vary: ['workloads.load.rate=20,80'], seeds: 2 };
    const { runs, summary } = await sweep(overloaded, { ...options, keepRuns: false });
    expect([runs, summary]).toEqual([[], (await sweep(overloaded, options)).summary]);
    expect(summary.rows.map(({ warnings }) => warnings)).toEqual([
      [],
      [{ kind: 'overload', workload: 'load', runs: 2 }],
    ]);
    expect(sweepTable(summary)).toMatch(/total\.unfinished +warnings\n20 .*\d\n80 .* overload\n\noverload, at 1 of 2/);
  });

  it('prints a table, JSON, and CSV in which a value is never a formula', async () => {
    const cwd = scratch({ 's.json': scenario(), '=A1.img': Buffer.alloc(8), 'b,c.img': Buffer.alloc(8) });
    const command = ['sweep', 's.json', '--vary', 'drives.disk.image==A1.img,"b,c.img"', '--seeds', '2'];
    const [table, json, csv] = await Promise.all(
      [[], ['--json'], ['--csv', '--metric', 'total.requests']].map((more) => spindle([...command, ...more], { cwd })),
    );
    expect(table.stdout).toMatch(/total\.latencyMs\.mean[^]*\nb,c\.img .* ± /);
    expect(JSON.parse(json.stdout).map(Object.keys)).toEqual(Array(4).fill(['point', 'seed', 'result']));
    expect(parse(csv.stdout)).toEqual([
      ['drives.disk.image', 'seeds', 'total.requests', 'total.requests.ci95'],
      ["'=A1.img", '2', '20', '0'],
      ['b,c.img', '2', '20', '0'],
    ]);
  });
});

describe('--out', () => {
  /** Gives how many runs were made. */
  async function resume(out, options = {}, document = scenario()) {
    let made = 0;
    const onProgress = (share) => void (share > 0 && made++);
    await sweep(parseScenario(document), { vary: [`${SECTORS}=1,2`], out, onProgress, ...options });
    return made;
  }

  it('does only what is missing, and never takes the runs of another scenario', async () => {
    const out = join(scratch(), 'runs.jsonl');
    expect(await resume(out)).toBe(2);
    expect(await resume(out)).toBe(0);
    expect(await resume(out, { seeds: 2, vary: [`${SECTORS}=2,1,3`] })).toBe(4);
    expect(await resume(out, {}, scenario({ writes: 1 }))).toBe(2);
    expect(linesOf(out)).toHaveLength(8);
  });

  it('runs again when a file that the scenario reads has changed', async () => {
    const folder = scratch({ 'disk.img': 'one' });
    const [out, set] = [join(folder, 'runs.jsonl'), [`drives.disk.image=${join(folder, 'disk.img')}`]];
    await resume(out, { set });
    writeFileSync(join(folder, 'disk.img'), 'two');
    expect(await resume(out, { set })).toBe(2);
  });

  it.each([
    ['cut short', (text) => text.slice(0, -100), 1],
    ['cut in its first bytes', (text) => `${text.split('\n')[0]}\n{"ver`, 1],
    ['without its last line end', (text) => text.split('\n')[0], 1],
    ['saved as UTF-16 with CRLF', (text) => Buffer.from(`\ufeff${text.split('\n')[0]}\r\n\r\n`, 'utf16le'), 1],
  ])('goes on from a record that was %s', async (_, damage, missing) => {
    const out = join(scratch(), 'runs.jsonl');
    await resume(out);
    writeFileSync(out, damage(readFileSync(out, 'utf8')));
    expect(await resume(out)).toBe(missing);
    expect(linesOf(out).map((line) => JSON.parse(line).point[SECTORS])).toEqual([1, 2]);
  });

  it('leaves a file that is something else as it was', async () => {
    const out = join(scratch({ 'notes.txt': 'my notes\n' }), 'notes.txt');
    await expect(resume(out)).rejects.toThrow('notes.txt:1: this is not a line of a sweep record');
    expect(readFileSync(out, 'utf8')).toBe('my notes\n');
    writeFileSync(out, '');
    await resume(out);
    appendFileSync(out, '{"version":2,"spindle":"9.0.0"}\n');
    await expect(resume(out)).rejects.toThrow('notes.txt:3: this is a record of a later Spindle');
  });

  it('keeps what was done before Ctrl-C', async () => {
    const cwd = scratch({ 's.json': scenario() });
    const out = join(cwd, 'runs.jsonl');
    const vary = (last) => ['--vary', `workloads.load.requests=5,6,${last}`];
    const { child, done } = start(['sweep', 's.json', '--out', out, ...vary(90_000_000)], { cwd });
    await expect.poll(() => existsSync(out) && linesOf(out).length, { timeout: 60_000 }).toBe(2);
    child.kill('SIGINT');
    expect((await done).status).toBe(130);
    const { stdout, stderr } = await spindle(['sweep', 's.json', '--out', out, '--json', ...vary(7)], { cwd });
    expect(stderr).toContain('2 of its runs are used again');
    expect(JSON.parse(stdout).map(({ result }) => result.total.requests)).toEqual([5, 6, 7]);
    expect(linesOf(out)).toHaveLength(3);
  });
});
