import { TraceCursor, type TraceRecord } from '../../../shared/workload/trace/cursor.js';
import type { Target } from './piece.js';
import type { TraceSpec } from './workload.js';

/** A stream's place in its trace. */
export interface Replay {
  readonly trace: TraceSpec;
  /** By place in the trace's `drives`; undefined where another host has that drive. */
  readonly targets: readonly (Target | undefined)[];
  /** Opened when the stream starts. */
  cursor: TraceCursor | null;
  /** How many more of the file's requests count, whichever host has them. */
  left: number;
  /** The next request for this host, or null at the end. */
  record: TraceRecord | null;
  /** When the trace's time 0 was. A crash moves it on. */
  originNs: number;
}

export function replayOf(trace: TraceSpec, targets: readonly Target[], requests: number | null): Replay {
  const dealt = trace.drives.map((name) => targets.find(({ drive }) => drive === name));
  return { trace, targets: dealt, cursor: null, left: requests ?? Infinity, record: null, originNs: 0 };
}

export function targetOf({ targets }: Replay, { device }: TraceRecord): Target | undefined {
  return targets[device % targets.length];
}

export function readOn(replay: Replay): void {
  const { path, scan, file } = replay.trace;
  const cursor = (replay.cursor ??= new TraceCursor(path, scan, file));
  do replay.record = replay.left-- > 0 ? (cursor.next() ?? null) : null;
  while (replay.record !== null && targetOf(replay, replay.record) === undefined);
  if (replay.record === null) cursor.close();
}
