import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseScenario, sweep } from '../../../index.js';
import { writeSweepReport } from '../../../services/report/sweep-report.js';
import { Outputs } from '../../../shared/outputs.js';
import { packagePath, packageVersion } from '../../../shared/package.js';
import { useBrowser } from '../../support/browser.js';
import { scratch, spindle } from '../../support/cli.js';
import { axisTitles, example, reportOf, subsystems } from './support.js';

const open = useBrowser();
const MARKUP = '<!--<script><img src=x onerror=alert(1)> & "quoted"';
const DUAL_PORT = readFileSync(packagePath('examples', 'dual-port.yaml'));

const press = (page, name) => page.getByRole('button', { name, exact: true }).first().press('Enter');
const background = (page) => page.locator('body').evaluate((body) => globalThis.getComputedStyle(body).backgroundColor);
const ticksOf = (page) =>
  page.locator('svg.plot').first().locator('[aria-label="x-axis tick label"] text').allTextContents();

describe('a run', () => {
  test('leads from a figure to the messages behind it, by keyboard', async () => {
    const folder = scratch({ [`${MARKUP}.yaml`]: DUAL_PORT });
    const args = ['run', `${MARKUP}.yaml`, '--set', 'duration=2s', '--report', 'run.html', '--json'];
    const { workloads, digest } = JSON.parse((await spindle(args, { cwd: folder })).stdout);
    const page = await open(join(folder, 'run.html'));
    expect(await page.locator('h1').textContent()).toBe(`${MARKUP}.yaml`);
    expect(await page.locator('footer').textContent()).toContain(digest);
    expect(await page.locator('.verdict').textContent()).toContain('The bottleneck was the drive disk');
    expect(await page.locator('.topology .actor').count()).toBe(5);
    const titles = await axisTitles(page);
    expect(titles.map((each) => each.length)).toEqual([2, 2, 2, 2, 1]);
    for (const title of titles.flat()) expect(title).toMatch(/\(.*(\bm?s\b|%|cylinder).*\)/);

    const figure = page.locator('#summary tr', { hasText: 'query' }).getByRole('button').last();
    expect(Number(await figure.textContent())).toBe(Math.round(workloads.query.latencyMs.max));
    await figure.press('Enter');
    const loop = await page.locator('dialog .loop.notable').first().textContent();
    expect(loop).toMatch(/^\d+ times over/);
    expect(loop).toContain('iop1 to dcu1: DIA:1 012524 unit select');
    expect(loop).toMatch(/port a holds the drive, taken for request \d+ of batch/);
    const heading = await page.locator('dialog h2').textContent();
    await press(page, 'Next');
    expect(await page.locator('dialog h2').textContent()).not.toBe(heading);
    await page.keyboard.press('Escape');
    expect(await page.locator('dialog').isVisible()).toBe(false);
    await page.waitForURL(/run\.html$/);
    expect(await page.locator(':focus').textContent()).toBe(await figure.textContent());

    const shown = () => page.locator('#time output').textContent();
    await press(page, 'Zoom in');
    expect(await shown()).toBe('0.5 to 1.5 s');
    await press(page, 'Later');
    expect(await shown()).toBe('1 to 2 s');
    await press(page, 'Whole run');
    await page.locator('.zoomable').first().hover();
    const { x, y, width } = (await page.locator('.zoomable').first().boundingBox())!;
    await page.mouse.down();
    await page.mouse.move(x + width - 2, y + 100);
    await page.mouse.up();
    expect(await shown()).toMatch(/^0\.9\d* to 2 s$/);
    await figure.press('Enter');
    await press(page, 'Show over time');
    expect(await page.locator('#time').textContent()).toMatch(/arrival and end of request \d+/);

    await figure.press('Enter');
    // page.goBack() can reach the browser before the page's new address does.
    await page.evaluate(() => history.back());
    await page.locator('dialog').waitFor({ state: 'hidden' });
    await page.evaluate(() => history.forward());
    await page.locator('dialog').waitFor();
    expect(await page.locator('dialog h2').textContent()).toBe(heading);
    await press(page, 'Close');
    await page.waitForURL(/#time$/);

    const light = await background(page);
    await press(page, 'Dark theme');
    expect(await background(page)).not.toBe(light);
  });

  test("opens each of a violation's requests", async () => {
    const { path, result } = await reportOf(example('study-lost-update'));
    const page = await open(path, { colorScheme: 'dark' });
    const [{ requests, message }] = result.violations;
    await page.locator('#violations').getByRole('button').first().click();
    for (const id of requests) {
      expect(await page.locator('dialog h2').textContent()).toContain(`Request ${id}:`);
      expect(await page.locator('dialog').textContent()).toContain(message);
      expect(await page.locator('dialog .arrow').count()).toBeGreaterThan(4);
      if (id !== requests.at(-1)) await press(page, 'Next');
    }
  });

  test('of an hour on 48 drives is under 5 MB, and says what it thinned', async () => {
    const { path, html } = await reportOf(parseScenario(subsystems(3, { duration: '1h' }, { think: '7s' })));
    expect(Buffer.byteLength(html)).toBeLessThan(5e6);
    const page = await open(path);
    expect(await page.locator('#time .thinned').textContent()).toContain('360 bins of 10 s');
    expect(await page.locator('.topology .drive').count()).toBe(48);
    const natural = Array.from({ length: 48 }, (_, n) => `disk${n}`);
    expect(await page.locator('[aria-label=Drives] td:first-child').allTextContents()).toEqual(natural);
    const lanes = await page.locator('#time [aria-label="fy-axis tick label"] text').allTextContents();
    expect(lanes).toEqual(natural.map((drive, n) => `${drive} (iop${n % 3})`));
    await press(page, 'disk47');
    expect(await page.locator(':focus').inputValue()).toBe('disk47');
  });

  test('says what was run, marks faults, counts an unfinished request as slowest, and has values on hover', async () => {
    const set = ['duration=600ms', 'faults=[{type: host-crash, host: iop0, at: 200ms}]', 'workloads.query.span=9000'];
    const { path, result } = await reportOf(example('dual-port', ...set));
    const page = await open(path);
    const header = await page.locator('header').textContent();
    for (const words of [...set, '600 ms', 'seed 1', `Spindle ${packageVersion()}`]) expect(header).toContain(words);
    expect(await page.locator('.warnings').textContent()).toContain(result.warnings[0].message);
    expect(await page.locator('.tile', { hasText: 'Slowest' }).textContent()).toContain(
      `over ${Math.round(result.total.oldestUnfinishedMs)} ms`,
    );
    expect(await page.locator('#slowest tbody tr').first().textContent()).toMatch(
      /1 sector at \d+ of disk.*unfinished/,
    );

    const charts = await page.locator('#time svg.plot').all();
    for (const [index, chart] of charts.entries()) {
      const xOf = async (locator) => (await locator.evaluate((mark) => mark.getBoundingClientRect().toJSON())).x;
      const ticks = chart.locator('[aria-label="x-axis tick"] path');
      const at200 = (await chart.locator('[aria-label="x-axis tick label"] text').allTextContents()).indexOf('200');
      expect(await xOf(chart.locator('.fault line'))).toBeCloseTo(await xOf(ticks.nth(at200)), -0.5);
      expect(await chart.textContent()).toContain('host-crash iop0');
      await chart.scrollIntoViewIfNeeded();
      const { width, height } = (await chart.boundingBox())!;
      await chart.hover({ position: { x: width - 200, y: index === 0 ? height - 50 : height / 2 } });
      await expect
        .poll(() => chart.locator('[aria-label=tip]').textContent())
        .toMatch([/Mbit\/s/, /iop0: 100%/, /Cylinder \d/][index]);
    }
    // 9,000 sectors are the first 27 of its 886 cylinders.
    expect(Number(await charts[2].locator('[aria-label="y-axis tick label"] text').last().textContent())).toBeLessThan(
      27,
    );
  });

  test('keeps long names distinct, and draws an uplink above its hosts', async () => {
    const name = (side) => `a-very-long-name-of-a-${side}-machine-in-the-hall`;
    const sides = ['east', 'west'];
    const each = (make) => Object.fromEntries(sides.map(make));
    const scenario = parseScenario({
      duration: '200ms',
      hosts: each((side) => [name(side), { type: 'cray-iop' }]),
      controllers: each((side) => [side, { type: 'dcu-5', host: name(side) }]),
      drives: each((side) => [`${name(side)}-disk`, { type: 'dd-49', a: side }]),
      uplinks: { memory: { rate: '1MB/s', hosts: sides.map(name) } },
      workloads: each((side) => [
        `${name(side)}-load`,
        { host: name(side), pattern: 'sequential', sectors: 4, depth: 4 },
      ]),
    });
    const page = await open((await reportOf(scenario)).path, { viewport: { width: 800, height: 600 } });
    for (const [selector, count] of [
      ['.topology .name', 7],
      ['#time [aria-label="fy-axis tick label"] text', 2],
      ['#latency [aria-label="fy-axis tick label"] text', 2],
    ])
      expect(new Set(await page.locator(selector).allTextContents()).size, selector).toBe(count);
    const topOf = async (role) => (await page.locator(`.topology .${role}`).first().boundingBox())!.y;
    expect(await topOf('uplink')).toBeLessThan(await topOf('host'));
    expect(await page.locator('.verdict').textContent()).toContain('memory');
  });

  const { workloads: _, ...hardware } = subsystems(1, {}, {});
  const broken = [{ type: 'not-ready', drive: 'disk0' }];
  test.each([
    ['no workloads', { ...hardware, duration: '1s' }, 'There are no workloads.'],
    ['no drives', { hosts: hardware.hosts, duration: '1s' }, 'There were no requests.'],
    ['only failures', { ...subsystems(1, {}, { drives: 'disk0', requests: 1 }), faults: broken }, 'failed: '],
    ['too little time', subsystems(1, { duration: '1ns' }, {}), 'No request ended well.'],
    ['too many drives to show', subsystems(5, {}, { requests: 1 }), 'shown for 64 of the 80 drives'],
  ])('with %s', async (_name, document, words) => {
    const page = await open((await reportOf(parseScenario(document))).path);
    expect(await page.locator('main').textContent()).toContain(words);
  });
});

/** A page for figures that are known: `valueAt` gives each point's mean, and its interval is ± 1. */
async function sweepOf(axes, points, { seeds = 3, valueAt = (_point): number | null => 10 } = {}) {
  const path = join(scratch(), 'sweep.html');
  const rows = points.map((point) => {
    const mean = valueAt(point);
    return { point, estimates: [{ count: mean === null ? 0 : seeds, mean, ci95: mean && seeds > 1 ? 1 : null }] };
  });
  const outputs = new Outputs([]);
  const summary = { name: 'test.yaml', axes, seeds, metrics: ['total.mbitPerSecond'], rows };
  const findings = { seedRange: [1, seeds], virtualRangeNs: [1e9, 1e9], of: () => undefined };
  const source = { overrides: [], vary: [], isLogY: false, findings };
  await outputs.during(() => writeSweepReport(outputs.add(path, '--report'), summary, source));
  return open(path);
}

function centresOf(page) {
  return page
    .locator('[aria-label=dot] > *')
    .evaluateAll((dots) =>
      dots.map((dot) => dot.getBoundingClientRect()).map(({ x, y, width, height }) => [x + width / 2, y + height / 2]),
    );
}

describe('a sweep', () => {
  test('plots each metric with its band, and has the figures of --csv in its table', async () => {
    const cwd = scratch({ 'dual.yaml': DUAL_PORT });
    const vary = ['--vary', 'workloads.batch.sectors=8,42,336', '--vary', 'workloads.batch.yield=2ms,10ms'];
    const args = ['sweep', 'dual.yaml', '--set', 'duration=400ms', ...vary, '--seeds', '2', '--csv'];
    const { stdout } = await spindle([...args, '--report', 'sweep.html'], { cwd });
    const page = await open(join(cwd, 'sweep.html'));
    const titles = (await axisTitles(page)).map((each) => each.sort());
    const metrics = stdout.split('\n')[0].match(/\.ci95/g).length;
    expect(titles.length).toBe(metrics);
    expect(titles[0]).toEqual(['Mbit/s', 'batch.sectors (sectors, log)']);
    expect(await ticksOf(page)).toEqual(['8', '42', '336']);
    expect(await page.locator('.interval path').count()).toBe(metrics * 2);
    const [sectors, pause, , mean, ci95] = stdout.split('\n')[1].split(',');
    const cells = await page.locator('#table tbody tr').first().locator('td').allTextContents();
    const decimals = cells[2].split(' ')[0].split('.')[1]?.length ?? 0;
    const [meanText, ciText] = [mean, ci95].map((text) => Number(text).toFixed(decimals));
    expect(cells.slice(0, 3)).toEqual([sectors, pause, `${meanText} ± ${ciText}`]);

    await page.getByLabel('Across').focus();
    await page.keyboard.press('ArrowDown');
    expect((await axisTitles(page))[0]).toContain('batch.yield (ms)');
    expect(await page.locator('.legend li', { hasText: 'batch.sectors' }).count()).toBe(3);
    expect(await page.locator(':focus').getAttribute('aria-label')).toBe('Across');
  });

  test('puts durations where their lengths say, whatever their units and order', async () => {
    const means = { '1.5s': 30, '500ms': 10, '750000us': 15 };
    const points = Object.keys(means).map((think) => ({ think }));
    const page = await sweepOf([['think']], points, { valueAt: ({ think }) => means[think] });
    expect(await ticksOf(page)).toEqual(['500', '750', '1,500']);
    const [first, second, third] = await centresOf(page);
    for (const axis of [0, 1]) expect((second[axis] - first[axis]) / (third[axis] - first[axis])).toBeCloseTo(0.25, 2);
  });

  test('shows violations and points with no value, whatever the metric', async () => {
    const path = join(scratch(), 'sweep.html');
    const set = ['duration=400ms', 'starvationAfter=300ms', 'workloads.batch.sectors=8'];
    const [vary, metrics] = [['workloads.batch.yield=0s,5ms'], ['workloads.query.latencyMs.mean']];
    await sweep(packagePath('examples', 'dual-port.yaml'), { set, vary, metrics, seeds: 2, seed: 7, report: path });
    const page = await open(path);
    const header = await page.locator('header').textContent();
    for (const words of [...set, ...vary, '400 ms', 'seeds 7 to 8', packageVersion()]) expect(header).toContain(words);
    const findings = await page.locator('#findings').textContent();
    expect(findings).toContain('Violations, starvation, at 1 of 2 points: batch.yield = 0s.');
    expect(findings).toContain('query.latencyMs.mean has no value at 1 of 2 points: batch.yield = 0s.');
    const cells = await page.locator('#table tbody tr').first().locator('td').allTextContents();
    expect(cells).toEqual([
      '0s',
      'no value',
      '2 starvation',
      expect.stringContaining('unfinished after 400 ms: query'),
    ]);
    for (const flag of ['violation', 'missing']) expect(await page.locator(`svg.plot .${flag} > *`).count()).toBe(1);
  });

  test('has a logarithmic y axis, on which equal ratios are equally far apart', async () => {
    const page = await sweepOf([['n']], [{ n: 1 }, { n: 2 }, { n: 3 }], { seeds: 1, valueAt: ({ n }) => 10 ** n });
    await page.getByLabel('Logarithmic y').check();
    const [first, second, third] = (await centresOf(page)).map(([, y]) => y);
    expect((second - first) / (third - first)).toBeCloseTo(0.5, 2);
  });

  test('shows words and linked values as text, unjoined', async () => {
    const points = [
      { type: `</script>${MARKUP}`, size: 1 },
      { type: 'dd-49', size: [1, 2] },
    ];
    const page = await sweepOf([['type', 'size']], points);
    expect((await ticksOf(page))[1]).toBe('dd-49[1,2]');
    expect(await page.locator('#table td').first().textContent()).toBe(`</script>${MARKUP}`);
    expect(await page.locator('img, svg.plot [aria-label=line]').count()).toBe(0);
    expect((await centresOf(page)).length).toBe(2);
  });

  test('with one seed and nothing varied has one mark, and says why there is no band', async () => {
    const page = await sweepOf([], [{}], { seeds: 1 });
    expect((await centresOf(page)).length).toBe(1);
    expect(await page.locator('#plots').textContent()).toContain('no confidence intervals');
  });

  test('says so where no run has a figure', async () => {
    const page = await sweepOf([['n']], [{ n: 1 }, { n: 2 }], { valueAt: () => null });
    expect(await page.locator('#plots').textContent()).toContain('No run has this figure');
  });

  test('of 40,000 points on three axes keeps a lone peak, and pages its lines and table', async () => {
    const points = Array.from({ length: 40_000 }, (_, n) => ({
      x: Math.floor(n / 20),
      line: `l${(n >> 1) % 10}`,
      held: n % 2 ? 'on' : 'off',
    }));
    const valueAt = ({ x, line, held }) => (x === 1234 && line === 'l9' && held === 'on' ? 899 : 10);
    const page = await sweepOf([['x'], ['line'], ['held']], points, { valueAt });
    const top = () => page.locator('[aria-label="y-axis tick label"] text').last().textContent();
    expect(await page.locator('.thinned').textContent()).toContain('2,000 points');
    await page.getByLabel('Lines shown').selectOption('l8 to l9');
    expect(Number(await top())).toBeLessThan(20);
    await page.getByLabel('held', { exact: true }).selectOption('on');
    expect(Number(await top())).toBeGreaterThan(700);
    await press(page, 'Last');
    expect(await page.locator('#table output').textContent()).toBe('Points 39,801 to 40,000 of 40,000');
  });
});
