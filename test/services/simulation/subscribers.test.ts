import { afterEach, describe, expect, it, vi } from 'vitest';
import { createSimulation, InputError, simulate } from '../../../index.js';
import { StarvationChecker } from '../../../services/observer/checkers/starvation.js';
import { WorkloadMetrics } from '../../../services/observer/workload-metrics.js';
import { simulateInMemory } from '../../support/nats-memory.js';
import { deterministic, ENGINES, example } from '../../support/simulation.js';

const scenario = example('dual-port.yaml', { set: ['duration=400ms'] });

describe.each(['messages$', 'observations$', 'requests$'])('a subscriber to %s', (stream) => {
  it('can look, but cannot move time or change the result', async () => {
    const [simulation, outcomes] = [createSimulation(scenario), new Set()];
    const takes = (line) => simulation.command(line).ok;
    let calls = 0;
    simulation[stream].subscribe(() => {
      if (calls++ % 97 > 0) return;
      try {
        simulation.step('1us');
      } catch (error) {
        outcomes.add(error instanceof InputError && error.message.includes('inside a subscriber'));
      }
      for (const line of ['step 1us', 'step 0s', 'fn dcu0/0 DIA:0', 'wait dcu0/0', 'master-clear'])
        outcomes.add(!takes(line));
      for (const line of ['time', 'peek 0', 'flags dcu0/0', 'expect ok true', 'use iop0', 'help'])
        outcomes.add(takes(line));
      simulation.result();
    });
    simulation.step('400ms');
    expect([...outcomes]).toEqual([true]);
    expect(deterministic(simulation.result())).toEqual(deterministic(await simulate(scenario)));
  });
});

it('a fault from a subscriber starts when the present event is over', () => {
  const [simulation, states] = [createSimulation(scenario), []];
  simulation.observations$.subscribe(({ t, fact }) => fact.type === 'host' && states.push([t, fact.up]));
  let startNs;
  simulation.messages$.subscribe(({ t }) => {
    if (t < 1e6 || startNs) return;
    startNs = simulation.command('fault { type: host-crash, host: iop0, for: 1ms }').t;
  });
  simulation.step('100ms');
  expect(states).toEqual([
    [startNs, false],
    [startNs + 1e6, true],
  ]);
});

describe.each([
  ['metric', WorkloadMetrics.prototype, 'add'],
  ['checker', StarvationChecker.prototype, 'check'],
])('an exception in a %s ends the run', (_, prototype, method) => {
  const breakIt = () =>
    vi.spyOn(prototype, method).mockImplementationOnce(() => {
      throw new Error('planted');
    });
  afterEach(() => vi.restoreAllMocks());

  it.each(ENGINES)('in this process, on %s', async (engine) => {
    breakIt();
    await expect(simulate(scenario, { engine })).rejects.toThrow('planted');
    breakIt();
    const simulation = createSimulation(scenario, { engine });
    expect(() => simulation.step('400ms')).toThrow('planted');
    expect(() => simulation.result()).toThrow('planted');
  });

  it.each(['islands', 'spread', 'actor'])('in the placement %s', async (placement) => {
    breakIt();
    await expect(simulateInMemory(scenario, { placement, workers: 2 })).rejects.toThrow('planted');
  });
});
