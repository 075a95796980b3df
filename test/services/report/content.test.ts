import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { describeMessage, parseScenario, simulate } from '../../../index.js';
import { stepTextOf } from '../../../services/report/step-text.js';
import { emptySeries, mergeSeries, spread } from '../../../services/observer/recorder/series.js';
import { FoldedSteps } from '../../../services/report/folded-steps.js';
import { scratch } from '../../support/cli.js';
import { ACTOR, SPREAD, startNats, startWorker } from '../../support/nats.js';
import { example, reportOf, subsystems } from './support.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const stepsIn = ({ stepGroups }) => stepGroups.flatMap(({ steps = [] }) => steps);
const detailOf = ({ details }, id) => details.find((detail) => detail.id === id);

/** A report, with the same run's trace and table of requests to hold it against. */
async function withRecords(scenario) {
  const [trace, requests] = ['trace.jsonl', 'requests.csv'].map((name) => join(scratch(), name));
  const report = await reportOf(scenario, { trace, requests });
  const lines = readFileSync(trace, 'utf8').trim().split('\n');
  const rows = parse<Record<string, number>>(readFileSync(requests), { columns: true, cast: true });
  const parsed = lines.map((line) => JSON.parse(line));
  return { ...report, lines: parsed, rows, events: parsed.flatMap(({ events = [] }) => events) };
}

describe('against the trace and the table of requests', () => {
  test.each([
    'dual-port',
    'dd-29-contention',
    'dd-39-dual-port',
    'cray-819-contention',
    'xylogics-dual-port',
    'trident-dual-access',
    'rd51-two-units',
  ])('%s', async (name) => {
    const { data, result, lines, rows } = await withRecords(example(name, 'duration=600ms', 'warmup=0s'));
    const latencyNs = (row) => row.finishedNs - row.arrivedNs;
    const slowest = rows.toSorted((a, b) => latencyNs(b) - latencyNs(a) || a.arrivedNs - b.arrivedNs || a.id - b.id);
    const ended = data.slowest.map((id) => detailOf(data, id)).filter(({ ending }) => ending);
    expect(ended.length).toBeGreaterThan(0);
    expect(ended.slice(0, 10).map(({ id }) => id)).toEqual(slowest.slice(0, 10).map(({ id }) => id));

    for (const detail of ended) {
      const row = rows.find(({ id }) => id === detail.id)!;
      const own = lines.filter(({ request }) => request === detail.id);
      expect(detail).toMatchObject({ host: row.host, latencyNs: latencyNs(row), messages: own.length });
      // Unfolded, the diagram is the trace: each loop's first turn stands where it did there.
      let at = 0;
      for (const { steps, times, omitted } of detail.stepGroups) {
        if (omitted) break;
        const arrows = steps.filter(([, , to]) => to !== null);
        const expected = own.slice(at, at + arrows.length);
        expect(arrows).toEqual(expected.map((l) => [l.t - row.arrivedNs, l.from, l.to, describeMessage(l)]));
        at += arrows.length * times;
      }
      if (detail.stepGroups.every(({ steps }) => steps)) expect(at).toBe(own.length);
    }

    const { bytes, lanes, bins } = data.history;
    for (const [index, group] of data.groups.entries())
      expect((sum(bytes[index]) * 8) / 0.6e6).toBeCloseTo(result.workloads[group].mbitPerSecond, 2);
    expect(data.latencies.counts.map(sum)).toEqual(data.groups.map((group) => result.workloads[group].requests));
    for (const { drive, heldPercent } of lanes) {
      for (const port of ['a', 'b'])
        expect(sum(heldPercent[port]) / bins / 100).toBeCloseTo(result.drives[drive].ports[port].reservedShare, 3);
    }
  });

  test('an arm is where its seeks left it, and a latency is in the bar that spans it', async () => {
    const { data, lines, rows } = await withRecords(example('dual-port', 'duration=700ms'));
    const { widthNs, lanes, bins } = data.history;
    const seeks = lines.flatMap(({ notes = [] }) => notes).filter(({ type }) => type === 'seek');
    const binAt = (ns) => Math.min(Math.floor(ns / widthNs), bins - 1);
    expect(seeks.length).toBeGreaterThan(4);
    for (const { t, durationNs, fromCylinder, toCylinder } of seeks) {
      expect(lanes[0].arms[0].last[binAt(t) - 1]).toBe(fromCylinder);
      expect(lanes[0].arms[0].last[binAt(t + durationNs)]).toBe(toCylinder);
    }
    const { edgesNs, counts } = data.latencies;
    for (const { workload, arrivedNs, finishedNs } of rows) {
      const bar = edgesNs.findLastIndex((edge) => edge <= finishedNs - arrivedNs);
      expect(counts[data.groups.indexOf(workload)][bar]).toBeGreaterThan(0);
    }
  });
});

test('no stretch of the throughput chart is faster than the uplink that all the data crosses', async () => {
  const top = { duration: '150ms', uplinks: { memory: { rate: '20MB/s', hosts: 'iop' } } };
  const { data } = await reportOf(parseScenario(subsystems(1, top, { pattern: 'sequential', sectors: 42 })));
  const { bytes, widthNs } = data.history;
  // 20 MB/s is a byte in 50 ns. Each bin's edges round by a byte.
  expect(Math.max(...bytes[0])).toBeCloseTo(widthNs / 50, -0.7);
});

test('asking for a report changes nothing in the result', async () => {
  const scenario = example('dual-port', 'duration=400ms');
  const [plain, { result }] = [await simulate(scenario), await reportOf(scenario)];
  expect(JSON.stringify({ ...result, wallMs: 0 })).toBe(JSON.stringify({ ...plain, wallMs: 0 }));
});

test('the page is the same byte for byte in every placement', async () => {
  // Two islands that end far apart, with no duration, so that their bins are of different widths until merged.
  const scenario = parseScenario({
    hosts: { iop: { type: 'cray-iop', count: 2 } },
    controllers: { dcu: { type: 'dcu-5', count: 2, host: 'iop' } },
    drives: { disk: { type: 'dd-49', count: 2, a: 'dcu' } },
    workloads: {
      both: { host: 'iop', pattern: 'random', sectors: 3, requests: 4 },
      late: { host: 'iop1', pattern: 'random', requests: 3, think: '7s' },
    },
    faults: [{ type: 'not-ready', drive: 'disk1', at: '6s', for: '2s' }],
  });
  const { html, data } = await reportOf(scenario);
  expect(data.slowest.length).toBe(11);
  const { url } = await startNats();
  await startWorker(url);
  for (const options of [{ workers: 2 }, { ...SPREAD, engine: 'xstate' }, ACTOR, { nats: url, remote: 1 }])
    expect((await reportOf(scenario, options)).html === html, JSON.stringify(options)).toBe(true);
});

test('a request that never ends is among the slowest, and says who kept it waiting', async () => {
  const { data } = await reportOf(example('study-crashed-holder', 'duration=8s'));
  const detail = detailOf(data, data.slowest[0]);
  expect(detail).toMatchObject({ workload: 'query', outcome: 'unfinished', latencyNs: 8e9 - detail.arrivedNs });
  const words = stepsIn(detail).map((step) => step[3]);
  expect(words.join('\n')).toMatch(/turned away: port a holds the drive, taken for request \d+ of batch/);
  expect(words.length).toBeLessThan(40);
  expect(data.violations[0].kind).toBe('starvation');
  for (const id of data.violations[0].requests) expect(detailOf(data, id)).toBeDefined();
});

test('a folded wait says how many requests held the drive in turn', async () => {
  const set = ['duration=1500ms', 'workloads.batch.yield=0s', 'workloads.batch.sectors=8'];
  const { data, events } = await withRecords(example('dual-port', ...set));
  const detail = detailOf(data, data.slowest[0]);
  const loop = detail.stepGroups.find(({ turns }) => turns);
  const [fromNs, untilNs] = [loop.steps[0][0], loop.untilNs].map((ns) => detail.arrivedNs + ns);
  // The batch has one request at a time, so those that held the drive are those that ended meanwhile, and the next.
  const ended = events.filter(({ type, t }) => type === 'request' && t > fromNs && t < untilNs);
  expect(ended.length).toBeGreaterThan(20);
  expect([0, 1]).toContain(loop.turns[0].requests - ended.length);
  expect(detail).toMatchObject({ outcome: 'unfinished', access: { drive: 'disk', sectors: 1 } });
});

test("a lost update's read is shown with the release that let the other host in", async () => {
  const { data } = await reportOf(example('study-lost-update', 'duration=500ms'));
  const read = detailOf(data, data.violations[0].requests[0]);
  const words = stepsIn(read).map((step) => step[3]);
  expect(words.slice(words.indexOf('ends well'))).toContain('released');
});

test("a diagram has the faults that struck its drive's hosts, and a torn sector", async () => {
  const faults = 'faults=[{type: power-loss, host: iop0, at: 55ms}]';
  const { data } = await reportOf(example('dual-port', 'duration=200ms', 'workloads.batch.writes=1', faults));
  const waiting = stepsIn(detailOf(data, 2));
  expect(waiting).toContainEqual([55e6, 'iop0', null, 'fault begins: power-loss']);
  expect(data.tornSectors).toMatchObject({
    of: 1,
    items: [{ actor: 'disk', words: expect.stringMatching(/is torn/) }],
  });
  expect(stepsIn(detailOf(data, 1)).map((step) => step[3])).toContain(data.tornSectors.items[0].words);
});

test("a violation may name a program's reservation, which is no request", async () => {
  const program = `export default async function (io) {
    await io.reserve('disk');
    io.note('held', io.index);
    await io.sleep('1s');
    await io.release('disk');
  }`;
  const workloads = `workloads={both: {host: [iop0, iop1], program: ${join(scratch({ 'p.js': program }), 'p.js')}}}`;
  const { data } = await reportOf(example('dual-port', 'duration=300ms', 'starvationAfter=100ms', workloads));
  const named = data.violations[0].requests.map((id) => detailOf(data, id));
  expect(named.map(({ outcome, refusals }) => [outcome, refusals > 0])).toEqual([
    ['reservation', true],
    ['reservation', false],
  ]);
  expect(data.notes.items.map(({ words }) => words)).toContain('note held 0');
});

test('the warm-up has no place among the slowest', async () => {
  const { data } = await reportOf(example('dual-port', 'duration=1s', 'warmup=500ms'));
  expect(Math.min(...data.details.map(({ arrivedNs, latencyNs }) => arrivedNs + latencyNs))).toBeGreaterThan(5e8);
});

test('4,800 drives and a hundred workloads give a page of bounded size', async () => {
  const document = subsystems(300, {}, { requests: 1 });
  for (let n = 0; n < 99; n++) document.workloads[`w${n}`] = { host: `iop${n}`, pattern: 'random', requests: 1 };
  const faults = [{ type: 'seek-error', drive: 'disk4799' }];
  const { html, data, result } = await reportOf(parseScenario({ ...document, faults }));
  expect(Buffer.byteLength(html)).toBeLessThan(2e6);
  expect(data.history.lanes.map(({ drive }) => drive)).toContain('disk4799');
  expect(data.groups.at(-1)).toBe('93 others');
  expect(sum(data.history.bytes.flat())).toBe(result.total.bytes);
});

test('a long request with no repeats keeps its start and end, and counts the rest', () => {
  const folded = new FoldedSteps();
  const wordFor = (n) => String(n).replace(/\d/g, (digit) => 'ghijklmnop'[digit]);
  for (let n = 0; n < 20_000; n++) folded.add(n, stepTextOf('host', 'disk', wordFor(n)));
  const stepGroups = folded.end();
  const steps = stepsIn({ stepGroups });
  expect(JSON.stringify(stepGroups).length).toBeLessThan(25_000);
  expect([steps[0][0], steps.at(-1)[0]]).toEqual([0, 19_999]);
  expect(steps.length + sum(stepGroups.map((group) => ('omitted' in group ? group.omitted : 0)))).toBe(20_000);
});

test('a series keeps its total and its size, however it is split and merged', () => {
  const stretch = fc.tuple(fc.nat(1e6), fc.integer({ min: 1, max: 1e5 }), fc.nat(1e6), fc.boolean());
  const property = fc.property(fc.array(stretch, { minLength: 1 }), (stretches) => {
    const [whole, left, right] = [0, 1, 2].map(() => emptySeries('sum', { widthNs: 5, maxBins: 16, limitNs: 1e9 }));
    for (const [fromNs, forNs, amount, isLeft] of stretches)
      for (const series of [whole, isLeft ? left : right]) spread(series, fromNs, fromNs + forNs, amount);
    mergeSeries(left, right);
    expect(left).toEqual(whole);
    expect(whole.values.length).toBeLessThanOrEqual(16);
    expect(sum(whole.values.filter((value) => value > 0))).toBe(sum(stretches.map((each) => each[2])));
  });
  fc.assert(property, { seed: 8 });
});
