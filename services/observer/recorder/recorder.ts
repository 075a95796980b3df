import { merge } from 'rxjs';
import type { Hardware } from '../../../machines/common/spec.js';
import type { ArrivalFact, SeekFact } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { traceEventOf, type TracedFact } from '../../../shared/sim/trace-event.js';
import { eventInWords } from '../../trace/words.js';
import type { EndedRequest, RequestTracker } from '../requests.js';
import type { Scenario } from '../../scenario/scenario.js';
import { focusOf, groupOf, type Focus } from './focus.js';
import {
  addIfSlowest,
  EVENTS_KEPT,
  type DriveRecording,
  type EventLog,
  type GroupRecording,
  type Recording,
} from './recording.js';
import { cover, emptySeries, put, spread } from './series.js';

/** Adds the present owner's time up to `timeNs`. */
export function creditOwner(drive: DriveRecording, timeNs: number): void {
  const { owner, ownedSinceNs, heldNs } = drive;
  if (owner !== null) spread(heldNs[owner], ownedSinceNs, timeNs, timeNs - ownedSinceNs);
  drive.ownedSinceNs = timeNs;
}

function addToLog(log: EventLog, observation: Observation<TracedFact>): void {
  const { t, actor, rank } = observation;
  if (log.of++ < EVENTS_KEPT) log.items.push({ t, actor, rank, words: eventInWords(traceEventOf(observation)) });
}

/** Records some whole islands for a report, in memory that does not grow with virtual time. */
export class Recorder {
  private readonly focus: Focus;
  private readonly groups = new Map<number, GroupRecording>();
  private readonly drives = new Map<string, DriveRecording>();
  private readonly notes: EventLog = { items: [], of: 0 };
  private readonly tornSectors: EventLog = { items: [], of: 0 };
  /** Of the requests that have not ended. */
  private readonly arrivals = new Map<number, Observation<ArrivalFact>>();

  constructor(
    hub: ObservationHub,
    tracker: RequestTracker,
    private readonly scenario: Scenario,
    hardware: Hardware,
  ) {
    const { drives, binning } = (this.focus = focusOf(scenario));
    for (const { name } of hardware.drives.filter(({ name }) => drives.has(name))) {
      const heldNs = { a: emptySeries('sum', binning), b: emptySeries('sum', binning) };
      this.drives.set(name, { heldNs, owner: null, ownedSinceNs: 0, arms: [] });
    }
    hub.of('arrival').subscribe((arrival) => this.arrivals.set(arrival.request, arrival));
    tracker.ended$.subscribe((request) => this.addRequest(request));
    merge(hub.of('note'), hub.of('program')).subscribe((observation) => addToLog(this.notes, observation));
    hub.of('torn').subscribe((observation) => addToLog(this.tornSectors, observation));
    hub.of('seek').subscribe(({ t, actor, fact }) => {
      const drive = this.drives.get(actor);
      if (drive) this.addSeek(drive, t, fact);
    });
    hub.of('reservation').subscribe(({ t, actor, fact }) => {
      const drive = this.drives.get(actor);
      if (!drive) return;
      creditOwner(drive, t);
      drive.owner = fact.owner;
    });
  }

  recording(): Recording {
    for (const { slowest } of this.groups.values()) slowest.unfinished = [];
    for (const [id, { t, actor, fact }] of this.arrivals)
      addIfSlowest(this.group(fact.workload).slowest.unfinished, { id, host: actor, arrivedNs: t, endedNs: null });
    const { notes, tornSectors } = this;
    return structuredClone({ groups: [...this.groups], drives: [...this.drives], notes, tornSectors });
  }

  private group(workload: string): GroupRecording {
    const index = groupOf(this.focus, workload);
    let group = this.groups.get(index);
    if (group) return group;
    group = { bytes: emptySeries('sum', this.focus.binning), slowest: { ok: [], failed: [], unfinished: [] } };
    this.groups.set(index, group);
    return group;
  }

  private addRequest({ t, actor, request, fact }: EndedRequest): void {
    this.arrivals.delete(request);
    const { bytes, slowest } = this.group(fact.workload);
    const { arrivedNs, queueNs, portWaitNs, failure } = fact;
    // Counted all at its end, a request longer than a bin would be a spike among zeros.
    const servedNs = Math.max(Math.min(arrivedNs + queueNs + portWaitNs, t - 1), 0);
    if (failure === null) spread(bytes, servedNs, t, fact.bytes);
    if (t < this.scenario.warmupNs) return;
    addIfSlowest(failure === null ? slowest.ok : slowest.failed, { id: request, host: actor, arrivedNs, endedNs: t });
  }

  /** The arm is taken to move at an even speed. */
  private addSeek({ arms }: DriveRecording, t: number, { arm, fromCylinder, toCylinder, durationNs }: SeekFact): void {
    const { binning } = this.focus;
    while (arms.length <= arm) {
      arms.push({
        low: emptySeries('min', binning),
        high: emptySeries('max', binning),
        last: emptySeries('last', binning),
      });
    }
    const { low, high, last } = arms[arm];
    const spanNs = Math.max(durationNs, 1);
    const untilNs = Math.min(t + spanNs, binning.limitNs);
    cover(low, untilNs);
    cover(high, untilNs);
    cover(last, untilNs);
    const { widthNs } = last;
    for (let bin = Math.floor(t / widthNs), from = fromCylinder; bin * widthNs < untilNs; bin++) {
      const done = Math.min(((bin + 1) * widthNs - t) / spanNs, 1);
      const to = Math.round(fromCylinder + (toCylinder - fromCylinder) * done);
      put(low, bin, Math.min(from, to));
      put(high, bin, Math.max(from, to));
      put(last, bin, to);
      from = to;
    }
  }
}
