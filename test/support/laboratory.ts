import { createSimulation, parseScenario } from '../../index.js';

export const MS = 1e6;
export const SECOND = 1e9;
export const REVOLUTION_MS = 60_000 / 3600;

/** Two IOPs, `east` on port a and `west` on port b of DD-49s: `disk`, or `disk0` and so on. */
export function twoHosts(workloads, { drive = {}, ...rest } = {}) {
  return {
    hosts: { east: { type: 'cray-iop' }, west: { type: 'cray-iop' } },
    controllers: { dcuA: { type: 'dcu-5', host: 'east' }, dcuB: { type: 'dcu-5', host: 'west' } },
    drives: { disk: { type: 'dd-49', a: 'dcuA', b: 'dcuB', ...drive } },
    workloads,
    ...rest,
  };
}

/** One IOP that reaches both ports, with a workload named `load`. */
export function twoPaths(workload, options = {}) {
  return {
    ...twoHosts({ load: { host: 'iop', ...workload } }, options),
    hosts: { iop: { type: 'cray-iop' } },
    controllers: { dcuA: { type: 'dcu-5', host: 'iop' }, dcuB: { type: 'dcu-5', host: 'iop' } },
  };
}

/** Runs a scenario for a time. `requests` are the ended ones, and `facts(type)` what was observed, each with its `t`. */
export function watch(scenario, duration = scenario.duration ?? '1h', options = {}) {
  const simulation = createSimulation(parseScenario(scenario, options));
  const seen = [];
  simulation.observations$.subscribe(({ t, actor, request, fact }) => seen.push({ t, actor, request, ...fact }));
  simulation.step(duration);
  const result = simulation.result();
  simulation.close();
  const facts = (type) => seen.filter((fact) => fact.type === type);
  return { result, facts, requests: facts('request') };
}

export function kindsOf({ violations }) {
  return [...new Set(violations.map(({ kind }) => kind))].sort();
}

export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
