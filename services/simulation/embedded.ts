import { expectedRequests } from '../../machines/common/host/workload.js';
import { traceLineOf } from '../../shared/bus/link.js';
import { InputError } from '../../shared/errors.js';
import { ObservationHub } from '../../shared/sim/observations.js';
import { MAX_TIME_NS } from '../../shared/sim/time.js';
import { Observers } from '../observer/observers.js';
import { requestCsvRow } from '../observer/request-csv.js';
import type { PlacementResult } from '../observer/result.js';
import { saveSectors } from './images.js';
import { Installation } from './installation.js';
import { EVENTS_PER_BATCH, Pacer } from '../../shared/pacer.js';
import type { Run } from './run.js';
import { joinIslands, type Island } from './topology.js';

export const EMBEDDED: PlacementResult = { transport: 'embedded', processes: 1, crossProcessMessages: 0 };

/**
 * Runs in this process. Islands run one after another, which keeps the agenda short and memory small, unless an output
 * needs them all in one order of time.
 */
export async function runEmbedded(run: Run): Promise<PlacementResult> {
  const { islands } = run.topology;
  const parts = run.trace || run.requests ? [joinIslands(islands)] : islands;
  const pacer = new Pacer(run.signal);
  for (const [index, island] of parts.entries()) {
    await runIsland(run, island, pacer, (share) => run.onProgress?.((index + share) / parts.length));
  }
  return EMBEDDED;
}

/** Refuses a run without a duration that still has work to do when virtual time runs out. */
export function refuseOverrun(durationNs: number | null, nextTimeNs: number): void {
  if (durationNs !== null || nextTimeNs === Infinity) return;
  throw new InputError(
    'The workloads had not ended at the limit of 100 days of virtual time; give the scenario a duration',
  );
}

async function runIsland(run: Run, island: Island, pacer: Pacer, onProgress: (share: number) => void): Promise<void> {
  const { topology, builder, trace, requests, engine, inspect } = run;
  const { scenario } = topology;
  const hub = new ObservationHub();
  const observers = new Observers(hub, scenario, island, builder.options);
  const installation = new Installation(topology, island, { hub, engine, inspect, noting: trace !== undefined });
  const { network } = installation;
  try {
    if (trace) network.deliveries$.subscribe((delivery) => trace.write(`${JSON.stringify(traceLineOf(delivery))}\n`));
    if (requests) observers.requests$.subscribe((request) => requests.write(requestCsvRow(request)));
    let [expected, ended] = [0, 0];
    if (scenario.durationNs === null) {
      for (const { name } of island.hosts)
        for (const { workload } of topology.streams.get(name) ?? []) expected += expectedRequests(workload);
      if (run.onProgress) observers.requests$.subscribe(() => ended++);
    }
    for (let ran = EVENTS_PER_BATCH; ran === EVENTS_PER_BATCH;) {
      ran = network.run(scenario.durationNs ?? MAX_TIME_NS, EVENTS_PER_BATCH);
      trace?.drain();
      requests?.drain();
      if (!pacer.isDue) continue;
      onProgress(
        scenario.durationNs === null
          ? Math.min(ended / (expected || Infinity), 1)
          : network.nowNs / scenario.durationNs,
      );
      await pacer.pause();
    }
    refuseOverrun(scenario.durationNs, network.nextTimeNs());
    network.flush();
    builder.addTally(observers.tally(scenario.durationNs));
    builder.addReceipts(network.receipts());
    for (const drive of island.drives) {
      const image = run.images.get(drive.name);
      if (image) saveSectors(image, drive, installation.userSectors(drive));
    }
  } finally {
    installation.close();
    observers.close();
  }
}
