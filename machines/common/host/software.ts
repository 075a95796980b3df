import { revolutionNs } from '../../../shared/disk/rotation.js';
import { bundleOf, type Programs } from '../../../shared/program/bundle.js';
import { ProgramContext } from '../../../shared/program/context.js';
import type { Assembly, ChartHandle, Mailbox } from '../../../shared/sim/actor.js';
import { seededRandom } from '../../../shared/sim/random.js';
import type { HostHardware } from '../family.js';
import type { Path } from '../spec.js';
import { shareOf, type Backlog } from './backlog.js';
import type { Cpu } from './cpu.js';
import type { DriverLine } from './driver.js';
import { pathRecoveryMachine } from './path-recovery.js';
import type { QueueAnswer, Serials, Target } from './piece.js';
import { powerMachine } from './power.js';
import { programMachine, type ProgramEvent } from './program.js';
import type { QueueEvent } from './queue-setup.js';
import { queueMachine } from './queue.js';
import { replayOf } from './replay.js';
import type { ControllerLoad, Route } from './route.js';
import type { StreamEvent } from './stream-setup.js';
import { streamMachine } from './stream.js';
import { addUplinkQueue, type UplinkQueueEvent } from './uplink-queue.js';
import { isDualPorted, reservePolicyOn, type Extent, type StreamSpec, type WorkloadSpec } from './workload.js';

export interface HostSoftware {
  readonly cpu: Cpu;
  readonly seed: number;
  /** This host's place among all hosts, and how many there are. */
  readonly hostIndex: number;
  readonly hostCount: number;
  readonly paths: readonly Path[];
  readonly uplinks: readonly string[];
  readonly streams: readonly { readonly workload: WorkloadSpec; readonly stream: StreamSpec }[];
  readonly programs: Programs;
  readonly backlog: Backlog;
  /** The run has no duration, and lasts until its workloads end. */
  readonly mustEnd: boolean;
}

/** The chart that takes a host's faults, and knows whether it is running, paused or down. */
export type HostPower = ChartHandle<typeof powerMachine>;

/** Sound hardware answers within this many full seeks, revolutions and interrupts, unless its driver says otherwise. */
const SLOWEST_ANSWER_ROUNDS = 4;

class Installer {
  readonly queues = new Map<string, Mailbox<QueueEvent>>();
  uplink: Mailbox<UplinkQueueEvent> | null = null;
  private readonly loads = new Map<string, ControllerLoad>();
  private readonly pathsByDrive: Map<string, Path[]>;
  private readonly serials: Serials;

  constructor(
    private readonly actor: Assembly,
    private readonly hardware: HostHardware,
    private readonly software: HostSoftware,
  ) {
    const { hostIndex, hostCount } = software;
    this.serials = { nextRequest: hostIndex + 1, nextStamp: hostIndex + 1, stride: hostCount };
    this.pathsByDrive = new Map();
    for (const path of software.paths)
      this.pathsByDrive.set(path.drive.name, [...(this.pathsByDrive.get(path.drive.name) ?? []), path]);
  }

  /** Adds a queue and its drivers for each drive that a workload uses. */
  addQueues(): void {
    if (this.software.uplinks.length > 0) this.uplink = addUplinkQueue(this.actor, this.software.uplinks);
    const workloadsByDrive = new Map<string, WorkloadSpec[]>();
    for (const { workload, stream } of this.software.streams) {
      for (const { drive } of stream.extents) {
        const workloads = workloadsByDrive.get(drive) ?? [];
        workloads.push(workload);
        workloadsByDrive.set(drive, workloads);
      }
    }
    for (const [drive, workloads] of workloadsByDrive) this.addQueue(drive, workloads);
  }

  addStream(workload: WorkloadSpec, { extents }: StreamSpec, index: number): Mailbox<StreamEvent> {
    const { actor, serials, software } = this;
    const { seed, backlog } = software;
    const name = `stream:${workload.name}:${extents[0].drive}`;
    const targets = this.targetsOf(workload, extents, actor.mailbox(name));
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

  addProgram(workload: WorkloadSpec, stream: StreamSpec, index: number): Mailbox<ProgramEvent> {
    const { actor, serials, software } = this;
    const name = `program:${workload.name}`;
    const bundle = bundleOf(software.programs, workload.program as string);
    const shared = software.paths.filter(({ controller }) => controller.hosts.length > 1);
    let context: ProgramContext | undefined;
    const chart = actor.chart(name, programMachine, {
      index,
      host: actor.name,
      hostIndex: workload.streams.indexOf(stream),
      workload,
      targets: this.targetsOf(workload, stream.extents, actor.mailbox(name)),
      unreservable: new Set(shared.map(({ drive }) => drive.name)),
      random: seededRandom(software.seed, `${actor.name} ${name}`),
      serials,
      mustEnd: software.mustEnd,
      vmContext: () => (context ??= ProgramContext.for(bundle)),
      addToDigest: (value) => actor.addToDigest(value),
    });
    actor.onClose(() => chart.context.boot?.calls.close());
    actor.schedule(workload.atNs, chart, { type: 'start' });
    return chart;
  }

  private targetsOf(workload: WorkloadSpec, extents: readonly Extent[], chart: Mailbox<QueueAnswer>): Target[] {
    const { uplink } = this;
    const stream: Mailbox<QueueAnswer> = uplink
      ? { post: (answer) => uplink.post({ type: 'answered', answer, stream: chart }) }
      : chart;
    return extents.map(({ drive, start, span }) => {
      const [{ drive: spec }] = this.pathsByDrive.get(drive) as Path[];
      const [reserve, queue] = [reservePolicyOn(spec, workload), this.queues.get(drive) as Mailbox<QueueEvent>];
      return { drive, start, span, sectorBytes: spec.sectorBytes, reserve, queue, stream };
    });
  }

  /** A path may wait at its controller behind any of the drives there, so the slowest of them counts. */
  private answerNsOf(own: readonly Path[]): number {
    const { paths, cpu } = this.software;
    const neighbours = paths.filter(({ controller }) => own.some((path) => path.controller === controller));
    const roundNs = Math.max(...neighbours.map(({ drive }) => drive.seek.maxNs + revolutionNs(drive.rpm)));
    return Math.ceil(SLOWEST_ANSWER_ROUNDS * (roundNs + cpu.longestInterruptNs));
  }

  private addQueue(drive: string, workloads: readonly WorkloadSpec[]): void {
    const { actor, serials } = this;
    const paths = this.pathsByDrive.get(drive) as Path[];
    const [name, answerNs] = [`queue:${drive}`, this.answerNsOf(paths)];
    const queue = actor.mailbox<QueueEvent>(name);
    const routes = paths.map((path) => {
      const route = this.addRoute(path, queue, workloads);
      const hasSpare = paths.length > 1;
      if (route.recovery) actor.chart(recoveryName(path), pathRecoveryMachine, { route, queue, hasSpare, answerNs });
      return route;
    });
    const topPriority = workloads.reduce((top, { priority }) => Math.max(top, priority), -Infinity);
    this.queues.set(
      drive,
      actor.chart(name, queueMachine, { drive, routes, serials, answerNs, topPriority, uplink: this.uplink }),
    );
  }

  private addRoute(path: Path, queue: DriverLine['client'], workloads: readonly WorkloadSpec[]): Route {
    const { actor, hardware, loads } = this;
    const { port, drive, controller } = path;
    const listening = { chart: queue };
    const recovery = isDualPorted(drive) ? actor.mailbox(recoveryName(path)) : null;
    const client: DriverLine['client'] = recovery ? { post: (report) => listening.chart.post(report) } : queue;
    const line = { client, silentFromNs: 0, giveUpNs: 0, wantsEachSector: this.uplink !== null };
    const load = loads.get(controller.name) ?? { pieces: 0, sectors: 0 };
    loads.set(controller.name, load);
    const isSorted = workloads.some(({ schedule }) => schedule !== 'fifo');
    return {
      port,
      driver: hardware.driver(path, line),
      line,
      maxAccesses: hardware.maxAccesses?.(path, isSorted) ?? 1,
      load,
      recovery,
      listening,
      mayHold: false,
      down: false,
      recovering: false,
      probing: false,
      probeEveryNs: 0,
      wantedNs: 0,
    };
  }
}

function recoveryName({ drive, port }: Path): string {
  return `recovery:${drive.name}:${port}`;
}

/** Gives a host its streams and programs, and a queue and drivers for each drive that they use. */
export function addSoftware(actor: Assembly, hardware: HostHardware, software: HostSoftware): HostPower {
  const installer = new Installer(actor, hardware, software);
  const { queues } = installer;
  const programs: Mailbox<ProgramEvent>[] = [];
  const suspendable = actor.suspendable(() => {
    installer.addQueues();
    for (const [index, { workload, stream }] of software.streams.entries())
      if (workload.program !== null) programs.push(installer.addProgram(workload, stream, index));
  });
  const streams = software.streams.flatMap(({ workload, stream }, index) =>
    workload.program === null ? installer.addStream(workload, stream, index) : [],
  );
  return actor.chart('power', powerMachine, {
    host: actor.name,
    streams,
    listeners: [...programs, ...(installer.uplink ? [installer.uplink] : []), ...queues.values()],
    queues,
    software: suspendable,
    setPower: (isOn) => hardware.setPower?.(isOn),
    setBooted: (isBooted) => hardware.setBooted?.(isBooted),
  });
}
