import { statSync } from 'node:fs';
import { Cancellation } from '../../../shared/bus/cancellation.js';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import { fileHash } from '../../../shared/file-hash.js';
import type { ScenarioSource } from '../../scenario/scenario.js';
import type { JobFile } from '../protocol.js';
import type { PlacementOptions, Staffing } from '../placement.js';
import { LocalProcesses } from './local-processes.js';
import { Supervisor } from './supervisor.js';
import { WorkerPool } from './worker-pool.js';

export interface ClusterOptions extends PlacementOptions {
  readonly staffing: Staffing;
  readonly inputs: ScenarioSource['files'];
  readonly hasQueue: boolean;
  /** Files to remove if the coordinator is killed. */
  readonly leftovers: readonly string[];
  readonly signal: AbortSignal | undefined;
  /** For work that can outlast a worker: it is told of each that is lost. */
  readonly warn?: (message: string) => void;
}

/** What a run or sweep has to work with, once its workers have joined and can get its files. */
export interface Cluster {
  readonly bus: NatsBus;
  readonly team: WorkerPool;
  readonly files: JobFile[];
}

/** Sets up a server, workers and files around `work`, and leaves none of them behind, however it ends. */
export async function withCluster<T>(options: ClusterOptions, work: (venture: Cluster) => Promise<T>): Promise<T> {
  const { staffing, inputs, hasQueue, leftovers, warn } = options;
  const household = new LocalProcesses(options, hasQueue, leftovers);
  const halt = new Cancellation(options.signal);
  const sharesFiles = staffing.remote > 0 && inputs.length > 0;
  let [bus, team]: [NatsBus?, WorkerPool?] = [];
  try {
    const children = Array.from({ length: staffing.local }, () => household.startChild());
    // With no worker here, one is started only to tidy up after us.
    if (children.length === 0 && leftovers.length > 0) household.startChild();
    const files: JobFile[] = [];
    for (const [written, path] of inputs)
      files.push({ written, bytes: statSync(path).size, hash: sharesFiles ? await halt.race(fileHash(path)) : null });
    const connecting = household.access(halt.signal).then((access) => NatsBus.connect(access, 'coordinator'));
    bus = await halt.race(connecting).catch((error: unknown) => {
      connecting.then((late) => late.close()).catch(() => undefined);
      throw error;
    });
    halt.follow(bus.lost);
    team = new WorkerPool(bus, halt);
    await halt.race(bus.flush());
    new Supervisor({ bus, team, household, inputs, warn }).enlist(children);
    await team.assemble(staffing.remote);
    // Only now are there workers to remove the streams, should this process be killed.
    if (sharesFiles) {
      const { putFiles } = await import('../file-store.js');
      const sources = new Map(files.map(({ hash }, index) => [hash as string, inputs[index][1]]));
      await halt.race(putFiles(bus, team.runId, sources, halt.signal));
    }
    return await work({ bus, team, files });
  } catch (error) {
    // A request that fails because the server has gone is not the cause.
    throw halt.signal.aborted ? halt.signal.reason : error;
  } finally {
    halt.stop();
    if (bus && team && options.nats !== undefined && (sharesFiles || hasQueue))
      await (await import('../file-store.js')).removeStreams(bus, team.runId);
    team?.close();
    await bus?.close();
    await household.close();
  }
}
