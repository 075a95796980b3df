import type { PortName } from '../../shared/sim/facts.js';
import type { ChartShape } from '../charts/shape.js';
import type { Outline } from '../page/outline.js';

/** What the viewer's server and its page say to one another. All of it survives JSON. */

/** Virtual seconds for each real one, or as fast as it will go. */
export type Speed = number | 'max';

export const MIN_SPEED = 1e-9;
export const MAX_SPEED = 1e6;
/** In a page's list of messages. */
export const ROWS_KEPT = 300;

/** What one page is looking at. */
export interface Focus {
  readonly actor: string | null;
  /** Null lets the server choose. */
  readonly chart: string | null;
  readonly filter: string;
  readonly onlyActor: boolean;
  /** Whether the list has the run's events among its messages. */
  readonly withEvents?: boolean;
  /** The actors in its drawing. */
  readonly drawn: readonly string[];
}

export type Command =
  /** The page has drawn its last frame. It gets no other until it says so. */
  | { readonly type: 'ready' }
  | { readonly type: 'focus'; readonly focus: Focus }
  | { readonly type: 'play' | 'pause' | 'step' | 'step-back' }
  | { readonly type: 'speed'; readonly speed: Speed }
  | { readonly type: 'stop-at-violation'; readonly isOn: boolean }
  /** It includes that instant, but a bare `0` is the start. */
  | { readonly type: 'go-to'; readonly time: string }
  /** Each value as it would be written in a scenario. */
  | { readonly type: 'fault'; readonly keys: Readonly<Record<string, string>> }
  | { readonly type: 'remove-fault'; readonly faultId: number };

export interface FaultForm {
  readonly type: string;
  readonly description: string;
  readonly targetKey: string;
  /** The types of actor that can suffer it. */
  readonly targetTypes: readonly string[];
  readonly fields: readonly { readonly key: string; readonly hint: string; readonly example: string }[];
}

export interface Mark {
  readonly t: number;
  readonly text: string;
  readonly isViolation: boolean;
}

/** What changes seldom. It is sent again whenever it does. */
export interface Setup {
  readonly kind: 'scenario' | 'trace' | 'nats';
  readonly title: string;
  readonly outline: Outline;
  readonly endNs: number | null;
  readonly faults: readonly FaultForm[];
  readonly marks: readonly Mark[];
}

export interface MessageRow {
  readonly serial: number;
  readonly t: number;
  readonly from: string;
  readonly to: string;
  readonly subject: string;
  readonly request: number | null;
  readonly words: string;
  /** What the drive had done since its last message. */
  readonly notes: string;
  /** The event's type, where the row is no message. */
  readonly event?: string;
}

export interface DriveView {
  readonly name: string;
  readonly owner: PortName | null;
  /** Where each arm is, in cylinders; between two while it moves. */
  readonly arms: readonly number[];
  readonly doing: 'seek' | 'read' | 'write' | null;
  /** Where the arm that moved last is, or is going; null until that is known. */
  readonly cylinder: number | null;
  readonly tornSectors?: number;
}

export interface Register {
  readonly name: string;
  readonly value: string;
  /** The same in the host's base, if that says more. */
  readonly inBase?: string;
}

export interface ActorView {
  readonly name: string;
  readonly charts: readonly { readonly name: string; readonly state: string }[];
  readonly chart: string;
  readonly machineId: string;
  /** Sent with the first view of each machine. */
  readonly shape?: ChartShape;
  /** By the manual's names. */
  readonly hardware: readonly Register[];
  /** The model's own: the chart's context. */
  readonly registers: readonly Register[];
}

export interface WorkloadRow {
  readonly name: string;
  readonly requests: number;
  readonly failed: number;
  readonly mbitPerSecond: number;
  readonly meanLatencyMs: number | null;
  readonly oldestUnfinishedMs: number;
  readonly busyRejections: number;
}

/** A violation, a torn sector or an injected fault. */
export interface Incident {
  readonly t: number;
  readonly kind: string;
  readonly text: string;
  readonly isViolation: boolean;
  readonly actors: readonly string[];
  readonly requests?: readonly number[];
  /** Programs' notes led up to it. */
  readonly hasNotes?: boolean;
  /** Of an injected fault. */
  readonly faultId?: number;
}

/** A request that waits for the other port, or because of a fault. */
export interface Stall {
  readonly request: number | null;
  readonly text: string;
  readonly waited: string;
  readonly isFault: boolean;
}

export interface ActiveFault {
  readonly actor: string;
  readonly fault: string;
  readonly port?: PortName;
}

export interface Frame {
  readonly type: 'frame';
  readonly setup?: Setup;
  readonly nowNs: number;
  /** `fast-forward`: flat out, to the end of a step or to a chosen time. */
  readonly status: 'playing' | 'fast-forward' | 'paused' | 'over';
  /** Why it stopped, or what it waits for. */
  readonly remark: string;
  readonly speed: Speed;
  /** Lately, where that is less than was asked for. */
  readonly achievedSpeed: number | null;
  readonly stopsAtViolation: boolean;
  readonly messages: number;
  /** The latest message on each link that has carried one since this page's last frame. */
  readonly markers: readonly MessageRow[];
  /** While time stands still: the last message of all. */
  readonly latest?: MessageRow;
  /** Matching messages, oldest first. They follow on from the last frame's, unless `isFresh`. */
  readonly list: { readonly rows: readonly MessageRow[]; readonly isFresh: boolean; readonly isSearching?: boolean };
  readonly drives: readonly DriveView[];
  readonly activeFaults: readonly ActiveFault[];
  readonly stalls: readonly Stall[];
  readonly actor: ActorView | null;
  readonly workloads: readonly WorkloadRow[];
  /** Sent when they change. */
  readonly incidents?: readonly Incident[];
  readonly violations: number;
}

/** The answer to a `go-to` or a `fault`, or to what is no command at all. */
export interface Answer {
  readonly type: 'answer';
  readonly to: string;
  readonly error: string | null;
}
