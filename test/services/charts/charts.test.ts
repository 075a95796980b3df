import { appendFileSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { and, not, or, setup } from 'xstate';
import { machines } from '../../../index.js';
import { updateCharts } from '../../../services/charts/folder.js';
import { mermaidOf } from '../../../services/charts/mermaid.js';
import { shapeOf } from '../../../services/charts/read.js';
import { inLines } from '../../../services/charts/shape.js';
import { scratch } from '../../support/cli.js';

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

test('a diagram has the states, nesting, guards and delays of its machine', () => {
  expect(shapeOf(toy).states.find(({ path }) => path === 'busy.moving')).toMatchObject({
    entry: ['send(2)'],
    exit: [],
  });
  expect(mermaidOf(shapeOf(toy)).replaceAll('<br>', ' ')).toBe(`stateDiagram-v2
  state "state" as s_state
  state "busy" as s_busy {
    state "moving" as s_busy_moving
    state "done" as s_busy_done
  }
  state "any state" as any_s_
  any_s_: ↻ sense
  [*] --> s_state
  any_s_ --> s_state: DIA#58;0
  s_state --> s_busy_moving: go [a and not (b or c)]
  s_state --> s_busy_done: go [else]
  s_busy_moving --> s_busy_done: after travel
  s_busy_done --> s_state: [isFree]
  classDef any stroke-dasharray:4 3
  class any_s_ any`);
});

test('a long label says how much it leaves out', () => {
  const events = Array.from({ length: 10 }, (_, index) => `event-${index}`);
  expect(inLines(events, 2)).toEqual(['event-0, event-1,', 'event-2, +7 more']);
});

test('the check finds a page that is stale, missing or of no chart, and writing mends just those', () => {
  const folder = join(scratch(), 'charts');
  const path = (name) => join(folder, name);
  const names = ['README.md', ...Object.keys(machines).map((id) => `${id}.md`)];
  expect(updateCharts(folder, true)).toEqual(names);
  updateCharts(folder, false);
  expect(updateCharts(folder, true)).toEqual([]);
  for (const name of names.slice(1)) expect(readFileSync(path('README.md'), 'utf8')).toContain(`](${name})`);

  appendFileSync(path('arm.md'), 'by hand');
  copyFileSync(path('port.md'), path('gone.md'));
  rmSync(path('port.md'));
  writeFileSync(path('notes.md'), 'not ours');
  writeFileSync(path('README.md'), readFileSync(path('README.md'), 'utf8').replaceAll('\n', '\r\n'));
  for (const isCheck of [true, true, false])
    expect(updateCharts(folder, isCheck).sort()).toEqual(['arm.md', 'gone.md', 'port.md']);
  expect(updateCharts(folder, true)).toEqual([]);
  expect(readdirSync(folder).sort()).toEqual([...names, 'notes.md'].sort());
});
