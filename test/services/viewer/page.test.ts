import { basename } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { machines, simulate } from '../../../index.js';
import { shapeOf } from '../../../services/charts/read.js';
import { packagePath } from '../../../shared/package.js';
import { useBrowser } from '../../support/browser.js';
import { example } from '../../support/simulation.js';
import { DUAL_PORT, fileOf, shown, startViewer, SUBSYSTEM } from './support.js';

const open = useBrowser();

const overflows = (element) => element.scrollWidth > element.clientWidth || element.scrollHeight > element.clientHeight;

async function view(args, options = {}) {
  const viewer = await startViewer(...args);
  const page = await open(viewer.url, options);
  await page.waitForSelector('.topology');
  const text = (selector) => shown(() => page.locator(selector).last().textContent());
  const count = (selector) => shown(() => page.locator(selector).count());
  const keys = async (...all) => {
    for (const key of all) await page.keyboard.press(key);
  };
  const goTo = async (time) => {
    await keys('g', 'ControlOrMeta+a');
    await page.keyboard.type(`${time}\n`);
    await count('[name=time]:focus').toBe(0);
  };
  return { ...viewer, page, text, count, keys, goTo };
}

test('one drive, by keyboard alone: step, charts, registers, filter, theme and the end', async () => {
  const { page, text, count, keys, goTo, child } = await view([DUAL_PORT, '--paused', '--set', 'duration=300ms']);
  await text('.status').toBe('Paused');
  await count('.topology .actor').toBe(5);
  await text('.chart .leaf.lit .name').toBe('idle');

  // HR-0077 section 3: DIA:1 with 012524 selects the unit, and sets Busy until the drive answers.
  await keys('/');
  await page.keyboard.type('"unit select" iop0');
  await keys('Escape', 'ArrowRight');
  await text('.words').toMatch(/DIA:1 012524 unit select/);
  await text('.marker.resting').toMatch(/DIA:/);
  await text('.chart .leaf.lit .name').toBe('awaitingDrive');
  await text('.registers .changed:has(dt[title=busy]) dd').toBe('true');
  await count('.scroller tbody tr').toBe(1);
  expect(await page.inputValue('[name=filter]')).toBe('"unit select" iop0');

  await goTo('100ms');
  await text('.clock').toBe('0.100\u202f000\u202f000\u202fs');
  await text('[data-actor=disk] .badge.owner').toBe('A');
  await text('[data-actor=disk] .caption').toMatch(/cyl 0$/);
  await keys(']', ']');
  await count('.actor.selected[data-actor=disk]').toBe(1);
  await page.focus('[data-chart=port-a]');
  await keys('Enter');
  await text('.chart .leaf.lit .name').toBe('reserved');
  await keys('c');
  await text('.tabs [aria-pressed=true]').toBe('port-b unreserved');

  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await keys('t');
  expect(await background()).not.toBe(light);

  await page.locator(':focus').blur();
  await keys(...'++++++', ' ');
  await text('.status').toBe('Ended');
  await text('.remark').toContain((await simulate(example('dual-port.yaml', { set: ['duration=300ms'] }))).digest);
  await keys('r');
  await text('.tally').toBe('0 messages');
  child.kill('SIGINT');
  await text('.status').toBe('Disconnected');
});

test('it plays by itself, with messages moving on the cables, until it is paused', async () => {
  const { page, text, count } = await view([DUAL_PORT]);
  await text('.status').toBe('Playing');
  const places = new Set();
  await shown(async () => {
    const marks = await page.$$eval('.marker', (all) => all.map((mark) => mark.getAttribute('transform')));
    for (const place of marks) places.add(place);
    return places.size;
  }).toBeGreaterThan(10);
  await page.getByRole('button', { name: 'Pause' }).click();
  await text('.status').toBe('Paused');
  const clock = await page.textContent('.clock');
  await count('.marker:not(.resting)').toBe(0);
  expect(await page.textContent('.clock')).toBe(clock);
});

test('a fault from the dialog: a bad one is explained, and a violation stops the run', async () => {
  const { page, text, count, keys, goTo } = await view([DUAL_PORT, '--paused', '--speed', 'max']);
  await goTo('10ms');
  await page.getByRole('button', { name: 'Inject a fault' }).click();
  await page.selectOption('[name=type]', 'flaw');
  await page.fill('[name=sector]', '99999999');
  await keys('Enter');
  await text('dialog .alert').toMatch(/99999999 is not on disk/);
  await page.selectOption('[name=type]', 'cable-cut');
  await page.getByRole('button', { name: 'Inject', exact: true }).click();
  await text('.incidents li').toBe('Injected { type: cable-cut, drive: disk, port: a, at: 10000000ns }');
  await count('.wire.cut.port-a').toBe(1);
  await text('.flagged .caption').toBe('cable-cut');

  // The cut leaves port A's reservation held, so the query on port B starves once it has waited for 5 s.
  await keys(' ');
  await text('.remark').toBe('Stopped at a violation.');
  await text('.violation strong').toMatch(/starvation/);
  await text('.clock').toMatch(/^5\.00/);
  await page.getByLabel('Stop at a violation').uncheck();
  await keys(' ');
  await text('.status').toBe('Ended');
});

test('48 drives fit a small projector, and any can be chosen', async () => {
  const options = { viewport: { width: 1280, height: 720 }, colorScheme: 'dark' };
  const { page, text, count, goTo } = await view([SUBSYSTEM, '--paused'], options);
  await goTo('20ms');
  await count('.badge.owner').toBe(48);
  for (const selector of ['html', '.hardware .frame'])
    expect(await page.$eval(selector, overflows), selector).toBe(false);
  await page.click('[data-actor=disk47]');
  await page.getByLabel('Only disk47').check();
  await text('.tabs [data-chart=port-a]').toBe('port-a reserved');
  await shown(async () => new Set(await page.locator('.ends').allTextContents())).toEqual(
    new Set(['dcu11 → disk47', 'disk47 → dcu11']),
  );
});

test("five workloads' figures and their headings are whole on a 4:3 projector", async () => {
  const scenario = packagePath('examples', 'five-families.yaml');
  const { page, count } = await view([scenario, '--paused'], { viewport: { width: 1024, height: 768 } });
  await count('.workloads tbody tr').toBe(5);
  for (const part of await page.locator('.workloads, .workloads th').all())
    expect(await part.evaluate(overflows), await part.textContent()).toBe(false);
});

test("a trace's text stays text", async () => {
  const [from, to] = ['<img src=x onerror=alert(1)>', '__proto__'];
  const line = { t: 5, from, to, subject: '"><b>.x', type: '</td><script>alert(2)</script>', request: 1, own: '<i>' };
  const file = fileOf('<u>&amp;.jsonl', `${JSON.stringify(line)}\n${JSON.stringify({ ...line, t: 9 })}\n`);
  const { page, text, count, keys } = await view([file, '--paused']);
  await keys('ArrowRight');
  await text('.words').toBe('</td><script>alert(2)</script> own="<i>"');
  await text('.ends').toBe(`${from} → ${to}`);
  await text('.title').toContain(basename(file));
  await count('body :is(img, b, i, u, script)').toBe(0);
  expect(await page.getByRole('button', { name: 'Inject a fault' }).count()).toBe(0);
});

test('every chart of every family is drawn with all its states, none on top of another', async () => {
  const contents = `import { ChartDrawing } from './chart-drawing.js'; window.ChartDrawing = ChartDrawing;`;
  const stdin = { contents, resolveDir: packagePath('services/viewer/browser') };
  const { outputFiles } = await build({ stdin, bundle: true, write: false });
  const page = await open(
    fileOf('page.html', `<!doctype html><meta charset="utf-8"><body><script>${outputFiles[0].text}</script>`),
  );
  const leavesOf = (node) =>
    node.type === 'atomic' ? 1 : Object.values(node.states).reduce((sum, each) => sum + leavesOf(each), 0);
  for (const machine of Object.values(machines)) {
    const { boxes, markup } = await page.evaluate((shape) => {
      const { element } = new window.ChartDrawing(shape, 1.5);
      document.body.replaceChildren(element);
      const rects = [...element.querySelectorAll('.leaf rect')];
      return { boxes: rects.map((rect) => rect.getBoundingClientRect().toJSON()), markup: element.outerHTML };
    }, shapeOf(machine));
    const overlaps = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    expect(markup, machine.id).not.toMatch(/NaN|undefined/);
    expect(boxes, machine.id).toHaveLength(leavesOf(machine.root));
    expect(
      boxes.filter((a) => boxes.some((b) => overlaps(a, b))),
      machine.id,
    ).toEqual([]);
  }
});
