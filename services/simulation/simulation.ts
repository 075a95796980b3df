import { map, type Observable } from 'rxjs';
import { hasEnd } from '../../machines/common/host/workload.js';
import { traceLineOf, type TraceLine } from '../../shared/sim/link.js';
import { Broadcast, isolated } from '../../shared/sim/broadcast.js';
import type { ChartView } from '../../shared/sim/network.js';
import type { ObservationHub, Observation } from '../../shared/sim/observations.js';
import { durationNsOf, type Duration } from '../../shared/sim/time.js';
import { Clock } from './console/clock.js';
import type { FaultChange } from './console/commands.js';
import { Interpreter, type ConsoleParts, type Reply } from './console/interpreter.js';
import type { ObserverOptions } from '../observer/observers.js';
import type { EndedRequest } from '../observer/requests.js';
import type { Result } from '../observer/result.js';
import { ResultBuilder } from '../observer/tally.js';
import type { Violation } from '../observer/violations.js';
import type { Scenario } from '../scenario/scenario.js';
import { EMBEDDED } from './embedded.js';
import { saveImages } from './images.js';
import type { Installation } from './installation.js';
import { IslandRun } from './island-run.js';
import { checkOptions, type SimulationOptions } from './options.js';
import { joinIslands, Topology } from './topology.js';

/** A simulation in this process that moves only when told to. The scenario's `duration` does not stop it. */
export interface Simulation {
  /** Virtual time in nanoseconds. */
  readonly now: number;
  /** Every message, as a trace would have it but for `events`. */
  readonly messages$: Observable<TraceLine>;
  readonly observations$: Observable<Observation>;
  readonly requests$: Observable<EndedRequest>;
  readonly violations$: Observable<Violation>;
  /** What the console would print on standard error as a warning. */
  readonly warnings$: Observable<string>;
  /** Runs the events before `now + duration`. It throws if called from a subscriber. */
  step(duration: Duration): void;
  /** One line of the console. A bad one is answered, not thrown. */
  command(line: string): Reply;
  /** Writes every `saveImage`, and flushes every pack. */
  save(): void;
  /** The result so far. */
  result(): Result;
  /** An actor's charts, with their present states and registers. */
  charts(actor: string): ChartView[];
  /** Closes open files, and completes `messages$`. */
  close(): void;
}

/** What the library's `Simulation` and an attached one share, with its parts exposed to the viewer and the console. */
export abstract class SteppedSimulation implements Omit<Simulation, 'command'> {
  readonly topology: Topology;
  readonly run: IslandRun;
  readonly installation: Installation;
  readonly clock: Clock;
  readonly hub: ObservationHub;
  readonly messages$: Observable<TraceLine>;
  readonly observations$: Observable<Observation>;
  readonly requests$: Observable<EndedRequest>;
  readonly violations$: Observable<Violation>;
  readonly warnings$: Observable<string>;
  abstract readonly interpreter: Interpreter;
  /** Called now and then while an image is written. It may throw, and then no image is replaced. */
  whileSaving: () => void = () => undefined;
  protected readonly consoleParts: ConsoleParts;
  private readonly faultChanges = new Broadcast<FaultChange>();
  readonly faultChanges$ = this.faultChanges.values$;
  private readonly warnings = new Broadcast<string>();
  protected readonly observerOptions: ObserverOptions;
  private readonly startMs = performance.now();

  constructor(
    readonly scenario: Scenario,
    options: SimulationOptions & { readonly report?: unknown } = {},
  ) {
    const { engine, intervalNs } = checkOptions(scenario, options);
    this.topology = new Topology(scenario);
    this.observerOptions = { intervalNs, report: options.report !== undefined };
    this.run = new IslandRun(this.topology, joinIslands(this.topology.islands), {
      engine,
      inspect: options.inspect,
      noting: true,
      isStepped: true,
      observers: this.observerOptions,
    });
    const { hub, installation, network, observers } = this.run;
    const clock = new Clock(network);
    [this.hub, this.installation, this.clock] = [hub, installation, clock];
    this.consoleParts = {
      scenario,
      installation,
      clock,
      onFault: (change) => this.faultChanges.next(change),
      save: () => this.save(),
      warn: (text) => this.warn(text),
    };
    this.messages$ = network.deliveries$.pipe(map(traceLineOf));
    this.observations$ = isolated(hub.all$);
    this.requests$ = isolated(observers.requests$);
    this.violations$ = isolated(observers.violations$);
    this.warnings$ = isolated(this.warnings.values$);
  }

  get now(): number {
    return this.clock.nowNs;
  }

  abstract command(line: string): { readonly ok: boolean };

  step(duration: Duration): void {
    this.clock.advance(durationNsOf(duration));
  }

  save(): void {
    this.installation.flushPacks();
    saveImages(this.scenario, this.installation, this.whileSaving);
    for (const drive of this.scenario.drives) {
      const warning = this.installation.imageWarning(drive);
      if (warning) this.warn(warning);
    }
  }

  result(): Result {
    return this.resultWith(new ResultBuilder(this.scenario, this.observerOptions));
  }

  charts(actor: string): ChartView[] {
    return this.installation.network.charts(actor);
  }

  close(): void {
    this.run.close();
  }

  protected resultWith(builder: ResultBuilder): Result {
    const { scenario, now } = this;
    this.clock.flush();
    const tally = this.run.observers.tally(now);
    builder.addTally(tally);
    builder.addReceipts(this.run.network.receipts());
    const isOver =
      scenario.durationNs === null &&
      tally.lastEndNs > 0 &&
      scenario.workloads.every(hasEnd) &&
      (tally.programs.length === 0 || this.run.network.nextTimeNs() === Infinity) &&
      tally.workloads.every(([, { unfinished }]) => unfinished === 0);
    return builder.result(EMBEDDED, performance.now() - this.startMs, isOver ? tally.lastEndNs : now);
  }

  protected warn(message: string): void {
    this.warnings.next(message);
  }
}

export class LiveSimulation extends SteppedSimulation implements Simulation {
  readonly interpreter = new Interpreter(this.consoleParts);

  command(line: string): Reply {
    return this.interpreter.command(line);
  }
}

export function createSimulation(scenario: Scenario, options?: SimulationOptions): Simulation {
  return new LiveSimulation(scenario, options);
}
