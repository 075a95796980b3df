import { InputError, MachineryError } from '../../../shared/errors.js';
import type { PlacementResult } from '../../observer/result.js';
import { LIMITS, type Scenario } from '../../scenario/scenario.js';
import type { JobFile } from '../protocol.js';
import {
  checkPlacement,
  workerCountsOf,
  type Placement,
  type PlacementOptions,
  type WorkerCounts,
} from '../placement.js';
import { openPack } from '../../simulation/packs.js';
import type { Run } from '../../simulation/run.js';
import type { Topology } from '../../simulation/topology.js';
import { Collector } from './collector.js';
import { planOf, type Plan } from './plan.js';
import type { WorkerPool } from '../coordinator/worker-pool.js';
import { withCluster } from '../coordinator/cluster.js';

/** Actors, streams and faults that take a second or so to build. */
const LARGE = 20_000;
const ACTORS_NAMED = 3;

function workerCountsFor({ ranks, islands }: Topology, options: PlacementOptions): WorkerCounts {
  const actors = ranks.size;
  if (options.placement !== 'actor')
    return workerCountsOf(options, actors, options.placement === 'spread' ? actors : islands.length);
  if (actors > LIMITS.processes) {
    throw new InputError(
      `--placement actor would need ${actors} processes, more than the limit of ${LIMITS.processes}; use islands or spread`,
    );
  }
  return workerCountsOf({ remote: options.remote, workers: actors }, actors);
}

/** A worker writes a pack in place, so it must be one of our own. It is given only files that exist. */
function packsFor({ drives, source }: Scenario, { remote }: WorkerCounts): [written: string, absolute: string][] {
  const entries = (source.document as { drives?: Record<string, { pack?: string }> }).drives;
  return drives.flatMap((drive) => {
    const { name, entry, pack } = drive;
    if (!pack) return [];
    if (remote > 0)
      throw new InputError(`drives.${name}.pack cannot be used with --remote, whose workers have only copies of files`);
    openPack(drive)?.close();
    return [...new Set([entries?.[entry]?.pack ?? pack, pack])].map((written): [string, string] => [written, pack]);
  });
}

/** Carries a run out on workers, over NATS. */
export function runDistributed(run: Run, options: PlacementOptions): Promise<PlacementResult> {
  checkPlacement(options);
  const { topology, trace, requests, images, signal } = run;
  const { placement = 'islands', nats, natsCreds } = options;
  const temporaryPaths = [trace?.output, requests, ...images.values()].flatMap((output) => output?.temporary ?? []);
  const workerCounts = workerCountsFor(topology, options);
  const { files, programs } = topology.scenario.source;
  const inputs = { files: [...files, ...packsFor(topology.scenario, workerCounts)], programs };
  return withCluster({ nats, natsCreds, workerCounts, inputs, hasQueue: false, temporaryPaths, signal }, (cluster) =>
    coordinate(run, cluster.pool, placement, cluster.files),
  );
}

function actorsAt({ workerOf }: Plan, worker: number): string {
  const actors = [...workerOf].filter(([, at]) => at === worker).map(([actor]) => actor);
  const more = actors.length > ACTORS_NAMED ? ` and ${actors.length - ACTORS_NAMED} more` : '';
  return `${actors.slice(0, ACTORS_NAMED).join(', ') || 'no actor'}${more}`;
}

/** Divides a run among a pool on any bus, and gathers what comes back. */
export async function coordinate(
  run: Run,
  pool: WorkerPool,
  placement: Placement,
  files: JobFile[],
): Promise<PlacementResult> {
  const { topology, engine, builder } = run;
  const { source, workloads, faults } = topology.scenario;
  const members = [...pool.members.values()];
  const size = workloads.reduce((sum, { streams }) => sum + streams.length, topology.ranks.size + faults.length);
  members.forEach(({ stream }, worker) =>
    stream.send({
      type: 'run',
      name: source.name,
      document: source.document,
      changes: source.changes,
      engine,
      files,
      isLarge: size > LARGE,
      placement,
      workers: members.length,
      worker,
      observerOptions: { ...builder.options },
      trace: run.trace !== undefined,
      requests: run.requests !== undefined,
    }),
  );
  const plan = planOf(topology, placement, members.length);
  const collector = new Collector(run, plan, pool);
  const ready = { connect: 0, run: 0 };
  pool.onLoss = (member, why) => {
    throw new MachineryError(`Lost ${member.name}, which ran ${actorsAt(plan, members.indexOf(member))}: ${why}`);
  };
  pool.onReport = (member, report) => {
    if (report.type === 'ready' && ++ready[report.step] === members.length)
      for (const { stream } of members) stream.send({ type: 'start' });
    collector.take(members.indexOf(member), report);
    members.forEach(({ stream }, worker) => stream.hold(collector.isAhead(worker)));
  };
  try {
    await pool.changed.until(() => collector.isDone);
    return collector.finish();
  } finally {
    collector.close();
  }
}
