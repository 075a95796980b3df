import { appendFileSync, copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { and, not, or, setup } from 'xstate';
import { machines } from '../../../index.js';
import { updateFolder } from '../../../services/charts/folder.js';
import { levelOf } from '../../../services/charts/level.js';
import { chartFiles } from '../../../services/charts/pages.js';
import { shapeOf } from '../../../services/charts/read.js';
import { waysOutOf } from '../../../services/charts/ways-out.js';
import { inLines } from '../../../services/charts/shape.js';
import { useBrowser } from '../../support/browser.js';
import { scratch } from '../../support/cli.js';

const open = useBrowser();

const toy = setup({}).createMachine({
  id: 'toy',
  initial: 'state',
  on: { 'DIA:0': '.state', sense: { actions: 'answer' } },
  states: {
    state: { on: { go: [{ guard: and(['a', not(or(['b', 'c']))]), target: 'busy' }, { target: 'busy.done' }] } },
    busy: {
      initial: 'moving',
      states: {
        moving: { entry: { type: 'send', params: 2 }, after: { travel: 'done' } },
        done: { always: { guard: 'isFree', target: '#toy.state' } },
      },
    },
  },
});

test("a chart's page lists every transition, with its guard, actions and delay", () => {
  expect(chartFiles([toy]).get('toy.md')).toContain(`
| any state | \`DIA:0\` |  |  | \`state\` |
|  | \`sense\` |  | \`answer\` |  |
| \`state\` | \`go\` | \`a and not (b or c)\` |  | \`busy.moving\` |
|  | \`go\` |  |  | \`busy.done\` |
| \`busy.moving\` | on entry |  | \`send(2)\` |  |
|  | \`after travel\` |  |  | \`busy.done\` |
| \`busy.done\` | \`always\` | \`isFree\` |  | \`state\` |
`);
});

test('a level folds what lies deeper, and keeps the ways in and out', () => {
  const arrowsIn = (parent) =>
    levelOf(shapeOf(toy), parent).arrows.map(({ from, to, phrases }) => `${from} > ${to}: ${phrases.join('; ')}`);
  expect(arrowsIn('')).toEqual([
    ' > state: DIA:0',
    'state > busy: go [a and not (b or c)]; go [else]',
    'busy > state: [isFree]',
  ]);
  expect(arrowsIn('busy')).toEqual([
    'from state > busy.moving: go [a and not (b or c)]',
    'from state > busy.done: go [else]',
    'busy.moving > busy.done: after travel',
    'busy.done > to state: [isFree]',
  ]);
});

test('a long label says how much it leaves out', () => {
  const events = Array.from({ length: 10 }, (_, index) => `event-${index}`);
  expect(inLines(events, 2)).toEqual(['event-0, event-1,', 'event-2, +7 more']);
});

test('the check finds a file that is stale, missing or of no chart, and writing mends just those', () => {
  const [folder, files] = [join(scratch(), 'charts'), chartFiles([toy])];
  const path = (name) => join(folder, name);
  const update = (isCheck) => updateFolder(folder, files, isCheck).sort();
  for (const isCheck of [true, false]) expect(update(isCheck)).toEqual(['README.md', 'images/toy.svg', 'toy.md']);
  expect(update(true)).toEqual([]);

  appendFileSync(path('toy.md'), 'by hand');
  copyFileSync(path('images/toy.svg'), path('images/gone.svg'));
  rmSync(path('images/toy.svg'));
  writeFileSync(path('notes.md'), 'not ours');
  writeFileSync(path('README.md'), readFileSync(path('README.md'), 'utf8').replaceAll('\n', '\r\n'));
  for (const isCheck of [true, false]) expect(update(isCheck)).toEqual(['images/gone.svg', 'images/toy.svg', 'toy.md']);
  expect([update(true), existsSync(path('notes.md'))]).toEqual([[], true]);
});

test('every state of every machine is in a well-formed image, where no text lies on other text', async () => {
  const files = chartFiles();
  const page = await open(join(scratch({ 'page.html': '<!doctype html>' }), 'page.html'));
  const leavesOf = (node) => (node.type === 'atomic' ? [node.key] : Object.values(node.states).flatMap(leavesOf));
  for (const { id, root } of Object.values(machines)) {
    expect(files.get('README.md')).toContain(`](${id}.md)`);
    const images = [...files.get(`${id}.md`).matchAll(/\]\((images\/.*)\)/g)].map(([, file]) => files.get(file));
    const { names, clashes } = await page.evaluate((images) => {
      const parse = (text) => new DOMParser().parseFromString(text, 'image/svg+xml').documentElement;
      document.body.replaceChildren(...images.map(parse));
      const texts = [...document.querySelectorAll('.label, .leaf text')].map((text) => [
        text.textContent,
        text.getBoundingClientRect(),
      ]);
      const overlap = (a, b) =>
        a !== b && a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
      return {
        names: [...document.querySelectorAll('.leaf .name')].map((text) => text.textContent),
        clashes: texts.filter(([, a]) => texts.some(([, b]) => overlap(a, b))).map(([text]) => text),
      };
    }, images);
    expect(images.join(), id).not.toMatch(/NaN|undefined/);
    expect(names.filter((name) => !name.endsWith('…')).sort(), id).toEqual(leavesOf(root).sort());
    expect(clashes, id).toEqual([]);
  }
});

test("a state's ways out leave out a parent's on an event that the state always takes", () => {
  const machine = setup({}).createMachine({
    id: 'ways',
    initial: 'busy',
    on: { reset: '.idle', stop: '.idle', poll: '.idle' },
    states: {
      idle: {},
      busy: { on: { stop: 'done', poll: { guard: 'isLate', target: 'done' }, tick: 'busy' } },
      done: {},
    },
  });
  expect(waysOutOf(shapeOf(machine), 'busy')).toEqual([
    { to: 'done', phrases: ['stop', 'poll [isLate]'] },
    { to: 'idle', phrases: ['reset', 'poll'] },
  ]);
});
