import type { FaultSpec } from '../../machines/common/spec.js';
import type { PortName } from '../../shared/sim/facts.js';
import { formatDuration, MS } from '../../shared/sim/time.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Result } from './result.js';
import type { Wait } from './waits.js';

/** A fault that lasted long enough to account for a workload's longest wait. */
export interface BlockingFault {
  /** The drive could not hear the waiter; the holder could not let go; or the waiter's own host was not running. */
  readonly kind: 'unreachable' | 'holder-stuck' | 'waiter-down';
  /** As `iop0 was paused from 2 s to 4 s`. */
  readonly words: string;
}

const HOST_STATES: Readonly<Record<string, string>> = {
  'host-crash': 'down after a crash',
  'host-pause': 'paused',
  'power-loss': 'without power',
};

/** A request that fails at its first refusal shows no wait, so a fault must then last for this share of the run. */
const FAILING_SHARE = 0.2;

export function longestWaitNs({ workloads, virtualNs }: Result, { workload }: Wait): number {
  const { latencyMs, oldestUnfinishedMs, failed } = workloads[workload.name];
  const failedNs = workload.onBusy === 'fail' ? FAILING_SHARE * virtualNs : Math.min(workload.giveUpAfterNs, virtualNs);
  return Math.max((latencyMs.max ?? 0) * MS, oldestUnfinishedMs * MS, failed > 0 ? failedNs : 0);
}

function effectOn(
  { drive, port, holder, host }: Wait,
  { type, target, options }: FaultSpec,
): BlockingFault | undefined {
  if ((target === host || target === holder) && type in HOST_STATES)
    return { kind: target === host ? 'waiter-down' : 'holder-stuck', words: `${target} was ${HOST_STATES[type]}` };
  if (target !== drive.name) return undefined;
  if (type === 'power-loss') return { kind: 'unreachable', words: `${drive.name} was without power` };
  if (type !== 'cable-cut') return undefined;
  const cut = (options as { port: PortName }).port;
  return cut === port
    ? { kind: 'unreachable', words: `its own cable, to port ${cut}, was cut` }
    : { kind: 'holder-stuck', words: `the cable to port ${cut} was cut` };
}

/** The longest fault behind a wait, if there was one. One that shut the waiter out comes first. */
export function blockingFaultOf({ faults }: Scenario, result: Result, wait: Wait): BlockingFault | undefined {
  const [endNs, waitNs] = [result.virtualNs, longestWaitNs(result, wait)];
  const candidates = faults.flatMap((fault) => {
    const [effect, untilNs] = [effectOn(wait, fault), fault.atNs + (fault.forNs ?? Infinity)];
    const lengthNs = Math.min(untilNs, endNs) - fault.atNs;
    if (effect === undefined || lengthNs < waitNs / 2) return [];
    const when = `from ${formatDuration(fault.atNs)} ${untilNs < endNs ? `to ${formatDuration(untilNs)}` : 'on'}`;
    return [{ kind: effect.kind, words: `${effect.words} ${when}`, lengthNs }];
  });
  candidates.sort((a, b) => b.lengthNs - a.lengthNs);
  return candidates.find(({ kind }) => kind === 'unreachable') ?? candidates[0];
}
