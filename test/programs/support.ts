import { join } from 'node:path';
import { createSimulation, loadScenario } from '../../index.js';
import { scratch } from '../support/cli.js';
import { oneDrive } from '../support/simulation.js';

/** Two hosts on one DD-49. */
export const PAIR = {
  hosts: { left: { type: 'cray-iop' }, right: { type: 'cray-iop' } },
  controllers: { dcu0: { type: 'dcu-5', host: 'left' }, dcu1: { type: 'dcu-5', host: 'right' } },
  drives: { disk: { type: 'dd-49', a: 'dcu0', b: 'dcu1' } },
};

/** A program whose default export has these lines, of which the first is line 2. */
export function main(...lines) {
  return ['export default async function (io) {', ...lines, '}', ''].join('\n');
}

/** A folder with `p.ts` and `s.json`, in which every host runs it as the workload `load`. Gives the scenario's path. */
export function saved(program, { load = {}, files = {}, workloads = {}, ...rest } = {}) {
  const scenario = { ...oneDrive(), ...rest };
  scenario.workloads = { load: { host: Object.keys(scenario.hosts), program: 'p.ts', ...load }, ...workloads };
  return join(scratch({ 'p.ts': program, 's.json': scenario, ...files }), 's.json');
}

/** Steps a program synchronously, and gives its result with its notes. */
export function stepped(program, { engine = 'compiled', ...options } = {}) {
  const simulation = createSimulation(loadScenario(saved(program, options)), { engine });
  const notes = [];
  simulation.observations$.subscribe(({ t, actor, fact }) => {
    if (fact.type === 'note') notes.push({ t, host: actor, type: fact.name, value: fact.value });
  });
  simulation.step(options.duration ?? '20s');
  const result = simulation.result();
  simulation.close();
  const messages = result.violations.map(({ kind, message }) => `${kind}: ${message}`);
  return { result, notes, values: notes.map(({ value }) => value), messages };
}
