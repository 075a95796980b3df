import type { FaultSpec } from '../../../machines/common/spec.js';
import type { Output } from '../../../shared/outputs.js';
import type { Result } from '../../observer/result.js';
import { faultEventsOf, PendingFaults, type FaultEvent } from '../../trace/fault-events.js';
import { EVENT_RANK, TraceWriter } from '../../trace/writer.js';
import type { FaultChange } from '../console/commands.js';
import type { SteppedSimulation } from '../simulation.js';
import { TraceTap } from '../trace-tap.js';

/** The trace of a simulation whose end, and some of whose faults, are not known in advance. */
export class LiveTrace {
  private readonly writer: TraceWriter;
  private readonly tap: TraceTap;
  private readonly faults = new PendingFaults<{ t: number; id: number; event: FaultEvent }>();

  constructor(
    private readonly simulation: SteppedSimulation,
    output: Output,
  ) {
    const { scenario, run, topology, faultChanges$ } = simulation;
    this.writer = new TraceWriter(output, { faults: [], durationNs: null });
    this.tap = new TraceTap({ ...run, endNs: Infinity }, topology.ranks, (entry) => {
      this.writeFaultsUpTo(Math.min(entry[0], simulation.now));
      this.writer.add(entry);
    });
    this.addFaults(-1, scenario.faults, 0);
    faultChanges$.subscribe((change) => this.follow(change));
  }

  end(result: Result): void {
    this.tap.finish();
    this.writeFaultsUpTo(this.simulation.now);
    this.writer.end(result);
  }

  private follow({ id, faults, startNs, mendedNs }: FaultChange): void {
    if (mendedNs === undefined) return this.addFaults(id, faults, startNs);
    const hasBegun = startNs + faults[0].atNs <= mendedNs;
    this.faults.keepOnly((each) => each.id !== id || (hasBegun && each.event.type === 'fault-began'));
    if (!hasBegun) return;
    const ends = faultEventsOf(faults.map((fault) => ({ ...fault, atNs: mendedNs, forNs: 0 })));
    this.insert(
      id,
      ends.filter(({ type }) => type === 'fault-ended'),
    );
  }

  private addFaults(id: number, faults: readonly FaultSpec[], startNs: number): void {
    this.insert(id, faultEventsOf(faults.map((fault) => ({ ...fault, atNs: startNs + fault.atNs }))));
  }

  private insert(id: number, events: readonly FaultEvent[]): void {
    this.faults.add(events.map((event) => ({ t: event.t, id, event })));
  }

  private writeFaultsUpTo(t: number): void {
    for (let due = this.faults.takeDue(t); due; due = this.faults.takeDue(t))
      this.writer.add([due.t, EVENT_RANK, 0, JSON.stringify(due.event)]);
  }
}
