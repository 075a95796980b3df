import type { Observable } from 'rxjs';
import type { TraceLine } from '../../../shared/sim/link.js';
import type { ChartView } from '../../../shared/sim/network.js';
import type { TraceEventOf } from '../../../shared/sim/trace-event.js';
import type { Mechanisms } from '../mechanisms.js';
import type { Incident, Setup, ActiveFault, WorkloadRow } from '../protocol.js';

export type ProgramEvent = TraceEventOf<'note' | 'program'>;

/** A run that the viewer can play: a simulation, a saved trace, or what a NATS server carries. */
export interface Source {
  /** A new object whenever it changes. */
  readonly setup: Setup;
  readonly nowNs: number;
  readonly isOver: boolean;
  /** How it ended, or what it waits for. */
  readonly remark: string;
  /** Most are never looked at, so each is made into a line only on demand. */
  readonly messages$: Observable<() => TraceLine>;
  /** What users' programs noted, and when they started and stopped. */
  readonly programEvents$: Observable<ProgramEvent>;
  readonly mechanisms: Mechanisms;
  /** What only a simulation has. */
  readonly model?: Model;
  /** Another run, to be played from now on. */
  readonly successor?: Source;
  /** Runs the next event if it is due before `limitNs`. If none is, moves the clock towards there and says false. */
  advance(limitNs: number): boolean;
  /** The same run from time 0, where that can be had. */
  restarted?(): Source;
  close(): void;
}

export interface Model {
  readonly incidents$: Observable<Incident>;
  charts(actor: string): ChartView[];
  radixOf(actor: string): number;
  /** While time moves they may be a moment old. */
  workloads(isStill: boolean): readonly WorkloadRow[];
  activeFaults(): ActiveFault[];
  /** Bad keys throw `InputError`. */
  injectFault(keys: Readonly<Record<string, string>>): void;
}
