import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError, loadScenario, parseScenario, simulate } from '../../../index.js';
import { ResultBuilder } from '../../../services/observer/tally.js';
import { Collector } from '../../../services/cluster/run/collector.js';
import { planOf } from '../../../services/cluster/run/plan.js';
import { checkOptions } from '../../../services/simulation/options.js';
import { Topology } from '../../../services/simulation/topology.js';
import { scratch, spindle } from '../../support/cli.js';
import { shuffledExchange, simulateInMemory } from '../../support/nats-memory.js';
import { subscribeRaw } from '../../support/nats-processes.js';
import { ties, withImages } from '../../support/nats-scenarios.js';
import * as nats from '../../support/nats.js';
import { deterministic, oneDrive } from '../../support/simulation.js';

const { expectSameOutcome, outcomeOf } = nats;

function linesOf(trace) {
  return trace
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

describe('over NATS', () => {
  it('three placements on both engines give the same result, trace, requests and image, with ties in time', async () => {
    const folder = scratch(withImages());
    const scenario = loadScenario(join(folder, 'scenario.json'));
    const [first, second] = linesOf((await outcomeOf(scenario)).trace).filter(({ to }) => to === 'disk');
    expect([first.from, second.from, second.t]).toEqual(['one0', 'two0', first.t]);
    const { total } = await nats.expectSameInEveryPlacement(scenario, { interval: '20ms' });
    expect(total.requests).toBe(6);
    expect(total.busyRejections).toBeGreaterThan(0);
    expect(readFileSync(join(folder, 'out.img')).equals(readFileSync(join(folder, 'in.img')))).toBe(false);
  });

  it.each([1, 2, 3, 7])('%i workers give the same, in islands and spread', async (workers) => {
    const scenario = parseScenario(ties(3, { duration: '12ms' }));
    const reference = await outcomeOf(scenario);
    for (const placement of ['islands', 'spread']) {
      const outcome = await outcomeOf(scenario, { workers, placement });
      expectSameOutcome(outcome, reference, placement);
      const { processes, crossProcessMessages, rounds } = outcome.result.placement;
      const isCut = placement === 'spread' && workers > 1;
      expect([processes, crossProcessMessages > 0, rounds > 0]).toEqual([workers, isCut, isCut]);
    }
  });

  it('two runs share a server, and a bare socket sees every message of each', async () => {
    const { url, port } = await nats.startNats('', { jetStream: false });
    const heard = await subscribeRaw(port);
    const scenarios = [1, 2].map((seed) => parseScenario(oneDrive({ pattern: 'random' }, { seed, duration: '200ms' })));
    const outcomes = await Promise.all(scenarios.map((scenario) => outcomeOf(scenario, { nats: url, ...nats.ACTOR })));
    await nats.eventually(() => heard.filter(({ text }) => text.startsWith('{"bye"')).length >= 6);

    const seen = new Map();
    for (const { subject, text } of heard) {
      const [, run, ...link] = subject.split('.');
      const { t, from, to, request, message, notes } = JSON.parse(text);
      if (link[0].startsWith('_')) continue;
      const line = { t, from, to, subject: link.join('.'), type: message.type, request: request || null };
      seen.set(run, [...(seen.get(run) ?? []), JSON.stringify({ ...line, ...message, notes })]);
    }
    expect(seen.size).toBe(2);
    for (const [index, outcome] of outcomes.entries()) {
      expectSameOutcome(outcome, await outcomeOf(scenarios[index]), `seed ${index + 1}`);
      const messages = linesOf(outcome.trace).map(({ events: _, ...line }) => JSON.stringify(line));
      expect([...seen.values()].map((lines) => lines.sort())).toContainEqual(messages.sort());
      expect(outcome.result.placement).toMatchObject({ processes: 3, crossProcessMessages: outcome.result.messages });
      const ways = new Set(linesOf(outcome.trace).map(({ from, to }) => `${from} ${to}`));
      expect([...ways].sort()).toEqual(['dcu disk', 'dcu iop', 'disk dcu', 'iop dcu']);
    }
  });

  it.each(['islands', 'spread'])('bad input that only a worker finds gives status 2, in %s', async (placement) => {
    const cwd = scratch({ 's.json': oneDrive({ pattern: 'random', requests: 3, think: '60d' }) });
    const { status, stderr } = await spindle(['run', 's.json', '--workers', '2', '--placement', placement], { cwd });
    expect(stderr).toMatch(/^spindle: The workloads had not ended at the limit of 100 days[^\n]*\n$/);
    expect(status).toBe(2);
  });

  it('a trace is replayed the same, and an overloaded workload is named with status 2', async () => {
    const replay = oneDrive({ pattern: 'trace', file: 'web.csv', format: 'spc' });
    const cwd = scratch({ 's.json': replay, 'web.csv': '0,8,8192,W,0.001\n0,16,4096,R,0.002\n' });
    const options = { engines: ['compiled'], placements: [nats.SPREAD] };
    expect((await nats.expectSameInEveryPlacement(loadScenario(join(cwd, 's.json')), options)).total.requests).toBe(2);
    const flood = parseScenario(oneDrive({ pattern: 'random', rate: 1e9 }, { duration: '1s' }));
    const error = await simulate(flood, { workers: 1 }).catch((thrown) => thrown);
    expect([error.name, error.message]).toEqual(['InputError', expect.stringMatching(/\bload\b/)]);
  });

  it('starts no more workers than there are actors, and says what they cost', async () => {
    const cwd = scratch({ 's.json': oneDrive({ pattern: 'random', requests: 2 }) });
    const { stdout } = await spindle(['run', 's.json', '--workers', '200', '--placement', 'spread'], { cwd });
    expect(stdout).toMatch(/3 processes over NATS: [1-9]\d* rounds, [1-9]\d* crossing messages, .* waiting/);
  });

  it.each([
    [{ workers: 0 }, '--workers must be a whole number from 1 to 256, not 0'],
    [{ placement: 'anywhere' }, '--placement must be islands, spread, actor, not anywhere'],
    [{ remote: 1 }, '--remote needs --nats URL'],
    [{ natsCreds: 'user.creds' }, '--nats-creds needs --nats URL'],
    [{ workers: 200, remote: 57 }, 'more than the limit of 256 processes'],
    [{ placement: 'actor' }, 'would need 260 processes'],
  ])('refuses %j', async (options, message) => {
    const error = await simulate(parseScenario(ties(52)), options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(message);
  });
});

describe('in memory', () => {
  it('2 to 6 workers give the same in any placement, whatever order their messages arrive in', async () => {
    const cases = fc.record({
      seed: fc.nat(),
      workers: fc.integer({ min: 2, max: 6 }),
      placement: fc.constantFrom('islands', 'spread', 'spread', 'actor'),
      islands: fc.integer({ min: 1, max: 2 }),
      duration: fc.constantFrom(undefined, '30ms'),
      faults: fc.subarray([
        { type: 'host-crash', host: 'left0', at: '9ms', for: '5ms' },
        { type: 'seek-error', drive: 'disk0' },
        { type: 'cable-cut', drive: 'disk0', port: 'b', at: '1ms', for: '10ms' },
      ]),
    });
    await fc.assert(
      fc.asyncProperty(cases, async ({ workers, placement, islands, ...keys }) => {
        const written = ties(islands, JSON.parse(JSON.stringify(keys)));
        for (const workload of Object.values(written.workloads)) workload.giveUpAfter = '100ms';
        // An island of one actor, which no placement can cut.
        written.hosts.idle = { type: 'cray-iop' };
        const scenario = parseScenario(written);
        const exchange = shuffledExchange(keys.seed, { maxPayloadBytes: 8192 });
        const outcome = await outcomeOf(scenario, { workers, placement, exchange }, simulateInMemory);
        expectSameOutcome(outcome, await outcomeOf(scenario), placement);
      }),
      { seed: 49, numRuns: 20 },
    );
  });

  it('islands without a trace run one after another, to the same result', async () => {
    const scenario = parseScenario(ties(7));
    const result = await simulateInMemory(scenario, { workers: 3, placement: 'islands' });
    expect(deterministic(result)).toEqual(deterministic(await simulate(scenario)));
  });
});

it('the coordinator holds back a worker far ahead of another group, but never the group of the slowest', () => {
  const topology = new Topology(parseScenario(ties(2)));
  const written = [];
  const trace = { add: (entry) => written.push(entry[3]), output: { drain: () => undefined } };
  const builder = new ResultBuilder(topology.scenario, checkOptions(topology.scenario, {}));
  const collector = new Collector({ topology, builder, trace }, planOf(topology, 'actor', 10));
  const report = (worker, doneNs, count) => {
    const lines = Array.from({ length: count }, (_, t) => [t, worker, t, `${t} ${worker}`]);
    collector.take(worker, {
      type: 'progress',
      doneNs,
      fraction: 0,
      lines: { trace: lines, requests: [], observations: [] },
    });
  };
  const workers = [...Array(10).keys()];
  for (const worker of workers.slice(1)) report(worker, 30_000, worker === 1 || worker === 7 ? 30_000 : 0);
  report(0, 2, 0);
  expect([workers.filter((worker) => collector.isAhead(worker)), written]).toEqual([[7], ['0 1', '0 7', '1 1', '1 7']]);
  report(0, 29_000, 0);
  expect([collector.isAhead(7), written.length]).toEqual([false, 58_000]);
});

describe('the plan', () => {
  const stream = { pattern: 'sequential', sectors: 336 };

  it.each([
    ['streams against pauses', { ...stream, think: '1s' }],
    ['streams against seeks', { pattern: 'random' }],
    ['streams against rare arrivals', { ...stream, rate: 0.5 }],
    ['long against short', { ...stream, requests: 2 }],
    ['early against late', { ...stream, at: '9.5s' }],
  ])('gives one busy island a worker to itself: %s', (_, light) => {
    const workloads = Object.fromEntries(
      [0, 1, 2, 3].map((island) => [`w${island}`, { host: `left${island}`, ...(island === 2 ? stream : light) }]),
    );
    const { groups, isCut } = planOf(
      new Topology(parseScenario(ties(4, { duration: '10s', workloads }))),
      'islands',
      2,
    );
    const drives = groups.map(({ islands }) => islands.map(({ drives }) => drives[0].name));
    expect([drives, isCut]).toEqual([[['disk2'], ['disk0', 'disk1', 'disk3']], false]);
  });

  it('keeps in step only the workers that share an island', () => {
    const { groups } = planOf(new Topology(parseScenario(ties(2))), 'actor', 10);
    expect([...new Set(groups)].map(({ workers }) => workers.join(''))).toEqual(['01234', '56789']);
  });
});
