import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simulate } from '../../../index.js';
import { Mechanisms } from '../../../services/viewer/mechanisms.js';
import { registersOf } from '../../../services/viewer/registers.js';
import { scratch } from '../../support/cli.js';
import { example } from '../../support/simulation.js';
import { attendViewer, DUAL_PORT, startViewer } from './support.js';

const SHORT = ['duration=400ms'];
const isOver = ({ status }) => status === 'over';
const isPaused = ({ status }) => status === 'paused';

async function reference(name = 'run.jsonl') {
  const trace = join(scratch(), name);
  const result = await simulate(example('dual-port.yaml', { set: SHORT }), { trace });
  return { trace, result, lines: () => readFileSync(trace, 'utf8').trim().split('\n').map(JSON.parse) };
}

test.each(['compiled', 'xstate'])('watching, stepping and winding back change no digest (%s)', async (engine) => {
  const { result, lines } = await reference();
  const { url } = await startViewer(DUAL_PORT, '--set', ...SHORT, '--paused', '--engine', engine);
  const page = await attendViewer(url, { actor: 'iop1', drawn: ['disk', 'dcu0', 'dcu1'] });
  for (let step = 0; step < 20; step++) page.send({ type: 'step' });
  const { list } = await page.frame(({ messages }) => messages === 20);
  const ends = ({ t, from, to }) => ({ t, from, to });
  expect(list.rows.map(ends)).toEqual(lines().slice(0, 20).map(ends));

  for (const time of [200, 150]) {
    await page.ask({ type: 'go-to', time: `${time}ms` });
    const { nowNs, messages } = await page.frame(isPaused);
    expect([nowNs, messages]).toEqual([time * 1e6, lines().filter(({ t }) => t <= time * 1e6).length]);
  }
  page.send({ type: 'speed', speed: 1 });
  page.send({ type: 'play' });
  const last = await page.frame(isOver);
  expect(last).toMatchObject({
    nowNs: 400e6,
    messages: result.messages,
    remark: expect.stringContaining(result.digest),
  });
  expect(last.workloads.map(({ name, mbitPerSecond }) => [name, mbitPerSecond])).toEqual(
    Object.entries(result.workloads).map(([name, { mbitPerSecond }]) => [name, mbitPerSecond]),
  );
});

test('a page that draws nothing gets one frame, holds up nobody, and then gets the present', async () => {
  const { url } = await startViewer(DUAL_PORT, '--set', ...SHORT, '--paused', '--speed', '1');
  const [slow, quick] = [await attendViewer(url), await attendViewer(url)];
  await slow.frame();
  quick.send({ type: 'play' });
  await quick.frame(isOver);
  expect(slow.frames.map(({ nowNs }) => nowNs)).toEqual([0]);
  expect(await slow.frame()).toMatchObject({ status: 'over', nowNs: 400e6 });
});

test('a step runs on to the next message that passes the filter', async () => {
  const wanted = (await reference()).lines().filter(({ type, from }) => type === 'seek' && from === 'dcu1');
  const { url } = await startViewer(DUAL_PORT, '--paused');
  const page = await attendViewer(url, { filter: '"Select Cylinder" -DIA', actor: 'dcu1', onlyActor: true });
  for (const { t } of wanted.slice(0, 2)) {
    page.send({ type: 'step' });
    expect((await page.frame(isPaused)).nowNs).toBe(t);
  }
  expect.assertions(3);
});

test("a saved trace shows the simulation's hardware, and the same arm and owner in mid-seek", async () => {
  const seeks = (await reference()).lines().flatMap(({ notes = [] }) => notes.filter(({ type }) => type === 'seek'));
  const { t, durationNs, fromCylinder, toCylinder } = seeks.find(
    (seek) => Math.abs(seek.toCylinder - seek.fromCylinder) > 20,
  );
  const { trace, result } = await reference('run.jsonl.gz');
  const setups = [];
  for (const file of [DUAL_PORT, trace]) {
    const page = await attendViewer((await startViewer(file, '--paused')).url, { drawn: ['disk'] });
    await page.ask({ type: 'go-to', time: `${t + Math.round(durationNs / 2)}ns` });
    const { drives } = await page.frame(isPaused);
    // Only the query, on port b, moves the arm far.
    const arms = [expect.closeTo((fromCylinder + toCylinder) / 2)];
    expect(drives).toEqual([{ name: 'disk', owner: 'b', doing: 'seek', cylinder: toCylinder, arms }]);
    setups.push(page.frames[0].setup);
    if (file !== trace) continue;
    await page.ask({ type: 'go-to', time: '1h' });
    expect((await page.frame(isOver)).messages).toBe(result.messages);
    expect(await page.ask({ type: 'fault', keys: { type: 'not-ready' } })).toMatch(/Only a scenario/);
  }
  const [simulated, saved] = setups.map(({ outline }) => outline);
  expect([saved.hosts, saved.controllers]).toEqual([simulated.hosts, simulated.controllers]);
  expect(saved.drives[0].cables).toEqual(simulated.drives[0].cables);
});

test('an injected fault is written out so that a scenario repeats the run', async () => {
  const { url } = await startViewer(DUAL_PORT, '--set', ...SHORT, '--paused');
  const page = await attendViewer(url);
  await page.ask({ type: 'go-to', time: '50ms' });
  await page.frame(isPaused);
  const keys = { type: 'cable-cut', drive: 'disk', port: 'b', for: '100 ms' };
  expect(await page.ask({ type: 'fault', keys: { ...keys, port: 'c' } })).toMatch(/port.*one of a, b/);
  expect(await page.ask({ type: 'fault', keys })).toBeNull();
  const { incidents, activeFaults } = await page.frame();
  expect(activeFaults).toEqual([{ actor: 'disk', fault: 'cable-cut', port: 'b' }]);
  await page.ask({ type: 'go-to', time: '1s' });
  const last = await page.frame(isOver);
  const { digest } = await simulate(example('dual-port.yaml', { set: [...SHORT, `faults=[${incidents[0].text}]`] }));
  expect(digest).not.toBe((await reference()).result.digest);
  expect(last).toMatchObject({ remark: expect.stringContaining(digest), activeFaults: [] });
});

test('an arm is unknown until it moves in a run that was joined late', () => {
  const mechanisms = new Mechanisms(null);
  const fact = { type: 'seek', arm: 0, fromCylinder: 100, toCylinder: 20, durationNs: 400 };
  mechanisms.add({ t: 1000, actor: 'disk', fact }, 0);
  const views = [999, 1100, 1400].map((nowNs) => mechanisms.view('disk', nowNs));
  expect(views.map(({ arms, doing }) => [arms, doing])).toEqual([
    [[], null],
    [[80], 'seek'],
    [[20], null],
  ]);
});

test('an arm stays where its seek was cut short, whichever of the two a trace tells first', () => {
  const fact = { type: 'seek', arm: 0, fromCylinder: 100, toCylinder: 20, durationNs: 400 };
  const seek = (mechanisms) => mechanisms.add({ t: 1000, actor: 'disk', fact }, 1000);
  const stop = (mechanisms) =>
    mechanisms.stopSeek('disk', { type: 'seek-stopped', arm: 0, beganNs: 1000, cylinder: 80, leftNs: 300 }, 1100);
  for (const order of [
    [seek, stop],
    [stop, seek],
  ]) {
    const mechanisms = new Mechanisms(0);
    for (const tell of order) tell(mechanisms);
    expect(mechanisms.view('disk', 1200)).toMatchObject({ arms: [80], doing: null, cylinder: 80 });
  }
});

test("registers have units and the host's base, and leave out wiring", () => {
  const cyclic = { next: null };
  cyclic.next = cyclic;
  const context = {
    io: new Map(),
    cable: { connected: false, send() {} },
    drive: { name: 'disk', image: '/home/me/secret.img' },
    position: { cylinder: 64 },
    travelNs: 2_500_000,
    dueNs: Infinity,
    address: [7, 8],
    buffer: new Uint8Array(512),
    held: null,
    cyclic,
  };
  expect(registersOf(context, 8)).toEqual([
    { name: 'travelNs', value: '2.5 ms' },
    { name: 'dueNs', value: '∞' },
    { name: 'address', value: '[7, 8]', inBase: '[7, 0o10]' },
    { name: 'buffer', value: '512 items' },
    { name: 'held', value: 'none' },
    { name: 'drive', value: 'disk' },
    { name: 'position.cylinder', value: '64', inBase: '0o100' },
  ]);
});
