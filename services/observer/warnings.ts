import { formatDuration, MS } from '../../shared/sim/time.js';
import { counted } from '../../shared/text/numbers.js';
import type { WorkloadResult } from './result.js';

export type WarningKind = 'overload' | 'few-samples' | 'stuck';

/** A reason not to trust one of a workload's figures. */
export interface Warning {
  readonly kind: WarningKind;
  readonly workload: string;
  readonly message: string;
}

/** With fewer requests than this, a percentile is only the slowest of them. */
const LEAST_REQUESTS = { p50: 2, p95: 20, p99: 100 };

export function fewSamples(workload: string, { requests }: WorkloadResult): Warning[] {
  const unsure = Object.entries(LEAST_REQUESTS).filter(([, least]) => requests < least);
  if (requests === 0 || unsure.length === 0) return [];
  const percentiles = unsure.map(([name]) => name).join(' or ');
  const message =
    `${workload} ended ${counted(requests, 'request')} well, too few for a ${percentiles}: ` +
    `with fewer than ${LEAST_REQUESTS.p99}, the p99 is only the slowest. Run it for longer.`;
  return [{ kind: 'few-samples', workload, message }];
}

export function overload(workload: string, { unfinished, oldestUnfinishedMs }: WorkloadResult): Warning {
  const evidence =
    unfinished > 0
      ? `its backlog was still growing at the end, with ${counted(unfinished, 'request')} unfinished, the oldest for ` +
        formatDuration(oldestUnfinishedMs * MS)
      : 'its backlog grew for as long as requests arrived';
  const message = `${workload} is overloaded: ${evidence}. Its latency depends on the run's length.`;
  return { kind: 'overload', workload, message };
}
