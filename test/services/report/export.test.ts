import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { getDocumentProxy } from 'unpdf';
import { describe, expect, test } from 'vitest';
import { sweep } from '../../../index.js';
import { packagePath } from '../../../shared/package.js';
import { useBrowser } from '../../support/browser.js';
import { scratch, spindle } from '../../support/cli.js';
import { example, reportOf, saved } from './support.js';

const open = useBrowser();
const DUAL_PORT = packagePath('examples', 'dual-port.yaml');
/** The light theme's first two series, and its text. */
const [BLUE, ORANGE, INK] = ['0,114,178', '230,159,0', '24,32,42'];
const FAULTY = ['duration=700ms', 'starvationAfter=200ms', 'faults=[{type: host-crash, host: iop0, at: 400ms}]'];
const SWEEP = {
  set: ['duration=200ms'],
  vary: ['workloads.batch.sectors=8,42', 'workloads.batch.yield=2ms,10ms'],
  seeds: 2,
};

/** Shows a file in an empty page, with none of the report's styles. Gives how many pixels it has of each colour. */
async function coloursOf(blank, bytes, type) {
  return blank.evaluate(
    async (source) => {
      const image = Object.assign(new globalThis.Image(), { src: source });
      await image.decode();
      const context = new globalThis.OffscreenCanvas(image.width, image.height).getContext('2d');
      context.drawImage(image, 0, 0);
      const { data } = context.getImageData(0, 0, image.width, image.height);
      const counts = new Map();
      for (const pixel of new Uint32Array(data.buffer)) counts.set(pixel, (counts.get(pixel) ?? 0) + 1);
      const nameOf = (pixel) =>
        pixel >>> 24 === 255 ? [0, 8, 16].map((shift) => (pixel >> shift) & 255).join() : 'clear';
      return {
        all: data.length / 4,
        ...Object.fromEntries([...counts].map(([pixel, count]) => [nameOf(pixel), count])),
      };
    },
    `data:${type};base64,${bytes.toString('base64')}`,
  );
}

const blankPage = () =>
  open(join(scratch({ 'blank.html': '<!doctype html><link rel="icon" href="data:,">' }), 'blank.html'));

describe('saving', () => {
  test("each of a run's figures stands alone as SVG and PNG, in light colours though the page is dark", async () => {
    const page = await open((await reportOf(example('dual-port', ...FAULTY))).path, { colorScheme: 'dark' });
    const blank = await blankPage();
    const expected = [
      ['The hardware', ['0,158,115'], 'dcu1'],
      ['Throughput over time', [BLUE, ORANGE], 'host-crash iop0'],
      ['Who held each port', [BLUE, ORANGE], 'port B: iop1'],
      ['Arm position of disk', ['0,158,115'], 'Virtual time'],
      ['Distribution of latency', [BLUE, ORANGE], 'query'],
      ['Where the time went', [BLUE, ORANGE], 'path wait'],
      ['Request', [INK], 'DIA:1 012524 unit select'],
    ];
    expect(await page.locator('main svg.plot, main svg.topology').count()).toBe(expected.length - 1);
    for (const [title, colours, words] of expected) {
      if (title === 'Request') await page.locator('#slowest button').first().click();
      const scope = page.locator(title === 'Request' ? 'dialog' : 'main');
      for (const [format, type] of [
        ['SVG', 'image/svg+xml'],
        ['PNG', 'image/png'],
      ]) {
        const { name, bytes } = await saved(page, scope.getByRole('button', { name: `Save as ${format}: ${title}` }));
        expect(name).toMatch(new RegExp(`^dual-port-[a-z\\d-]+\\.${format.toLowerCase()}$`));
        const counts = await coloursOf(blank, bytes, type);
        expect(counts['255,255,255'] / counts.all, name).toBeGreaterThan(0.1);
        expect([counts.clear, counts['0,0,0']], name).toEqual([undefined, undefined]);
        for (const colour of colours) expect(counts[colour], `${colour} in ${name}`).toBeGreaterThan(10);
        if (format === 'PNG') continue;
        for (const text of [title, words, 'duration=700ms']) expect(String(bytes)).toContain(text);
        expect(String(bytes)).not.toMatch(/var\(|currentColor|class=/);
      }
    }
  });

  test('each table saves as CSV, unrounded', async () => {
    const { path, result } = await reportOf(example('dual-port', ...FAULTY));
    const page = await open(path);
    const files = {};
    for (const table of await page.locator('.table').all()) {
      const { name, bytes } = await saved(page, table.getByRole('button', { name: 'Save as CSV' }));
      const [head, ...rows] = (files[name] = parse(bytes));
      expect(head).toEqual(await table.locator('th').allTextContents());
      expect(rows).toHaveLength(await table.locator('tbody tr').count());
    }
    expect(Object.keys(files)).toHaveLength(await page.locator('table').count());
    const [head, batch] = files['dual-port-workloads.csv'];
    expect(Number(batch[head.indexOf('Mean, ms')])).toBe(result.workloads.batch.latencyMs.mean);
  });

  test("a sweep's CSV has the figures of --csv, and a user's text stays text in it and in a figure", async () => {
    const [report, plot] = ['sweep.html', 'plot.svg'].map((name) => join(scratch(), name));
    const image = '=1+1 <&">.img';
    const scenario = join(scratch({ 's.yaml': readFileSync(DUAL_PORT), [image]: Buffer.alloc(4096) }), 's.yaml');
    const vary = [`drives.disk.image=${JSON.stringify(image)}`, 'workloads.batch.sectors=8,42'];
    const { summary } = await sweep(scenario, { ...SWEEP, vary, report, plot });
    const page = await open(report);
    const [, ...rows] = parse((await saved(page, page.getByRole('button', { name: 'Save as CSV' }))).bytes);
    const numbers = summary.rows.map(({ estimates: [{ mean, ci95 }] }) => [String(mean), String(ci95)]);
    expect(rows.map((row) => [row[0], ...row.slice(3, 5)])).toEqual(numbers.map((each) => [`'${image}`, ...each]));
    expect(await (await open(plot, { expected: /favicon/ })).locator('svg').textContent()).toContain(image);
  });

  test('--plot draws the first metric without a browser', async () => {
    const cwd = scratch();
    const flags = ['--set', 'duration=200ms', ...SWEEP.vary.flatMap((each) => ['--vary', each])];
    const { status } = await spindle(
      ['sweep', DUAL_PORT, ...flags, '--metric', 'total.mbitPerSecond', '--plot', 'p.svg'],
      {
        cwd,
        env: { PATH: '' },
      },
    );
    const bytes = readFileSync(join(cwd, 'p.svg'));
    const counts = await coloursOf(await blankPage(), bytes, 'image/svg+xml');
    expect([status, counts[BLUE] > 10, counts[ORANGE] > 10, counts['0,0,0']]).toEqual([0, true, true, undefined]);
    for (const text of ['total.mbitPerSecond', 'Mbit/s', 'batch.yield = 10ms']) expect(String(bytes)).toContain(text);
    writeFileSync(join(cwd, 'p.png'), 'kept');
    expect(await spindle(['sweep', DUAL_PORT, '--plot', 'p.png'], { cwd })).toMatchObject({ status: 2 });
    expect(readFileSync(join(cwd, 'p.png'), 'utf8')).toBe('kept');
  });
});

const squeezed = (text) => text.replace(/\s/g, '');

/** Each page's text without its spaces, leaving out whatever lies beyond the margin of 12 mm. */
async function printed(page, format) {
  const pdf = await getDocumentProxy(new Uint8Array(await page.pdf({ format })));
  const pages = [];
  for (let number = 1; number <= pdf.numPages; number++) {
    const sheet = await pdf.getPage(number);
    const isInside = ({ transform, width }) => transform[4] + width <= sheet.view[2] - 33;
    const { items } = await sheet.getTextContent();
    pages.push(
      squeezed(
        items
          .filter(isInside)
          .map(({ str }) => str)
          .join(''),
      ).normalize('NFKC'),
    );
  }
  return pages;
}

async function expectWhole(page, pages) {
  const cells = await page.locator('main :is(th, td)').allTextContents();
  expect(cells.length).toBeGreaterThan(30);
  const all = pages.join('');
  expect(cells.filter((cell) => !all.includes(squeezed(cell).normalize('NFKC')))).toEqual([]);
  // A plot's axes are on the page that has its title.
  for (const figure of await page.locator('figure:has(.plot)').all()) {
    const title = squeezed(await figure.locator('h3').textContent());
    const axes = (await figure.locator('[aria-label$="-axis label"]').allTextContents()).map((text) =>
      squeezed(text.split(',')[0]),
    );
    const sheet = pages.find((text) => text.includes(title));
    for (const axis of axes) expect(sheet.slice(sheet.indexOf(title)), title).toContain(axis);
  }
}

describe.each([
  ['A4', 'dark'],
  ['Letter', 'light'],
])('printing on %s from the %s theme', (format, colorScheme) => {
  test("has every cell of a run's report, and an open diagram once", async () => {
    const long = 'a-workload-with-a-name-that-goes-on-and-on_and_on_and_on_and_on';
    const scenario = example('dual-port', ...FAULTY, `workloads.${long}={host: iop1, pattern: random, think: 50ms}`);
    const page = await open((await reportOf(scenario)).path);
    if (colorScheme === 'dark') await page.getByRole('button', { name: 'Dark theme' }).click();
    await expectWhole(page, await printed(page, format));

    await page.locator('#slowest button.link').last().click();
    const steps = await page.locator('dialog .step .time').allTextContents();
    const all = (await printed(page, format)).join('');
    expect(all.split('mssincearrival')).toHaveLength(2);
    expect(steps.filter((time) => !all.includes(time))).toEqual([]);

    await page.emulateMedia({ media: 'print' });
    const ink = await page
      .locator('main td')
      .first()
      .evaluate((cell) => globalThis.getComputedStyle(cell).color);
    expect(ink).toBe('rgb(24, 32, 42)');
  });

  test("has every column of a sweep's, however many", async () => {
    const report = join(scratch(), 'sweep.html');
    const metrics = ['batch', 'query'].flatMap((name) =>
      [
        'mbitPerSecond',
        'busyRejections',
        'latencyMs.mean',
        'latencyMs.p99',
        'breakdownMs.rotation',
        'breakdownMs.seek',
      ].map((key) => `workloads.${name}.${key}`),
    );
    await sweep(DUAL_PORT, { ...SWEEP, metrics, report });
    const page = await open(report, { colorScheme });
    await expectWhole(page, await printed(page, format));
  });
});
