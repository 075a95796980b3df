import { Lockstep } from '../../../shared/bus/lockstep.js';
import type { Ordered } from '../../../shared/bus/merge.js';
import { MachineryError } from '../../../shared/errors.js';
import type { Network } from '../../../shared/sim/network.js';
import { MAX_TIME_NS } from '../../../shared/sim/time.js';
import type { ObserverOptions } from '../../observer/observers.js';
import { requestCsvRow } from '../../observer/request-csv.js';
import { TraceTap } from '../../simulation/trace-tap.js';
import { planOf, type Plan } from './plan.js';
import { imageParts } from '../../simulation/images.js';
import type { Installation } from '../../simulation/installation.js';
import { IslandRun } from '../../simulation/island-run.js';
import { EVENTS_PER_BATCH, Pacer } from '../../../shared/pacer.js';
import { actorsOf, joinIslands, Topology, type Island } from '../../simulation/topology.js';
import { withChanges } from '../../scenario/changes.js';
import { parseScenario, requireEnd } from '../../scenario/parse.js';
import type { InputAccess } from '../jobs.js';
import type { Lines, RunAssignment } from '../protocol.js';
import type { Session } from '../session/session.js';

const REPORT_EVERY_MS = 200;
const CHARS_PER_REPORT = 1 << 17;

/** One worker's part of a run. */
export class Partition {
  private readonly topology: Topology;
  private readonly plan: Plan;
  private readonly pacer: Pacer;
  private lines: Lines = { trace: [], requests: [], observations: [] };
  private chars = 0;
  private reportAtMs = 0;

  /** Checks the scenario again. */
  constructor(
    private readonly session: Session,
    private readonly job: RunAssignment,
    inputs: InputAccess,
  ) {
    if (job.worker >= job.workers) throw new MachineryError(`there is no worker ${job.worker} among ${job.workers}`);
    const scenario = withChanges(parseScenario(job.document, { name: job.name, ...inputs }), job.changes);
    requireEnd(scenario);
    this.topology = new Topology(scenario);
    this.plan = planOf(this.topology, job.placement, job.workers);
    this.pacer = new Pacer(session.cancellation.signal);
  }

  async run(): Promise<void> {
    const { session, job, plan } = this;
    const { workers: group, islands } = plan.groups[job.worker];
    const { durationNs } = this.topology.scenario;
    // Islands run one after another, as in one process, unless their lines must come in one order of time.
    const parts = islands.length > 1 && (plan.isCut || job.trace || job.requests) ? [joinIslands(islands)] : islands;
    const lockstep =
      group.length > 1
        ? new Lockstep(session.bus, session.cancellation, {
            runId: session.runId,
            self: job.worker,
            group,
            links: parts[0].links,
            workerOf: plan.workerOf,
            endNs: durationNs ?? MAX_TIME_NS,
            keepsLate: durationNs === null,
          })
        : undefined;
    try {
      // Peers' timeouts start only when all have read the scenario, and none may publish before all have subscribed.
      for (const step of ['connect', 'run'] as const) {
        await session.report({ type: 'ready', step });
        if (lockstep) await session.nextOrder();
        if (step === 'connect') await lockstep?.connect();
      }
      for (const [index, part] of parts.entries())
        await this.runPart(part, lockstep, (fraction) => (index + fraction) / parts.length);
    } finally {
      lockstep?.close();
    }
    const { rounds = 0, crossings = 0, waitMs = 0 } = lockstep ?? {};
    await session.report({ type: 'done', costs: { rounds, crossings, waitMs: waitMs + session.waitMs } });
  }

  private async runPart(
    part: Island,
    lockstep: Lockstep | undefined,
    scale: (fraction: number) => number,
  ): Promise<void> {
    const { session, job, plan, topology } = this;
    const { scenario } = topology;
    const actors = actorsOf(part).filter((actor) => plan.workerOf.get(actor) === job.worker);
    const islandRun = new IslandRun(topology, part, {
      engine: job.engine,
      isDeferred: true,
      actors,
      // Notes also let those who watch the server see the arms and reservations.
      noting: job.trace || lockstep !== undefined,
      cross: lockstep?.cross,
      observers: plan.isCut ? undefined : (job.observerOptions as unknown as ObserverOptions),
    });
    const { hub, observers, installation, network } = islandRun;
    try {
      while (!installation.building.next().done) if (this.pacer.isDue) await this.pacer.pause();
      if (plan.isCut) hub.all$.subscribe((o) => this.add('observations', [o.t, o.rank, 0, JSON.stringify(o)]));
      if (job.requests) observers?.requests$.subscribe((r) => this.add('requests', [r.t, r.rank, 0, requestCsvRow(r)]));
      const fractionAt = islandRun.trackProgress();
      const tap = job.trace ? new TraceTap(islandRun, topology.ranks, (entry) => this.add('trace', entry)) : undefined;
      const afterEvents = (doneNs: number): Promise<void> | undefined => {
        network.flush();
        const isDue = this.chars >= CHARS_PER_REPORT || performance.now() >= this.reportAtMs;
        return isDue ? this.report(doneNs, scale(fractionAt(doneNs))) : undefined;
      };
      await (lockstep ? lockstep.run(network, afterEvents) : this.runAlone(network, afterEvents));
      islandRun.finish();
      tap?.finish();
      const tally = observers?.tally(scenario.durationNs) ?? null;
      if (this.chars > 0) await this.report(MAX_TIME_NS, scale(1));
      await session.report({ type: 'islands', tally, receipts: network.receipts() });
      await this.sendImages(part, installation);
    } finally {
      islandRun.close();
    }
  }

  private async runAlone(network: Network, afterEvents: (doneNs: number) => Promise<void> | undefined): Promise<void> {
    const endNs = this.topology.scenario.durationNs ?? MAX_TIME_NS;
    for (let ran = EVENTS_PER_BATCH; ran === EVENTS_PER_BATCH;) {
      ran = network.run(endNs, EVENTS_PER_BATCH);
      // Observations can be put in order only for a whole instant.
      network.run(network.nowNs + 1);
      await afterEvents(network.nowNs + 1);
      if (this.pacer.isDue) await this.pacer.pause();
    }
  }

  private add(kind: keyof Lines, line: Ordered): void {
    this.lines[kind].push(line);
    this.chars += line[3].length;
  }

  private report(doneNs: number, fraction: number): Promise<void> {
    const { lines } = this;
    this.lines = { trace: [], requests: [], observations: [] };
    this.chars = 0;
    this.reportAtMs = performance.now() + REPORT_EVERY_MS;
    return this.session.report({ type: 'progress', doneNs, fraction, lines });
  }

  private async sendImages({ drives }: Island, installation: Installation): Promise<void> {
    for (const drive of drives.filter(({ name, saveImage }) => saveImage !== null && installation.drives.has(name))) {
      let isFirst = true;
      for (const sectors of imageParts(installation, drive)) {
        if (isFirst || sectors.length > 0) await this.session.report({ type: 'sectors', drive: drive.name, sectors });
        isFirst = false;
        if (this.pacer.isDue) await this.pacer.pause();
      }
      const message = installation.imageWarning(drive);
      if (message) await this.session.report({ type: 'warning', message });
    }
  }
}
