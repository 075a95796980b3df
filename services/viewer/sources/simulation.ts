import { relative } from 'node:path';
import { map, merge, Subject, type Observable } from 'rxjs';
import { HOST_TYPES } from '../../../machines/catalogue.js';
import type { FaultSpec } from '../../../machines/common/spec.js';
import { InputError } from '../../../shared/errors.js';
import { packagePath } from '../../../shared/package.js';
import { traceLineOf, type TraceLine } from '../../../shared/sim/link.js';
import type { ChartView, Network } from '../../../shared/sim/network.js';
import { MAX_TIME_NS } from '../../../shared/sim/time.js';
import { TRACED_FACTS, traceEventOf, type TraceEvent } from '../../../shared/sim/trace-event.js';
import type { Violation } from '../../observer/violations.js';
import { outlineOf } from '../../page/outline.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { SimulationOptions } from '../../simulation/options.js';
import { LiveSimulation } from '../../simulation/simulation.js';
import { faultEventsOf, PendingFaults } from '../../trace/fault-events.js';
import { faultForms, faultInWords, readTypedFault } from '../faults.js';
import { marksOf } from '../marks.js';
import { Mechanisms } from '../mechanisms.js';
import type { Incident, Setup, WorkloadRow } from '../protocol.js';
import type { Model, Source } from './source.js';
import { WorkloadFigures } from './workload-figures.js';

const MAX_INJECTED = 1000;

/** For each type of controller, an example that has workloads. */
const EXAMPLES = new Map([
  ['dcu-4', 'dd-29-contention.yaml'],
  ['cray-819', 'cray-819-contention.yaml'],
  ['xylogics-450', 'xylogics-dual-port.yaml'],
  ['trident-1150', 'trident-dual-access.yaml'],
  ['rd51d', 'rd51-two-units.yaml'],
]);

function exampleLike({ controllers }: Scenario): string {
  const path = packagePath('examples', EXAMPLES.get(controllers[0]?.type) ?? 'dual-port.yaml');
  return relative('', path).startsWith('..') ? path : relative('', path);
}

function setupOf(scenario: Scenario): Setup {
  const { source, durationNs, drives, faults } = scenario;
  const packed = drives.find(({ pack }) => pack);
  if (packed) {
    throw new InputError(
      `${source.name}: drives.${packed.entry}.pack cannot be used in the viewer, which runs a scenario again to go back; use image`,
    );
  }
  const [outline, marks] = [outlineOf(scenario), marksOf(faultEventsOf(faults))];
  return { kind: 'scenario', title: source.name, outline, endNs: durationNs, faults: faultForms(scenario), marks };
}

/** A scenario, simulated here as the player asks. */
export class SimulationSource implements Source, Model {
  readonly model = this;
  readonly messages$: Observable<() => TraceLine>;
  readonly events$: Observable<TraceEvent>;
  readonly mechanisms = new Mechanisms(0);
  injected: readonly Incident[] = [];
  private readonly simulation: LiveSimulation;
  private readonly network: Network;
  private readonly endNs: number;
  private readonly announced$ = new Subject<TraceEvent>();
  private readonly pendingFaults: PendingFaults;
  /** These wait for the end of the step, so that each is listed after what caused it. */
  private readonly violations: Violation[];
  /** The injected faults by id, with times from 0. */
  private readonly faults = new Map<number, FaultSpec>();
  private readonly radixes = new Map<string, number>();
  private lastStepNs = -1;
  private isMidInstant = false;
  private readonly figures: WorkloadFigures;
  private digest: string | undefined;

  constructor(
    private readonly scenario: Scenario,
    private readonly options: SimulationOptions,
    readonly setup = setupOf(scenario),
  ) {
    const { durationNs, uplinks, hosts, controllers, drives } = scenario;
    const { hub, installation, violations$, run } = (this.simulation = new LiveSimulation(scenario, options));
    this.network = installation.network;
    this.endNs = durationNs ?? MAX_TIME_NS;
    this.messages$ = this.network.deliveries$.pipe(map((delivery) => () => traceLineOf(delivery)));
    const facts$ = merge(...TRACED_FACTS.map((type) => hub.of(type))).pipe(map(traceEventOf));
    this.events$ = merge(this.announced$, facts$);
    this.pendingFaults = new PendingFaults(faultEventsOf(scenario.faults));
    this.figures = new WorkloadFigures(this.simulation);
    // A program's checker may fail as it is made.
    this.violations = run.observers.tally(null).violations.kept;
    violations$.subscribe((violation) => this.violations.push(violation));
    merge(hub.of('seek'), hub.of('transfer'), hub.of('reservation'), hub.of('rejection')).subscribe((event) =>
      this.mechanisms.add(event, event.t),
    );
    hub.of('port-wait-ended').subscribe(({ t, request, fact }) => this.mechanisms.endRefusal(fact.drive, request, t));
    for (const { name } of uplinks) this.radixes.set(name, 10);
    for (const host of hosts) this.radixes.set(host.name, HOST_TYPES.of(host).radix);
    for (const { name, hosts } of controllers) this.radixes.set(name, this.radixOf(hosts[0]));
    for (const { name, cables } of drives) this.radixes.set(name, this.radixOf(cables[0]?.controller));
  }

  get nowNs(): number {
    return this.network.nowNs;
  }

  get isOver(): boolean {
    return this.nowNs >= this.endNs || (this.scenario.durationNs === null && this.network.nextTimeNs() === Infinity);
  }

  get remark(): string {
    if (this.scenario.workloads.length === 0)
      return `The scenario has no workloads, so nothing happens. One that has some: spindle view ${exampleLike(this.scenario)}`;
    return this.digest === undefined ? '' : `The run is over. Its digest is ${this.digest}`;
  }

  advance(untilNs: number): boolean {
    const { network, pendingFaults } = this;
    const nextNs = network.nextTimeNs();
    const isDue = nextNs <= untilNs && nextNs < this.endNs;
    if (isDue) {
      for (let due = pendingFaults.takeDue(nextNs); due; due = pendingFaults.takeDue(nextNs)) this.announced$.next(due);
      network.run(nextNs + 1, 1);
      this.lastStepNs = nextNs;
      // Observers get an instant's facts in order only once it is over. Left alone they would wait for the next instant's.
      this.isMidInstant = network.nextTimeNs() === nextNs;
      if (!this.isMidInstant) network.flush();
    } else if (!this.isOver) network.advanceTo(Math.min(untilNs, this.endNs));
    if (this.digest === undefined && this.isOver) this.finish();
    if (this.violations.length > 0) this.announceViolations();
    return isDue;
  }

  restarted(): Source {
    return this.without(-1);
  }

  without(faultId: number): Source {
    // The inspector has had these transitions.
    const source = new SimulationSource(this.scenario, { ...this.options, inspect: undefined }, this.setup);
    for (const [id, fault] of this.faults) if (id !== faultId) source.addFault(id, fault);
    return source;
  }

  close(): void {
    this.simulation.close();
  }

  charts(actor: string): ChartView[] {
    return this.radixes.has(actor) ? this.network.charts(actor) : [];
  }

  receiverOf(subject: string): string | undefined {
    return this.network.receiverOf(subject);
  }

  radixOf(actor: string): number {
    return this.radixes.get(actor) ?? 10;
  }

  workloads(isStill: boolean): readonly WorkloadRow[] {
    const rows = this.figures.rows(isStill, this.isMidInstant);
    this.announceViolations();
    return rows;
  }

  injectFault(keys: Readonly<Record<string, string>>): number {
    // A scenario's fault comes first in its instant, so an instant that has begun is too late for one that repeats this.
    const soonestNs = this.nowNs + Number(this.lastStepNs === this.nowNs);
    const faults = readTypedFault(this.scenario, keys).map((fault) => ({ ...fault, atNs: soonestNs + fault.atNs }));
    if (faults.some(({ atNs }) => atNs >= this.endNs)) throw new InputError('The fault would begin after the run ends');
    if (this.faults.size + faults.length > MAX_INJECTED)
      throw new InputError(`At most ${MAX_INJECTED} faults can be injected`);
    for (const fault of faults)
      this.addFault(Math.max(this.scenario.faults.length - 1, ...this.faults.keys()) + 1, fault);
    return soonestNs;
  }

  private addFault(id: number, fault: FaultSpec): void {
    const { atNs: t, target } = fault;
    this.simulation.installation.addFault(id, { ...fault, atNs: t - this.nowNs }, true);
    this.faults.set(id, fault);
    this.pendingFaults.add(faultEventsOf([fault]));
    const text = faultInWords(fault, this.scenario);
    this.injected = [...this.injected, { t, kind: 'fault', text, isViolation: false, actors: [target], faultId: id }];
  }

  private finish(): void {
    const { digest, violations } = this.simulation.result();
    this.digest = digest;
    this.violations.push(...violations.filter(({ kind }) => kind === 'expectation'));
  }

  private announceViolations(): void {
    for (const violation of this.violations.splice(0))
      this.announced$.next({ ...violation, type: 'violation', actor: null, request: null });
  }
}
