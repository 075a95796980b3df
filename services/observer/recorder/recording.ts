import type { PortName } from '../../../shared/sim/facts.js';
import { mergeSeries, type Series } from './series.js';

const OUTCOMES = ['ok', 'failed', 'unfinished'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** A request that may prove to be among the slowest. */
export interface Candidate {
  readonly id: number;
  readonly host: string;
  readonly arrivedNs: number;
  readonly endedNs: number | null;
}

export interface GroupRecording {
  readonly bytes: Series;
  /** Slowest first. */
  readonly slowest: Record<Outcome, Candidate[]>;
}

/** The cylinders that an arm covered in each bin in which it moved, and where that left it. */
export type ArmRecording = Readonly<Record<'low' | 'high' | 'last', Series>>;

export interface DriveRecording {
  /** This leaves out the present owner's time. */
  readonly heldNs: Readonly<Record<PortName, Series>>;
  owner: PortName | null;
  ownedSinceNs: number;
  readonly arms: ArmRecording[];
}

export interface RecordedEvent {
  readonly t: number;
  readonly actor: string;
  /** The actor's place in name order. */
  readonly rank: number;
  readonly words: string;
}

/** The earliest events of one kind, and how many there were. */
export interface EventLog {
  items: RecordedEvent[];
  of: number;
}

/** What a report needs of some islands beyond the result. Its size is bounded, and it survives JSON. */
export interface Recording {
  readonly groups: [number, GroupRecording][];
  readonly drives: [string, DriveRecording][];
  /** Programs' notes, with their starts and ends. */
  readonly notes: EventLog;
  readonly tornSectors: EventLog;
}

export const SLOWEST_KEPT = 20;
export const EVENTS_KEPT = 500;

export function emptyRecording(): Recording {
  return { groups: [], drives: [], notes: { items: [], of: 0 }, tornSectors: { items: [], of: 0 } };
}

/** Orders requests, slowest first. One that has not ended is as slow as it was at `endNs`. */
export function bySlowness(endNs: number): (a: Candidate, b: Candidate) => number {
  const latencyNs = ({ arrivedNs, endedNs }: Candidate): number => (endedNs ?? endNs) - arrivedNs;
  return (a, b) => latencyNs(b) - latencyNs(a) || a.arrivedNs - b.arrivedNs || a.id - b.id;
}

/** A list holds requests of one outcome, so the end of the run does not affect their order. */
const WITHIN_OUTCOME = bySlowness(0);

export function addIfSlowest(slowest: Candidate[], candidate: Candidate): void {
  let at = slowest.length;
  while (at > 0 && WITHIN_OUTCOME(candidate, slowest[at - 1]) < 0) at--;
  if (at === SLOWEST_KEPT) return;
  slowest.splice(at, 0, candidate);
  if (slowest.length > SLOWEST_KEPT) slowest.pop();
}

function mergeLog(log: EventLog, other: EventLog): void {
  log.items = [...log.items, ...other.items].sort((a, b) => a.t - b.t || a.rank - b.rank).slice(0, EVENTS_KEPT);
  log.of += other.of;
}

/** Gives the same whatever the order and grouping of the islands, but for the order of the lists. */
export function mergeRecording(recording: Recording, other: Recording): void {
  recording.drives.push(...other.drives);
  mergeLog(recording.notes, other.notes);
  mergeLog(recording.tornSectors, other.tornSectors);
  for (const [group, theirs] of other.groups) {
    const ours = recording.groups.find(([each]) => each === group)?.[1];
    if (!ours) {
      recording.groups.push([group, theirs]);
      continue;
    }
    mergeSeries(ours.bytes, theirs.bytes);
    for (const outcome of OUTCOMES)
      for (const each of theirs.slowest[outcome]) addIfSlowest(ours.slowest[outcome], each);
  }
}
