import { expect, it } from 'vitest';
import { createSimulation, parseScenario } from '../../../index.js';
import { MS } from '../../../shared/sim/time.js';

const scenario = (faults) =>
  parseScenario({
    duration: '2s',
    hosts: { mini: { type: 'trident-host' } },
    controllers: { formatter: { type: 'trident-1150', host: 'mini' } },
    drives: { disk: { type: 't-80', count: 2, a: 'formatter', phase: 0 } },
    workloads: { load: { host: 'mini', pattern: 'sequential', start: 20, requests: 1 } },
    faults,
  });

function messagesOf(faults) {
  const simulation = createSimulation(scenario(faults));
  const lines = [];
  simulation.messages$.subscribe((line) => lines.push(line));
  simulation.step('1s');
  return lines;
}

it('an RPS target that a crash left set recurs while the host is down, and is cleared once it is up', () => {
  const firstNs = messagesOf([]).find(({ kind }) => kind === 'rps').t;
  const lines = messagesOf([{ type: 'host-crash', host: 'mini', at: `${firstNs - MS}ns`, for: '100ms' }]);
  const upNs = firstNs + 99 * MS;
  const down = lines.filter(({ t }) => t >= firstNs && t < upNs);
  expect(down.filter(({ from }) => from === 'mini')).toEqual([]);
  // Six revolutions begin in 99 ms, at 3,600 rpm.
  expect(down.filter(({ kind }) => kind === 'rps').length).toBeGreaterThanOrEqual(6);
  // Each of the two targets passes within a revolution, and one may have to wait for the next.
  expect(lines.at(-1).t).toBeLessThan(upNs + 35 * MS);
});
