import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseScenario, simulate } from '../../index.js';
import { CONTROLLER_TYPES } from '../../machines/catalogue.js';
import { kindsOf } from '../support/laboratory.js';
import { shuffledExchange, simulateInMemory } from '../support/nats-memory.js';
import { deterministic } from '../support/simulation.js';
import { crowded, scenarios } from './scenarios.js';

// At length: SPINDLE_RUNS=2000 SPINDLE_SEED=7 npx vitest run test/laboratory/property.test.ts
const RUNS = Number(process.env.SPINDLE_RUNS ?? 20);
const SEED = Number(process.env.SPINDLE_SEED ?? 1);
/** The reference engine and the cut placements are many times slower. */
const COMPARED_RUNS = Math.ceil(RUNS / 10);
const HUNG_MS = 60_000;

async function check(type, numRuns, property) {
  const details = await fc.check(fc.asyncProperty(scenarios(type), property), { numRuns, seed: SEED });
  // As JSON, the scenario can be saved and run.
  if (details.failed) throw new Error(JSON.stringify(details.counterexample[0]), { cause: details.errorInstance });
}

function runToEnd(scenario, options = {}) {
  return simulate(scenario, { interval: '10min', signal: AbortSignal.timeout(HUNG_MS), ...options });
}

/** What the checkers may find, given the policies. */
function allowedKinds({ workloads }) {
  const has = (pattern, isUnsafe) => workloads.some((each) => each.pattern === pattern && isUnsafe(each.reserve));
  return [
    'starvation',
    workloads.some(({ onBusy }) => onBusy === 'steal') && 'livelock',
    has('update', (reserve) => reserve !== 'transaction') && 'lost-update',
    has('copy', (reserve) => reserve === 'transaction' || reserve === 'hold') && 'deadlock',
  ];
}

function expectAllAccountedFor({ workloads, faults, hosts }, result) {
  const lasting = faults.filter(({ target, forNs }) => forNs === null && hosts.some(({ name }) => name === target));
  if (lasting.every(({ type }) => type !== 'host-pause')) expect(result.total.unfinished).toBe(0);
  if (lasting.length > 0) return;
  for (const { name, pattern, requests, streams } of workloads) {
    const { reads, writes, failed } = result.workloads[name];
    const issued = requests * streams.length;
    if (pattern !== 'update' && pattern !== 'copy') expect(reads + writes + failed, name).toBe(issued);
    else expect(reads <= issued && reads + failed >= issued && writes <= reads, name).toBe(true);
  }
}

/** Sound hardware is never taken for a dead path, and fails a request only where a port was refused. */
function expectNoFalseAlarm({ workloads, faults, controllers }, { total }) {
  if (faults.length > 0 || workloads.some(({ onBusy }) => onBusy === 'steal')) return;
  expect([total.failovers, total.corrected]).toEqual([0, 0]);
  if (total.busyRejections === 0) expect(total.failed).toBe(0);
  // A second host on one controller may move the arm, and so cause a retry.
  if (controllers.every(({ hosts }) => hosts.length === 1)) expect(total.retries).toBe(0);
}

function expectRecovery({ workloads, faults }, result) {
  if (faults.some(({ forNs }) => forNs === null) || workloads.some(({ reserve }) => reserve === 'hold')) return;
  for (const { name } of workloads) if (name.startsWith('after')) expect(result.workloads[name].failed, name).toBe(0);
}

describe.each([...CONTROLLER_TYPES.keys()])('any scenario on a %s', { timeout: RUNS * HUNG_MS }, (type) => {
  it('ends, accounts for every request, corrupts nothing, and recovers when its faults end', () =>
    check(type, RUNS, async (written) => {
      const scenario = parseScenario(written);
      const result = await runToEnd(scenario);
      expect(allowedKinds(scenario)).toEqual(expect.arrayContaining(kindsOf(result)));
      expectAllAccountedFor(scenario, result);
      expectNoFalseAlarm(scenario, result);
      expectRecovery(scenario, result);
    }));

  it('does not take a long wait behind its other drives for silence', async () => {
    const { total, violations } = await runToEnd(parseScenario(crowded(type)));
    expect([total.failed, total.retries, total.unfinished, violations]).toEqual([0, 0, 0, []]);
  });

  it('has one result on both engines and in every placement', () =>
    check(type, COMPARED_RUNS, async (written) => {
      const scenario = parseScenario(written);
      const expected = deterministic(await runToEnd(scenario));
      expect(deterministic(await runToEnd(scenario, { engine: 'xstate' }))).toEqual(expected);
      const [placement, exchange] = [written.seed % 2 ? 'spread' : 'actor', shuffledExchange(written.seed)];
      const spread = await simulateInMemory(scenario, { placement, workers: 2, exchange, interval: '10min' });
      expect(deterministic(spread)).toEqual(expected);
    }));
});
