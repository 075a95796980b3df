import type { Result } from '../../observer/result.js';
import { ResultBuilder } from '../../observer/tally.js';
import { EMBEDDED } from '../../simulation/embedded.js';
import type { LiveSimulation } from '../../simulation/simulation.js';
import type { WorkloadRow } from '../protocol.js';

const WORKLOADS_SHOWN = 50;
const EVERY_MS = 250;
/** However large the scenario, its figures take no more than a tenth of the time. */
const REST_FACTOR = 10;

/** Each workload's result so far. */
export class WorkloadFigures {
  private latest = { rows: [] as readonly WorkloadRow[], atNs: -1, isMidInstant: false, staleMs: 0 };

  constructor(private readonly simulation: LiveSimulation) {}

  /** While time moves they may be a moment old. */
  rows(isStill: boolean, isMidInstant: boolean): readonly WorkloadRow[] {
    const { latest, simulation } = this;
    const startMs = performance.now();
    const hasMoved = latest.atNs !== simulation.now || latest.isMidInstant !== isMidInstant;
    if (!hasMoved || (!isStill && startMs < latest.staleMs)) return latest.rows;
    const { workloads } = isMidInstant ? this.resultBeforeInstant() : simulation.result();
    const rows = Object.entries(workloads)
      .slice(0, WORKLOADS_SHOWN)
      .map(([name, { requests, failed, mbitPerSecond, latencyMs, oldestUnfinishedMs, busyRejections }]) => {
        const meanLatencyMs = latencyMs.mean;
        return { name, requests, failed, mbitPerSecond, meanLatencyMs, oldestUnfinishedMs, busyRejections };
      });
    const restMs = Math.max(EVERY_MS, REST_FACTOR * (performance.now() - startMs));
    this.latest = { rows, atNs: simulation.now, isMidInstant, staleMs: startMs + restMs };
    return rows;
  }

  /** The whole result would hand the observers half an instant, out of order. */
  private resultBeforeInstant(): Result {
    const { scenario, run, now } = this.simulation;
    const builder = new ResultBuilder(scenario, { intervalNs: null });
    builder.addTally(run.observers.tally(null));
    return builder.result(EMBEDDED, 0, now);
  }
}
