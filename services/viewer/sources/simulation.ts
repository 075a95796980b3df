import { map, merge, Subject, type Observable } from 'rxjs';
import { HOST_TYPES } from '../../../machines/catalogue.js';
import type { FaultSpec } from '../../../machines/common/spec.js';
import { InputError } from '../../../shared/errors.js';
import { traceLineOf, type TraceLine } from '../../../shared/sim/link.js';
import type { PortName } from '../../../shared/sim/facts.js';
import type { ChartView, Network } from '../../../shared/sim/network.js';
import { MAX_TIME_NS } from '../../../shared/sim/time.js';
import { traceEventOf } from '../../../shared/sim/trace-event.js';
import { outlineOf } from '../../page/outline.js';
import type { SimulationOptions } from '../../simulation/options.js';
import { LiveSimulation } from '../../simulation/simulation.js';
import type { Scenario } from '../../scenario/scenario.js';
import { faultForms, faultInWords, readTypedFault } from '../faults.js';
import { Mechanisms } from '../mechanisms.js';
import type { Incident, Setup, ActiveFault, WorkloadRow } from '../protocol.js';
import type { Model, ProgramEvent, Source } from './source.js';

const WORKLOADS_SHOWN = 50;
const FAULTS_SHOWN = 1000;
const FIGURES_EVERY_MS = 250;
/** However large the scenario, its figures take no more than a tenth of the time. */
const FIGURES_REST = 10;

/** A scenario, simulated here as the player asks. */
export class SimulationSource implements Source, Model {
  readonly setup: Setup;
  readonly model = this;
  readonly messages$: Observable<() => TraceLine>;
  readonly programEvents$: Observable<ProgramEvent>;
  readonly mechanisms = new Mechanisms(0);
  readonly incidents$: Observable<Incident>;
  private readonly simulation: LiveSimulation;
  private readonly network: Network;
  private readonly injected = new Subject<Incident>();
  /** With times from 0. */
  private readonly faults: FaultSpec[];
  private readonly radixes = new Map<string, number>();
  private nextFaultId: number;
  private isMidInstant = false;
  private figures = { rows: [] as readonly WorkloadRow[], atNs: -1, staleMs: 0 };
  private digest: string | undefined;

  constructor(
    private readonly scenario: Scenario,
    private readonly options: SimulationOptions,
  ) {
    const { source, durationNs, hosts, controllers, drives } = scenario;
    const packed = drives.find(({ pack }) => pack);
    if (packed) {
      throw new InputError(
        `${source.name}: drives.${packed.entry}.pack cannot be used in the viewer, which runs a scenario again to go back; use image`,
      );
    }
    const simulation = (this.simulation = new LiveSimulation(scenario, options));
    const { hub, installation, violations$ } = simulation;
    const [outline, faults] = [outlineOf(scenario), faultForms(scenario)];
    this.setup = { kind: 'scenario', title: source.name, outline, endNs: durationNs, faults };
    this.network = installation.network;
    this.messages$ = this.network.deliveries$.pipe(map((delivery) => () => traceLineOf(delivery)));
    this.programEvents$ = merge(hub.of('note'), hub.of('program')).pipe(
      map((each) => traceEventOf(each) as ProgramEvent),
    );
    merge(hub.of('seek'), hub.of('transfer'), hub.of('reservation')).subscribe((event) =>
      this.mechanisms.add(event, event.t),
    );
    this.incidents$ = merge(
      this.injected,
      violations$.pipe(map(({ t, kind, message, actors }) => ({ t, kind, text: message, actors, isViolation: true }))),
    );
    this.faults = scenario.faults.slice(0, FAULTS_SHOWN);
    this.nextFaultId = scenario.faults.length;
    for (const host of hosts) this.radixes.set(host.name, HOST_TYPES.of(host).radix);
    for (const { name, hosts } of controllers) this.radixes.set(name, this.radixOf(hosts[0]));
    for (const { name, cables } of drives) this.radixes.set(name, this.radixOf(cables[0]?.controller));
  }

  get nowNs(): number {
    return this.network.nowNs;
  }

  get isOver(): boolean {
    const { durationNs } = this.scenario;
    return this.nowNs >= (durationNs ?? MAX_TIME_NS) || (durationNs === null && this.network.nextTimeNs() === Infinity);
  }

  get remark(): string {
    if (!this.isOver) return '';
    if (this.scenario.workloads.length === 0) return 'The scenario has no workloads, so nothing happens.';
    return `The run is over. Its digest is ${(this.digest ??= this.simulation.result().digest)}`;
  }

  advance(limitNs: number): boolean {
    const { network } = this;
    const untilNs = Math.min(limitNs, this.scenario.durationNs ?? MAX_TIME_NS);
    if (network.run(untilNs, 1) === 0) {
      if (!this.isOver) network.advanceTo(untilNs);
      return false;
    }
    // Observers get an instant's facts in order only once it is over. Left alone they would wait for the next instant's.
    this.isMidInstant = network.nextTimeNs() === network.nowNs;
    if (!this.isMidInstant) network.flush();
    return true;
  }

  restarted(): Source {
    return new SimulationSource(this.scenario, this.options);
  }

  close(): void {
    this.simulation.close();
  }

  charts(actor: string): ChartView[] {
    return this.radixes.has(actor) ? this.network.charts(actor) : [];
  }

  radixOf(actor: string): number {
    return this.radixes.get(actor) ?? 10;
  }

  workloads(isStill: boolean): readonly WorkloadRow[] {
    const startMs = performance.now();
    const isDue = this.figures.atNs !== this.nowNs && (isStill || startMs >= this.figures.staleMs);
    if (!isDue || this.isMidInstant) return this.figures.rows;
    const rows = Object.entries(this.simulation.result().workloads)
      .slice(0, WORKLOADS_SHOWN)
      .map(([name, { requests, failed, mbitPerSecond, latencyMs, oldestUnfinishedMs, busyRejections }]) => {
        return {
          name,
          requests,
          failed,
          mbitPerSecond,
          meanLatencyMs: latencyMs.mean,
          oldestUnfinishedMs,
          busyRejections,
        };
      });
    const restMs = Math.max(FIGURES_EVERY_MS, FIGURES_REST * (performance.now() - startMs));
    this.figures = { rows, atNs: this.nowNs, staleMs: startMs + restMs };
    return rows;
  }

  activeFaults(): ActiveFault[] {
    const { nowNs } = this;
    return this.faults
      .filter(({ atNs, forNs }) => atNs <= nowNs && nowNs < atNs + (forNs ?? Infinity))
      .map(({ target, type, options }) => ({
        actor: target,
        fault: type,
        port: (options as { port?: PortName }).port,
      }));
  }

  injectFault(keys: Readonly<Record<string, string>>): void {
    const { nowNs: t } = this;
    for (const fault of readTypedFault(this.scenario, keys)) {
      this.simulation.installation.addFault(this.nextFaultId++, fault);
      const timed = { ...fault, atNs: t + fault.atNs };
      this.faults.push(timed);
      this.injected.next({
        t,
        kind: 'fault',
        text: faultInWords(timed, this.scenario),
        actors: [fault.target],
        isViolation: false,
      });
    }
    this.digest = undefined;
  }
}
