import type { Io } from '../../../shared/sim/actor.js';
import type { HostSpec } from '../spec.js';

export const CPU_RESOURCE = 'cpu';

/** A host's processor, which serves interrupts one at a time, in the order that they were raised. */
export class Cpu {
  /** From an interrupt to its driver's answer, on an idle processor. */
  readonly shortestInterruptNs: number;
  /** Likewise, behind an interrupt from each of the host's other paths. */
  readonly longestInterruptNs: number;
  private readonly latencyNs: number;
  private readonly costNs: number;
  private freeNs = 0;

  constructor({ interruptLatencyNs, interruptCostNs }: HostSpec, paths: number) {
    this.latencyNs = interruptLatencyNs;
    this.costNs = interruptCostNs;
    this.shortestInterruptNs = interruptLatencyNs + interruptCostNs;
    this.longestInterruptNs = interruptLatencyNs + Math.max(paths, 1) * interruptCostNs;
  }

  /** Books the processor for an interrupt that is raised now, and gives the time until its driver answers. */
  takeInterrupt(io: Pick<Io, 'nowNs' | 'observe'>): number {
    const { latencyNs, costNs } = this;
    if (costNs === 0) return latencyNs;
    const waitNs = Math.max(this.freeNs - io.nowNs - latencyNs, 0);
    const endsInNs = latencyNs + waitNs + costNs;
    this.freeNs = io.nowNs + endsInNs;
    io.observe({ type: 'resource', name: CPU_RESOURCE, waitNs, busyNs: costNs, endsInNs });
    return endsInNs;
  }
}
