import { copyFileSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loadScenario, simulate } from '../../../index.js';
import { FrameBuilder } from '../../../services/viewer/frame-builder.js';
import { Player } from '../../../services/viewer/player.js';
import { SimulationSource } from '../../../services/viewer/sources/simulation.js';
import { openTrace } from '../../../services/viewer/sources/trace.js';
import { main, saved } from '../../programs/support.js';
import { scratch } from '../../support/cli.js';
import { example } from '../../support/simulation.js';
import { until } from './support.js';

const MS = 1e6;
const dualPort = (...set) => example('dual-port.yaml', { set: ['duration=100ms', ...set] });

/** A player with one page, in this process. `after(act)` gives the frame once the player has come to rest. */
function watch(source, focus = {}) {
  const player = new Player(source, { speed: 'max', isPaused: true });
  const frames = new FrameBuilder(player, () => undefined);
  onTestFinished(() => player.close());
  onTestFinished(() => frames.close());
  player.changes$.subscribe();
  frames.setFocus({
    actor: null,
    chart: null,
    filter: '',
    onlyActor: false,
    withEvents: true,
    drawn: ['disk'],
    ...focus,
  });
  const after = async (act) => {
    act();
    await until(() => player.status === 'paused' || player.status === 'over');
    return frames.frame();
  };
  return { player, frames, after, at: (timeNs) => after(() => player.goTo(timeNs)) };
}

async function traceOf(scenario) {
  const trace = join(scratch(), 'run.jsonl');
  const result = await simulate(scenario, { trace });
  const lines = readFileSync(trace, 'utf8').trim().split('\n').map(JSON.parse);
  return { trace, result, lines, open: () => openTrace(trace, new AbortController().signal) };
}

const SOURCES = [
  ['a scenario', async (scenario) => new SimulationSource(scenario, {})],
  ['a trace', async (scenario) => (await traceOf(scenario)).open()],
];

test.each(SOURCES)('in %s, Go to includes its instant, and Back undoes Step under a filter', async (_, open) => {
  const { lines } = await traceOf(dualPort());
  const selects = [...lines.entries()].filter(([, { from, type }]) => from === 'dcu1' && type === 'select');
  const { player, frames, after, at } = watch(await open(dualPort()), { filter: 'dcu1 disk "unit select"' });
  const [index, { t }] = selects[5];
  expect((await at(t - 1)).messages).toBe(lines.filter((line) => line.t < t).length);
  expect((await at(t)).messages).toBe(lines.filter((line) => line.t <= t).length);
  await at(t + 1);
  expect(await after(() => player.stepBack(frames.filter))).toMatchObject({ nowNs: t, messages: index + 1 });
  const back = await after(() => [1, 2].forEach(() => player.stepBack(frames.filter)));
  expect(back).toMatchObject({ nowNs: selects[3][1].t, messages: selects[3][0] + 1 });
  expect((await after(() => player.step(frames.filter))).nowNs).toBe(selects[4][1].t);
  await at(selects[0][1].t - 1);
  expect((await after(() => player.stepBack(frames.filter))).remark).toBe('No earlier message passes the filter.');
});

test.each(SOURCES)('in %s, a stalled request says why at once, and a violation stops the run', async (_, open) => {
  const faults = 'faults=[{ type: host-pause, host: iop0, at: 5ms, for: 50ms }]';
  const scenario = dualPort(faults, 'starvationAfter=30ms');
  const { player, after, at } = watch(await open(scenario));
  const texts = ({ stalls }) => stalls.map(({ text }) => text);
  expect(texts(await at(4 * MS))).toEqual(['query on iop1 waits for disk: iop0 holds it, on port a.']);
  const paused = await at(5 * MS);
  expect(paused.activeFaults).toEqual([{ actor: 'iop0', fault: 'host-pause' }]);
  expect(texts(paused)).toEqual([
    'batch on iop0 waits for disk: iop0 is paused.',
    'query on iop1 waits for disk: iop0 holds it, on port a, and iop0 is paused.',
  ]);
  const [{ t, message, requests }] = (await simulate(scenario)).violations;
  const stopped = await after(() => player.play());
  expect(stopped.incidents).toMatchObject([{ t, kind: 'starvation', text: message, requests }]);
  // The query asks again every millisecond.
  expect(stopped.nowNs - t).toBeLessThan(1.1 * MS);
  expect((await at(55 * MS)).activeFaults).toEqual([]);
});

test.each(SOURCES)('in %s, a torn sector is marked until it is written again', async (_, open) => {
  const program = main(
    'for (;;) await io.write("disk", 7, new Uint8Array(4096).fill(1)).catch(() => io.sleep("1ms"));',
  );
  const base = loadScenario(saved(program), { set: ['duration=1s'] });
  const [write] = (await traceOf(base)).lines.flatMap(({ notes = [] }) => notes.filter(({ op }) => op === 'write'));
  const atNs = write.t - Math.round(write.transferNs / 2);
  const fault = { type: 'power-loss', target: 'disk', atNs, forNs: MS, options: {} };
  const { at } = watch(await open({ ...base, faults: [fault] }));
  const torn = await at(atNs);
  expect(torn.drives[0].tornSectors).toBe(1);
  expect(torn.incidents).toMatchObject([{ kind: 'torn', t: atNs, text: expect.stringMatching(/^sector 7 is torn/) }]);
  expect((await at(999 * MS)).drives[0].tornSectors).toBeUndefined();
});

test('injected faults outlast going back, repeat in a scenario, can be removed, and are refused at the end', async () => {
  const { player, frames, after, at } = watch(new SimulationSource(dualPort(), {}));
  const inject = (keys) => after(() => player.injectFault(keys));
  await inject({ type: 'host-pause', host: 'iop1', for: '2ms' });
  await at(10 * MS);
  // Just after a message, in an instant that has begun.
  await after(() => player.step(frames.filter));
  const { incidents, activeFaults } = await inject({ type: 'power-loss', host: 'iop0', for: '5ms' });
  expect(activeFaults).toEqual([{ actor: 'iop0', fault: 'power-loss' }]);
  const digestWith = async (kept) => (await simulate(dualPort(`faults=[${kept.map(({ text }) => text)}]`))).digest;
  expect((await at(100 * MS)).remark).toContain(await digestWith(incidents));
  expect(() => player.injectFault({ type: 'not-ready', drive: 'disk' })).toThrow(/The run is over/);
  await after(() => player.restart());
  expect((await at(100 * MS)).remark).toContain(await digestWith(incidents));
  const removed = await after(() => player.removeFault(incidents[0].faultId));
  expect(removed.remark).toContain(await digestWith(incidents.slice(1)));
});

test.each([
  ['in place', copyFileSync],
  ['by a rename', renameSync],
])('a trace that is written again %s is played no further', async (_, replace) => {
  const [first, second] = [await traceOf(dualPort()), await traceOf(dualPort('duration=20ms'))];
  const { player, frames, at } = watch(await first.open());
  await at(50 * MS);
  replace(second.trace, first.trace);
  expect(() => player.restart()).toThrow(/has changed/);
  expect(frames.frame()).toMatchObject({ status: 'over', nowNs: 50 * MS, remark: expect.stringContaining('changed') });
});

test('an actor opens on the chart that is working, even between its turns', async () => {
  const scenario = dualPort('drives.disk.a=dcu0/1', 'drives.disk.b=dcu1/2');
  for (const [actor, chart] of Object.entries({ dcu0: 'channel1', dcu1: 'channel2', disk: 'logic' }))
    expect((await watch(new SimulationSource(scenario, {}), { actor }).at(20.5 * MS)).actor.chart).toBe(chart);
});

test('a scenario with no workloads points to an example of its family that has some', () => {
  const { remark } = watch(new SimulationSource(example('xylogics-450.yaml'), {})).frames.frame();
  const { workloads, controllers } = loadScenario(/spindle view (.*)$/.exec(remark)[1]);
  expect([workloads.length > 0, controllers[0].type]).toEqual([true, 'xylogics-450']);
});

test.each(SOURCES)("in %s, a program's violations are listed after the notes that led to them", async (_, open) => {
  const program = main(
    'await io.read("disk", 1);',
    'io.note("odd");',
    'await io.read("disk", 2);',
    'throw new Error("no");',
  );
  const checker = 'export const checker = () => (note) => `${note.type} is wrong`;';
  const { player, after } = watch(await open(loadScenario(saved(program + checker))));
  const first = await after(() => player.play());
  expect(first.incidents).toMatchObject([{ kind: 'invariant', hasNotes: true }]);
  const events = first.list.rows.map(({ event }) => event).filter((type) => type === 'note' || type === 'violation');
  expect(events).toEqual(['note', 'violation']);
  const { incidents } = await after(() => player.play());
  expect(incidents[1]).toMatchObject({ kind: 'program-error', text: expect.stringContaining('p.ts:5') });
});

test('an unmet expectation is a violation at the end', async () => {
  const { at } = watch(new SimulationSource(dualPort('expect=["total.requests > 1000"]'), {}));
  expect((await at(100 * MS)).incidents).toMatchObject([{ kind: 'expectation', t: 100 * MS }]);
});
