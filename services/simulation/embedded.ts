import { requestCsvRow } from '../observer/request-csv.js';
import type { PlacementResult } from '../observer/result.js';
import { imageParts, saveSectors } from './images.js';
import { IslandRun } from './island-run.js';
import { EVENTS_PER_BATCH, Pacer } from '../../shared/pacer.js';
import type { Run } from './run.js';
import { joinIslands, type Island } from './topology.js';
import { TraceTap } from './trace-tap.js';

export const EMBEDDED: PlacementResult = { transport: 'embedded', processes: 1, crossProcessMessages: 0 };

/**
 * Runs in this process. Islands run one after another, which keeps the event queue short and memory small, unless an output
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

async function runIsland(run: Run, island: Island, pacer: Pacer, onProgress: (share: number) => void): Promise<void> {
  const { topology, builder, trace, requests, engine, inspect } = run;
  const noting = trace !== undefined;
  const islandRun = new IslandRun(topology, island, {
    engine,
    inspect,
    noting,
    observers: builder.options,
    isDeferred: true,
  });
  const { network, installation, observers, endNs } = islandRun;
  try {
    // Tens of thousands of drives take many seconds to build.
    while (!installation.building.next().done) if (pacer.isDue) await pacer.pause();
    const tap = trace && new TraceTap(islandRun, topology.ranks, (entry) => trace.add(entry));
    if (requests) observers.requests$.subscribe((request) => requests.write(requestCsvRow(request)));
    const shareAt = run.onProgress && islandRun.trackProgress();
    for (let ran = EVENTS_PER_BATCH; ran === EVENTS_PER_BATCH;) {
      ran = network.run(endNs, EVENTS_PER_BATCH);
      trace?.output.drain();
      requests?.drain();
      if (!pacer.isDue) continue;
      if (shareAt) onProgress(shareAt(network.nowNs));
      await pacer.pause();
    }
    islandRun.finish();
    tap?.finish();
    builder.addTally(observers.tally(topology.scenario.durationNs));
    builder.addReceipts(network.receipts());
    for (const drive of island.drives) {
      const image = run.images.get(drive.name);
      if (!image) continue;
      for (const part of imageParts(installation, drive)) {
        saveSectors(image, drive, part);
        if (pacer.isDue) await pacer.pause();
      }
      const warning = installation.imageWarning(drive);
      if (warning) run.onWarning?.(warning);
    }
  } finally {
    islandRun.close();
  }
}
