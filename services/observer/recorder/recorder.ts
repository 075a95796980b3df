import { merge } from 'rxjs';
import type { Hardware } from '../../../machines/common/spec.js';
import { seekUntil, type ArrivalFact, type SeekFact } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { traceEventOf, type TracedFact } from '../../../shared/sim/trace-event.js';
import { eventInWords } from '../../trace/words.js';
import type { Attempt } from '../open-requests.js';
import type { EndedRequest, RequestTracker } from '../requests.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { MovementListener } from '../throughput.js';
import { focusOf, groupOf, type Focus } from './focus.js';
import {
  addIfSlowest,
  EVENTS_KEPT,
  type DriveRecording,
  type EventLog,
  type GroupRecording,
  type Recording,
} from './recording.js';
import { cover, emptySeries, put, spread, type Series } from './series.js';

/** Adds the present owner's time up to `timeNs`. */
export function creditOwner(drive: DriveRecording, timeNs: number): void {
  const { owner, ownedSinceNs, heldNs } = drive;
  if (owner !== null) spread(heldNs[owner], ownedSinceNs, timeNs, timeNs - ownedSinceNs);
  drive.ownedSinceNs = timeNs;
}

type Movement = readonly [fromNs: number, untilNs: number, bytes: number];

function addToLog(log: EventLog, observation: Observation<TracedFact>): void {
  const { t, actor, rank } = observation;
  if (log.of++ < EVENTS_KEPT) log.items.push({ t, actor, rank, words: eventInWords(traceEventOf(observation)) });
}

/** Records some whole islands for a report, in memory that does not grow with virtual time. */
export class Recorder implements MovementListener {
  private readonly focus: Focus;
  private readonly groups = new Map<number, GroupRecording>();
  private readonly drives = new Map<string, DriveRecording>();
  private readonly notes: EventLog = { items: [], of: 0 };
  private readonly tornSectors: EventLog = { items: [], of: 0 };
  /** What each attempt has moved, until it is known to count. */
  private readonly movements = new WeakMap<Attempt, Movement[]>();
  /** Of the requests that have not ended. */
  private readonly arrivals = new Map<number, Observation<ArrivalFact>>();
  /** By drive and arm: the latest seek, which is not drawn while it may yet be cut short. */
  private readonly seeks = new Map<string, Observation<SeekFact>>();

  constructor(
    hub: ObservationHub,
    private readonly tracker: RequestTracker,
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
    hub.of('seek').subscribe((seek) => {
      const drive = this.drives.get(seek.actor);
      if (!drive) return;
      const key = `${seek.actor} ${seek.fact.arm}`;
      const last = this.seeks.get(key);
      if (last) this.addSeek(drive, last);
      this.seeks.set(key, seek);
    });
    hub.of('seek-stopped').subscribe(({ actor, fact }) => {
      const key = `${actor} ${fact.arm}`;
      const last = this.seeks.get(key);
      if (last) this.seeks.set(key, { ...last, fact: seekUntil(last.fact, fact) });
    });
    hub.of('reservation').subscribe(({ t, actor, fact }) => {
      const drive = this.drives.get(actor);
      if (!drive) return;
      creditOwner(drive, t);
      drive.owner = fact.owner;
    });
  }

  moved(attempt: Attempt, bytes: number, endNs: number, durationNs: number): void {
    const movements = this.movements.get(attempt) ?? [];
    movements.push([Math.max(endNs - Math.max(durationNs, 1), 0), endNs, bytes]);
    this.movements.set(attempt, movements);
  }

  kept(workload: string, attempt: Attempt): void {
    this.addMovements(this.group(workload).bytes, attempt);
    this.movements.delete(attempt);
  }

  recording(): Recording {
    for (const { slowest } of this.groups.values()) slowest.unfinished = [];
    for (const [id, { t, actor, fact }] of this.arrivals)
      addIfSlowest(this.group(fact.workload).slowest.unfinished, { id, host: actor, arrivedNs: t, endedNs: null });
    const { notes, tornSectors } = this;
    const recording = structuredClone({ groups: [...this.groups], drives: [...this.drives], notes, tornSectors });
    const copies = new Map(recording.drives);
    for (const seek of this.seeks.values()) this.addSeek(copies.get(seek.actor) as DriveRecording, seek);
    // Attempts that are under way count too, as in the result.
    const groups = new Map(recording.groups);
    for (const { workload, drives } of this.tracker.open) {
      const { bytes } = groups.get(groupOf(this.focus, workload)) as GroupRecording;
      for (let times = drives; times; times = times.next) if (times.attempt) this.addMovements(bytes, times.attempt);
    }
    return recording;
  }

  private addMovements(bytes: Series, attempt: Attempt): void {
    for (const movement of this.movements.get(attempt) ?? []) spread(bytes, ...movement);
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
    const [{ slowest }, { arrivedNs, failure }] = [this.group(fact.workload), fact];
    if (t < this.scenario.warmupNs) return;
    addIfSlowest(failure === null ? slowest.ok : slowest.failed, { id: request, host: actor, arrivedNs, endedNs: t });
  }

  /** The arm is taken to move at an even speed. */
  private addSeek({ arms }: DriveRecording, { t, fact }: Observation<SeekFact>): void {
    const { arm, fromCylinder, toCylinder, durationNs } = fact;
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
