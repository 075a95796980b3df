import { revolutionNs } from '../../../shared/disk/rotation.js';
import type { Assembly, Mailbox } from '../../../shared/sim/actor.js';
import { seededRandom } from '../../../shared/sim/random.js';
import type { HostHardware } from '../family.js';
import type { FaultEvent, HostSpec, Path } from '../spec.js';
import { shareOf, type Backlog } from './backlog.js';
import type { DriverReport } from './driver.js';
import { pathRecoveryMachine } from './path-recovery.js';
import type { Serials, Target } from './piece.js';
import { powerMachine } from './power.js';
import type { QueueEvent } from './queue-setup.js';
import { queueMachine } from './queue.js';
import { replayOf } from './replay.js';
import type { ControllerLoad, Route } from './route.js';
import type { StreamEvent } from './stream-setup.js';
import { streamMachine } from './stream.js';
import { isDualPorted, reservePolicyOn, type StreamSpec, type WorkloadSpec } from './workload.js';

export interface HostSoftware {
  readonly spec: HostSpec;
  readonly seed: number;
  /** This host's place among all hosts, and how many there are. */
  readonly hostIndex: number;
  readonly hostCount: number;
  readonly paths: readonly Path[];
  readonly streams: readonly { readonly workload: WorkloadSpec; readonly stream: StreamSpec }[];
  readonly backlog: Backlog;
}

/** Sound hardware answers within this many full seeks, revolutions and interrupts, unless its driver says otherwise. */
const SLOWEST_ANSWER_ROUNDS = 4;

class Installer {
  readonly queues = new Map<string, Mailbox<QueueEvent>>();
  private readonly loads = new Map<string, ControllerLoad>();
  private readonly workloadsByDrive = new Map<string, WorkloadSpec[]>();
  private readonly serials: Serials;

  constructor(
    private readonly actor: Assembly,
    private readonly hardware: HostHardware,
    private readonly software: HostSoftware,
  ) {
    const { hostIndex, hostCount } = software;
    this.serials = { nextRequest: hostIndex + 1, nextStamp: hostIndex + 1, stride: hostCount };
    for (const { workload, stream } of software.streams) {
      for (const { drive } of stream.extents) {
        const workloads = this.workloadsByDrive.get(drive) ?? [];
        workloads.push(workload);
        this.workloadsByDrive.set(drive, workloads);
      }
    }
  }

  addStream(workload: WorkloadSpec, { extents }: StreamSpec, index: number): Mailbox<StreamEvent> {
    const { actor, serials, software } = this;
    const { seed, backlog } = software;
    const name = `stream:${workload.name}:${extents[0].drive}`;
    const stream = actor.mailbox<StreamEvent>(name);
    const targets = extents.map(({ drive, start, span }): Target => {
      const paths = software.paths.filter((path) => path.drive.name === drive);
      const [reserve, { sectorBytes }] = [reservePolicyOn(paths[0].drive, workload), paths[0].drive];
      const queue = this.queues.get(drive) ?? this.addQueue(paths);
      return { drive, start, span, sectorBytes, reserve, queue, stream };
    });
    const replay = workload.trace && replayOf(workload.trace, targets, workload.requests);
    if (replay) actor.onClose(() => replay.cursor?.close());
    const chart = actor.chart(name, streamMachine, {
      index,
      workload,
      targets,
      replay,
      random: seededRandom(seed, `${actor.name} ${name}`),
      serials,
      backlog,
      share: shareOf(backlog, workload.name),
    });
    actor.schedule(workload.atNs, chart, { type: 'start' });
    return chart;
  }

  private addQueue(paths: readonly Path[]): Mailbox<QueueEvent> {
    const { actor, serials, software } = this;
    const { name: drive, seek, rpm } = paths[0].drive;
    const roundNs = seek.maxNs + revolutionNs(rpm) + software.spec.interruptLatencyNs;
    const answerNs = Math.ceil(SLOWEST_ANSWER_ROUNDS * roundNs);
    const queue = actor.mailbox<QueueEvent>(`queue:${drive}`);
    const routes = paths.map((path) => this.addRoute(path, queue, paths.length > 1, answerNs));
    this.queues.set(drive, actor.chart(`queue:${drive}`, queueMachine, { drive, routes, serials, answerNs }));
    return queue;
  }

  private addRoute(path: Path, queue: Mailbox<DriverReport>, hasSpare: boolean, answerNs: number): Route {
    const { actor, loads } = this;
    const { port, drive, controller } = path;
    const [name, listening] = [`recovery:${drive.name}:${port}`, { chart: queue }];
    const recovery = isDualPorted(drive) ? actor.mailbox(name) : null;
    const client = recovery ? { post: (report: DriverReport) => listening.chart.post(report) } : queue;
    const line = { client, silentFromNs: 0, giveUpNs: 0 };
    const load = loads.get(controller.name) ?? { pieces: 0, sectors: 0 };
    loads.set(controller.name, load);
    const route: Route = {
      port,
      driver: this.hardware.driver(path, line, this.workloadsByDrive.get(drive.name) ?? []),
      line,
      load,
      recovery,
      listening,
      down: false,
      recovering: false,
      probing: false,
      probeEveryNs: 0,
      probeUntilNs: 0,
    };
    if (recovery) actor.chart(name, pathRecoveryMachine, { route, queue, hasSpare, answerNs });
    return route;
  }
}

/** Gives a host its streams, and a queue and drivers for each drive that they use. Returns where its faults go. */
export function addSoftware(actor: Assembly, hardware: HostHardware, software: HostSoftware): Mailbox<FaultEvent> {
  const installer = new Installer(actor, hardware, software);
  const streams = software.streams.map(({ workload, stream }, index) => installer.addStream(workload, stream, index));
  return actor.chart('power', powerMachine, { programs: [...streams, ...installer.queues.values()] });
}
