import { map, type Observable } from 'rxjs';
import { hasEnd } from '../../machines/common/host/workload.js';
import { traceLineOf, type TraceLine } from '../../shared/sim/link.js';
import type { ChartView } from '../../shared/sim/network.js';
import type { ObservationHub, Observation } from '../../shared/sim/observations.js';
import { durationNsOf, type Duration } from '../../shared/sim/time.js';
import { Clock } from './console/clock.js';
import { Interpreter, type Reply } from './console/interpreter.js';
import type { ObserverOptions } from '../observer/observers.js';
import type { EndedRequest } from '../observer/requests.js';
import type { Result } from '../observer/result.js';
import { ResultBuilder } from '../observer/tally.js';
import type { Violation } from '../observer/violations.js';
import type { Scenario } from '../scenario/scenario.js';
import { EMBEDDED } from './embedded.js';
import type { Installation } from './installation.js';
import { IslandRun } from './island-run.js';
import { checkOptions, type SimulationOptions } from './options.js';
import { joinIslands, Topology } from './topology.js';

/** A simulation in this process that moves only when told to. The scenario's `duration` does not stop it. */
export interface Simulation {
  /** Virtual time in nanoseconds. */
  readonly now: number;
  /** Every message, as a trace would have it. */
  readonly messages$: Observable<TraceLine>;
  readonly observations$: Observable<Observation>;
  readonly requests$: Observable<EndedRequest>;
  readonly violations$: Observable<Violation>;
  /** Runs the events before `now + duration`. */
  step(duration: Duration): void;
  /** One line of the console. A bad one is answered, not thrown. */
  command(line: string): Reply;
  /** The result so far. */
  result(): Result;
  /** An actor's charts, with their present states and registers. */
  charts(actor: string): ChartView[];
  /** Closes open files, and completes `messages$`. */
  close(): void;
}

/** The library's `Simulation`, with its parts exposed to the viewer and the console. */
export class LiveSimulation implements Simulation {
  readonly topology: Topology;
  readonly installation: Installation;
  readonly interpreter: Interpreter;
  readonly hub: ObservationHub;
  readonly messages$: Observable<TraceLine>;
  readonly observations$: Observable<Observation>;
  readonly requests$: Observable<EndedRequest>;
  readonly violations$: Observable<Violation>;
  private readonly clock: Clock;
  private readonly run: IslandRun;
  private readonly observerOptions: ObserverOptions;
  private readonly startMs = performance.now();

  constructor(
    private readonly scenario: Scenario,
    options: SimulationOptions = {},
  ) {
    const { engine, intervalNs } = checkOptions(scenario, options);
    this.topology = new Topology(scenario);
    this.observerOptions = { intervalNs };
    this.run = new IslandRun(this.topology, joinIslands(this.topology.islands), {
      engine,
      inspect: options.inspect,
      noting: true,
      observers: this.observerOptions,
    });
    this.hub = this.run.hub;
    this.installation = this.run.installation;
    this.observations$ = this.hub.all$;
    this.clock = new Clock(this.installation.network);
    this.interpreter = new Interpreter(scenario, this.installation, this.clock);
    this.messages$ = this.installation.network.deliveries$.pipe(map(traceLineOf));
    this.requests$ = this.run.observers.requests$;
    this.violations$ = this.run.observers.violations$;
  }

  get now(): number {
    return this.clock.nowNs;
  }

  step(duration: Duration): void {
    this.clock.advance(durationNsOf(duration));
  }

  command(line: string): Reply {
    return this.interpreter.command(line);
  }

  result(): Result {
    const { scenario, now } = this;
    const { network } = this.installation;
    network.flush();
    const tally = this.run.observers.tally(now);
    const builder = new ResultBuilder(scenario, this.observerOptions);
    builder.addTally(tally);
    builder.addReceipts(network.receipts());
    const isOver =
      scenario.durationNs === null &&
      tally.lastEndNs > 0 &&
      scenario.workloads.every(hasEnd) &&
      (tally.programs.length === 0 || network.nextTimeNs() === Infinity) &&
      tally.workloads.every(([, { unfinished }]) => unfinished === 0);
    return builder.result(EMBEDDED, performance.now() - this.startMs, isOver ? tally.lastEndNs : now);
  }

  charts(actor: string): ChartView[] {
    return this.installation.network.charts(actor);
  }

  close(): void {
    this.run.close();
  }
}

export function createSimulation(scenario: Scenario, options?: SimulationOptions): Simulation {
  return new LiveSimulation(scenario, options);
}
