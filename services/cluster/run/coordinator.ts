import { InputError, MachineryError } from '../../../shared/errors.js';
import type { PlacementResult } from '../../observer/result.js';
import { LIMITS } from '../../scenario/scenario.js';
import type { JobFile } from '../protocol.js';
import { checkPlacement, staffingOf, type Placement, type PlacementOptions, type Staffing } from '../placement.js';
import type { Run } from '../../simulation/run.js';
import type { Topology } from '../../simulation/topology.js';
import { Collector } from './collector.js';
import { planOf, type Plan } from './plan.js';
import type { WorkerPool } from '../coordinator/worker-pool.js';
import { withCluster } from '../coordinator/cluster.js';

/** Actors, streams and faults that take a second or so to build. */
const LARGE = 20_000;
const ACTORS_NAMED = 3;

function staffingFor({ ranks, islands }: Topology, options: PlacementOptions): Staffing {
  const actors = ranks.size;
  if (options.placement !== 'actor')
    return staffingOf(options, actors, options.placement === 'spread' ? actors : islands.length);
  if (actors > LIMITS.processes) {
    throw new InputError(
      `--placement actor would need ${actors} processes, more than the limit of ${LIMITS.processes}; use islands or spread`,
    );
  }
  return staffingOf({ remote: options.remote, workers: actors }, actors);
}

/** Carries a run out on workers, over NATS. */
export function runDistributed(run: Run, options: PlacementOptions): Promise<PlacementResult> {
  checkPlacement(options);
  const { topology, trace, requests, images, signal } = run;
  const { placement = 'islands', nats, natsCreds } = options;
  const leftovers = [trace, requests, ...images.values()].flatMap((output) => output?.temporary ?? []);
  const [staffing, inputs] = [staffingFor(topology, options), topology.scenario.source.files];
  return withCluster({ nats, natsCreds, staffing, inputs, hasQueue: false, leftovers, signal }, ({ team, files }) =>
    coordinate(run, team, placement, files),
  );
}

function actorsAt({ workerOf }: Plan, worker: number): string {
  const actors = [...workerOf].filter(([, at]) => at === worker).map(([actor]) => actor);
  const more = actors.length > ACTORS_NAMED ? ` and ${actors.length - ACTORS_NAMED} more` : '';
  return `${actors.slice(0, ACTORS_NAMED).join(', ') || 'no actor'}${more}`;
}

/** Deals a run to a team on any bus, and gathers what comes back. */
export async function coordinate(
  run: Run,
  team: WorkerPool,
  placement: Placement,
  files: JobFile[],
): Promise<PlacementResult> {
  const { topology, engine, builder } = run;
  const { source, workloads, faults } = topology.scenario;
  const members = [...team.members.values()];
  const size = workloads.reduce((sum, { streams }) => sum + streams.length, topology.ranks.size + faults.length);
  members.forEach(({ channel }, worker) =>
    channel.send({
      type: 'run',
      name: source.name,
      document: source.document,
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
  const collector = new Collector(run, plan);
  let ready = 0;
  team.onLoss = (member, why) => {
    throw new MachineryError(`Lost ${member.name}, which ran ${actorsAt(plan, members.indexOf(member))}: ${why}`);
  };
  team.onReport = (member, report) => {
    if (report.type === 'ready' && ++ready === members.length)
      for (const { channel } of members) channel.send({ type: 'start' });
    collector.take(members.indexOf(member), report);
    members.forEach(({ channel }, worker) => channel.hold(collector.isAhead(worker)));
  };
  try {
    await team.bell.until(() => collector.isDone);
    return collector.finish();
  } finally {
    collector.close();
  }
}
