import { basename } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { machines, simulate } from '../../../index.js';
import { shapeOf } from '../../../services/charts/read.js';
import { packagePath } from '../../../shared/package.js';
import { useBrowser } from '../../support/browser.js';
import { example } from '../../support/simulation.js';
import { DUAL_PORT, fileOf, shown, SUBSYSTEM, viewerIn } from './support.js';

const open = useBrowser();
const view = viewerIn(open);

/** To within a pixel. */
const isWithin = (inner, outer) =>
  [
    ['x', 'width'],
    ['y', 'height'],
  ].every(
    ([from, size]) => inner[from] >= outer[from] - 1 && inner[from] + inner[size] <= outer[from] + outer[size] + 1,
  );
const overflows = (element) => element.scrollWidth > element.clientWidth || element.scrollHeight > element.clientHeight;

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
  await text('.registers .changed:has(dt[title=Busy]) dd').toBe('1');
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
  await page.getByRole('button', { name: 'Inject', exact: true }).dblclick();
  await text('.incidents li').toBe('Injected { type: cable-cut, drive: disk, port: a, at: 10000000ns }');
  await count('.incidents li').toBe(1);
  await count('.wire.cut.port-a').toBe(1);
  await text('.flagged .caption').toBe('cable-cut');
  await goTo('12ms');
  await text('.stalls li').toMatch(/query on iop1 waits for disk: iop0 holds it, on port a, and its cable is cut/);

  // The cut leaves port A's reservation held, so the query on port B starves once it has waited for 5 s.
  await keys(' ');
  await text('.remark').toBe('Stopped at a violation.');
  await text('.violation strong').toMatch(/starvation/);
  await text('.clock').toMatch(/^5\.00/);

  // Both requests began some 30,000 messages ago. Ids alternate between the two hosts, and each is its host's first.
  await page.getByRole('button', { name: 'Its messages' }).click();
  for (const [request, workload] of ['batch', 'query'].entries())
    await text(`tr[data-event=arrival]:has(button:text-is("#${request + 1}")) .words`).toContain(
      `of ${workload} arrives`,
    );
  await page.getByLabel('Stop at a violation').uncheck();
  await keys(' ');
  await text('.status').toBe('Ended');
  expect(await page.getByRole('button', { name: 'Inject a fault' }).isDisabled()).toBe(true);
});

test('going back: by a step, the time bar and a time as the page writes it; and a reload', async () => {
  const { page, text, count, keys, goTo } = await view([DUAL_PORT, '--paused', '--set', 'duration=200ms']);
  await page.focus('[name=actor]');
  await page.selectOption('[name=actor]', 'dcu1');
  await keys('ArrowRight', 'ArrowRight', 'ArrowRight');
  await text('.tally').toBe('3 messages');
  const third = await page.textContent('.clock');
  await keys('ArrowRight', 'ArrowLeft', 'ArrowLeft');
  await text('.tally').toBe('2 messages');
  expect(await page.inputValue('[name=actor]')).toBe('dcu1');

  const { width, height } = await page.locator('.time-bar').boundingBox();
  await page.click('.time-bar', { position: { x: width * 0.75, y: height / 2 } });
  await text('.clock').toMatch(/^0\.1(49|50)/);
  await keys('Escape');
  await goTo(third);
  await text('.clock').toBe(third);
  await text('tr:not([data-event]) .time').toBe(third);

  await page.fill('[name=filter]', 'no-such-word');
  // page.reload() can reach the browser before the page's new address does, and then loads the old one.
  await Promise.all([page.waitForEvent('load'), page.evaluate(() => void setTimeout(() => location.reload()))]);
  await count('.actor.selected[data-actor=dcu1]').toBe(1);
  expect(await page.inputValue('[name=filter]')).toBe('no-such-word');
  await keys('ArrowRight');
  await text('.remark').toBe('No later message passes the filter.');
  await text('.clock').toBe(third);
});

test("each family's controller can be read at 1280 by 720, zoomed and dragged", async () => {
  const scenario = packagePath('examples', 'five-families.yaml');
  const { page, text, goTo } = await view([scenario, '--paused'], { viewport: { width: 1280, height: 720 } });
  await goTo('1s');
  const label = page.locator('.chart .label').first();
  const registers = {
    dcu: 'Status Register 0',
    dc: 'Error flags',
    xy: 'CSR',
    formatter: 'Command',
    hd: 'DATA REQUEST',
  };
  for (const [actor, register] of Object.entries(registers)) {
    await page.selectOption('[name=actor]', actor);
    await page.waitForSelector(`.values > .registers dt[title="${register}"]`);
    await page.getByRole('button', { name: 'Present state' }).click();
    await text('.present h3 span').toBe(await page.textContent('.chart .leaf.lit .name'));
    const fontPx = await page.$eval('.ways-out span', (way) => parseFloat(getComputedStyle(way).fontSize));
    expect(fontPx, actor).toBeGreaterThanOrEqual(18);
    await page.getByRole('button', { name: 'Whole chart' }).click();
    // A line of 12 px text.
    expect((await label.boundingBox()).height, actor).toBeGreaterThanOrEqual(12);
    const [lit, frame] = [
      await page.locator('.leaf.lit').boundingBox(),
      await page.locator('.zoom-frame').boundingBox(),
    ];
    expect(isWithin(lit, frame), actor).toBe(true);
  }

  const frame = await page.locator('.zoom-frame').boundingBox();
  const chart = () => page.locator('.chart').boundingBox();
  await page.getByRole('button', { name: 'Fit' }).click();
  const fitted = await chart();
  expect(isWithin(fitted, frame)).toBe(true);
  for (let press = 0; press < 2; press++) await page.getByRole('button', { name: 'Zoom in' }).click();
  const zoomed = await chart();
  expect(zoomed.width / fitted.width).toBeCloseTo(1.4 * 1.4);
  const [x, y] = [frame.x + frame.width / 2, frame.y + frame.height / 2];
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 30, y + 30);
  await page.mouse.up();
  const dragged = await chart();
  expect(Math.max(dragged.x - zoomed.x, dragged.y - zoomed.y)).toBeCloseTo(30);

  for (const actor of await page.locator('.topology .actor').all())
    expect(isWithin(await actor.locator('.caption').boundingBox(), await actor.locator('.case').boundingBox())).toBe(
      true,
    );
  expect((await page.locator('.caption').allTextContents()).join()).not.toContain('…');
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
