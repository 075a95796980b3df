import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { createSimulation, loadScenario, parseScenario, simulate } from '../../index.js';
import { packagePath } from '../../shared/package.js';

export const ENGINES = ['compiled', 'xstate'] as const;

/** Runs a scenario given as text or an object. */
export function run(scenario, options = {}) {
  return simulate(parseScenario(scenario), options);
}

export function example(name, options = {}) {
  return loadScenario(packagePath('examples', name), options);
}

/** The part of a result that may not depend on engine or placement. */
export function deterministic({ wallMs: _wallMs, placement: _placement, ...result }) {
  return result;
}

/** A console on a scenario. `send` takes one line or several, fails on a refusal, and gives the last reply. */
export function openConsole(scenario, options = {}) {
  const simulation = createSimulation(scenario.source ? scenario : parseScenario(scenario), options);
  const send = (script) => {
    let reply;
    for (const line of script.split('\n').filter((text) => text.split('#')[0].trim())) {
      reply = simulation.command(line);
      if (!reply.ok) throw new Error(`${line.trim()}: ${reply.error}`);
    }
    return reply;
  };
  return { simulation, send };
}

/** Runs a console script from examples/ on both engines: every line must be taken, and the digests agree. */
export function runExampleScript(scenarioName, scriptName) {
  const script = readFileSync(packagePath('examples', scriptName), 'utf8');
  expect(script).toMatch(/^expect /m);
  const [compiled, xstate] = ENGINES.map((engine) => {
    const { simulation, send } = openConsole(example(scenarioName), { engine });
    send(script);
    return simulation.result().digest;
  });
  expect(compiled).toBe(xstate);
}

/** A scenario of one IOP, one DCU-5 and one DD-49, with a workload named `load` if its keys are given. */
export function oneDrive(workload = undefined, { drive = {}, ...rest } = {}) {
  return {
    hosts: { iop: { type: 'cray-iop' } },
    controllers: { dcu: { type: 'dcu-5', host: 'iop' } },
    drives: { disk: { type: 'dd-49', a: 'dcu/0', ...drive } },
    ...(workload && { workloads: { load: { host: 'iop', ...workload } } }),
    ...rest,
  };
}
