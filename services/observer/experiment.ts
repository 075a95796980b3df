import type { WorkloadSpec } from '../../machines/common/host/workload.js';

/** Overrides worth trying together, each `PATH=VALUE`. */
export interface Experiment {
  readonly set: string;
  readonly alsoSet?: readonly string[];
  readonly why: string;
}

/** One assignment to each of some workloads; nothing if there are none. */
export function tryOn(workloads: readonly WorkloadSpec[], assignment: string, why: string): Experiment[] {
  const [set, ...alsoSet] = workloads.map(({ name }) => `workloads.${name}.${assignment}`);
  return workloads.length > 0 ? [{ set, alsoSet, why }] : [];
}
