import { statSync } from 'node:fs';
import type { Access } from '../../../shared/bus/access.js';
import { Cancellation } from '../../../shared/bus/cancellation.js';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import { fileHash } from '../../../shared/file-hash.js';
import { bundleHash, bundleText } from '../../../shared/program/bundle.js';
import type { JobInputs } from '../jobs.js';
import type { JobFile } from '../protocol.js';
import type { PlacementOptions, WorkerCounts } from '../placement.js';
import { LocalProcesses } from './local-processes.js';
import { Supervisor } from './supervisor.js';
import { WorkerPool } from './worker-pool.js';

export interface ClusterOptions extends PlacementOptions {
  readonly workerCounts: WorkerCounts;
  readonly inputs: JobInputs;
  readonly hasQueue: boolean;
  /** Files to remove if the coordinator is killed. */
  readonly temporaryPaths: readonly string[];
  readonly signal: AbortSignal | undefined;
  /** The server to use when restarting after a lost node. Workers may be lost too, so one is then enough to start. */
  readonly rejoin?: Access;
  /** For work that can outlast a worker: it is told of each that is lost. */
  readonly warn?: (message: string) => void;
}

/** What a run or sweep has to work with, once its workers have joined and can get its files. */
export interface Cluster {
  readonly bus: NatsBus;
  readonly pool: WorkerPool;
  readonly files: JobFile[];
  readonly isAfterLoss: boolean;
}

/** Sets up a server, workers and files around `work`, and leaves none of them behind, however it ends. */
export async function withCluster<T>(options: ClusterOptions, work: (cluster: Cluster) => Promise<T>): Promise<T> {
  const { workerCounts, hasQueue, temporaryPaths, warn } = options;
  const inputs = { files: options.inputs.files, programs: options.inputs.programs };
  const processes = new LocalProcesses(options, hasQueue, temporaryPaths);
  const cancellation = new Cancellation(options.signal);
  const sharesFiles = workerCounts.remote > 0 && inputs.files.length + inputs.programs.length > 0;
  const keepsStreams = options.nats !== undefined && (sharesFiles || hasQueue);
  const isAfterLoss = options.rejoin !== undefined;
  let tidying: Promise<void> | undefined;
  let [bus, pool]: [NatsBus?, WorkerPool?] = [];
  try {
    const children = Array.from({ length: workerCounts.local }, () => processes.startChild());
    // With no worker here, one is started only to tidy up after us.
    if (children.length === 0 && temporaryPaths.length > 0) processes.startChild();
    const files: JobFile[] = [];
    for (const [written, path] of inputs.files)
      files.push({
        written,
        bytes: statSync(path).size,
        hash: sharesFiles ? await cancellation.race(fileHash(path)) : null,
      });
    for (const [written, bundle] of inputs.programs)
      files.push({ written, bytes: Buffer.byteLength(bundleText(bundle)), hash: bundleHash(bundle), isProgram: true });
    const connecting = processes.access(cancellation.signal).then((access) => NatsBus.connect(access, 'coordinator'));
    bus = await cancellation.race(connecting).catch((error: unknown) => {
      connecting.then((late) => late.close()).catch(() => undefined);
      throw error;
    });
    cancellation.follow(bus.lost);
    pool = new WorkerPool(bus, cancellation);
    await cancellation.race(bus.flush());
    new Supervisor({ bus, pool, processes, inputs, warn }).add(children);
    if (keepsStreams) tidying = (await import('../streams.js')).removeAbandonedStreams(bus.access);
    await pool.waitForWorkers(workerCounts.remote, options.rejoin && (workerCounts.local > 0 ? 0 : 1));
    // Only now are there workers to remove the streams, should this process be killed.
    if (sharesFiles) {
      const { putFiles } = await import('../file-store.js');
      const contents = [
        ...inputs.files.map(([, path]) => path),
        ...inputs.programs.map(([, bundle]) => Buffer.from(bundleText(bundle))),
      ];
      const sources = new Map(files.map(({ hash }, index) => [hash as string, contents[index]]));
      await cancellation.race(putFiles(bus, pool.runId, sources, { signal: cancellation.signal, isAfterLoss }));
    }
    return await work({ bus, pool, files, isAfterLoss });
  } catch (error) {
    // A request that fails because the server has gone is not the cause.
    throw cancellation.signal.aborted ? cancellation.signal.reason : error;
  } finally {
    cancellation.stop();
    const streams = keepsStreams ? await import('../streams.js') : undefined;
    if (bus && pool) await streams?.removeStreams(bus, pool.runId);
    pool?.close();
    await bus?.close();
    await processes.close();
    if (bus?.lost.aborted && pool) await streams?.removeStreamsAfterLoss(bus.access, pool.runId);
    await tidying;
  }
}
