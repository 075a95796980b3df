import type { WorkloadSpec } from '../../machines/common/host/workload.js';

/** Overrides worth trying together, each `PATH=VALUE`. */
export interface Experiment {
  readonly set: string;
  readonly alsoSet?: readonly string[];
  readonly why: string;
}

/** Each assignment to each workload, as one experiment; nothing if there are none. */
export function together(
  workloads: readonly WorkloadSpec[],
  assignments: readonly string[],
  why: string,
): Experiment[] {
  const [set, ...alsoSet] = assignments.flatMap((each) => workloads.map(({ name }) => `workloads.${name}.${each}`));
  return set === undefined ? [] : [{ set, alsoSet, why }];
}

export function tryOn(workloads: readonly WorkloadSpec[], assignment: string, why: string): Experiment[] {
  return together(workloads, [assignment], why);
}
