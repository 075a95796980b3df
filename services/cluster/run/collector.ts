import { Merge } from '../../../shared/bus/merge.js';
import { ObservationHub, type Observation } from '../../../shared/sim/observations.js';
import { Observers } from '../../observer/observers.js';
import { requestCsvRow } from '../../observer/request-csv.js';
import type { PlacementResult } from '../../observer/result.js';
import { LINE_KINDS, type Costs, type Report } from '../protocol.js';
import { saveSectors } from '../../simulation/images.js';
import type { Run } from '../../simulation/run.js';
import { EventFeed, type Server } from './event-feed.js';
import type { Plan } from './plan.js';

/** A worker with more lines than this waiting for a slower one is held back. */
const MAX_LINES_AHEAD = 20_000;

/** Turns the workers' reports into the run's result and files, as they come, holding little. */
export class Collector {
  private readonly merges: Record<(typeof LINE_KINDS)[number], Merge>;
  private readonly observers: Observers | undefined;
  private readonly feed: EventFeed | undefined;
  /** These are by worker. */
  private readonly donesNs: number[];
  private readonly fractions: number[];
  private readonly costs = new Map<number, Costs>();
  private slowest = 0;

  constructor(
    private readonly run: Run,
    private readonly plan: Plan,
    server?: Server,
  ) {
    const { topology, builder, trace, requests } = run;
    const hub = new ObservationHub();
    if (plan.isCut) this.observers = new Observers(hub, topology.scenario, topology.scenario, builder.options);
    // Only a cut island's messages pass the server, to be watched.
    if (this.observers && server) this.feed = new EventFeed(server, topology.scenario, hub, this.observers);
    if (requests) this.observers?.requests$.subscribe((request) => requests.write(requestCsvRow(request)));
    this.merges = {
      trace: new Merge((_, entry) => trace?.add(entry)),
      requests: new Merge((row) => requests?.write(row)),
      observations: new Merge((json) => hub.emit(JSON.parse(json) as Observation)),
    };
    this.donesNs = plan.groups.map(() => 0);
    this.fractions = plan.groups.map(() => 0);
  }

  get isDone(): boolean {
    return this.costs.size === this.donesNs.length;
  }

  take(worker: number, report: Report): void {
    const { builder, images, topology } = this.run;
    if (report.type === 'progress') {
      for (const kind of LINE_KINDS) this.merges[kind].add(worker, report.lines[kind]);
      this.advance(worker, report.doneNs, report.fraction);
    } else if (report.type === 'islands') {
      if (report.tally) builder.addTally(report.tally);
      builder.addReceipts(report.receipts);
    } else if (report.type === 'sectors') {
      const [image, drive] = [images.get(report.drive), topology.scenario.drives.find((d) => d.name === report.drive)];
      if (image && drive) saveSectors(image, drive, report.sectors);
    } else if (report.type === 'warning') {
      this.run.onWarning?.(report.message);
    } else if (report.type === 'done') {
      this.costs.set(worker, report.costs);
      this.advance(worker, Infinity, 1);
    }
  }

  /** The slowest worker's group is never held, since that worker cannot go on without the rest of it. */
  isAhead(worker: number): boolean {
    const { groups } = this.plan;
    if (groups[worker] === groups[this.slowest]) return false;
    return LINE_KINDS.some((kind) => this.merges[kind].heldFor(worker) > MAX_LINES_AHEAD);
  }

  finish(): PlacementResult {
    const { builder, topology } = this.run;
    if (this.observers) builder.addTally(this.observers.tally(topology.scenario.durationNs));
    this.feed?.advance(null);
    let [rounds, crossProcessMessages, waitMs] = [0, 0, 0];
    for (const [worker, costs] of this.costs) {
      if (this.plan.groups[worker].workers[0] === worker) rounds += costs.rounds;
      crossProcessMessages += costs.crossings;
      waitMs += costs.waitMs;
    }
    return { transport: 'nats', processes: this.costs.size, crossProcessMessages, rounds, waitMs: Math.round(waitMs) };
  }

  close(): void {
    this.observers?.close();
  }

  private advance(worker: number, doneNs: number, fraction: number): void {
    const { donesNs, fractions, run } = this;
    donesNs[worker] = doneNs;
    fractions[worker] = fraction;
    this.slowest = donesNs.indexOf(Math.min(...donesNs));
    for (const kind of LINE_KINDS) this.merges[kind].release(donesNs[this.slowest]);
    if (donesNs[this.slowest] < Infinity) this.feed?.advance(donesNs[this.slowest]);
    run.trace?.output.drain();
    run.requests?.drain();
    run.onProgress?.(Math.min(...fractions));
  }
}
