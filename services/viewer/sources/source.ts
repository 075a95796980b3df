import type { Observable } from 'rxjs';
import type { TraceLine } from '../../../shared/sim/link.js';
import type { ChartView } from '../../../shared/sim/network.js';
import type { TraceEvent } from '../../../shared/sim/trace-event.js';
import type { Mechanisms } from '../mechanisms.js';
import type { Incident, Setup, WorkloadRow } from '../protocol.js';

/** A run that the viewer can play: a simulation, a saved trace, or what a NATS server carries. */
export interface Source {
  /** A new object whenever it changes. */
  readonly setup: Setup;
  readonly nowNs: number;
  readonly isOver: boolean;
  /** How it ended, or what it waits for. */
  readonly remark: string;
  /** Its file is no longer the one that was opened, so it can be played no further, nor again. */
  readonly hasChanged?: boolean;
  /** Most are never looked at, so each is made into a line only on demand. */
  readonly messages$: Observable<() => TraceLine>;
  /** What else happens, but for what `mechanisms` takes. */
  readonly events$: Observable<TraceEvent>;
  readonly mechanisms: Mechanisms;
  /** What only a simulation has. */
  readonly model?: Model;
  /** Another run, to be played from now on. */
  readonly successor?: Source;
  /** Takes the next step if it is due by `untilNs`. If none is, moves the clock towards there and says false. */
  advance(untilNs: number): boolean;
  /** The same run from time 0, with the same steps, where that can be had. */
  restarted?(): Source;
  close(): void;
}

export interface Model {
  /** The faults that were injected. A new list whenever it changes. */
  readonly injected: readonly Incident[];
  charts(actor: string): ChartView[];
  /** The chart that takes a link's messages, if one does. */
  receiverOf(subject: string): string | undefined;
  radixOf(actor: string): number;
  /** While time moves they may be a moment old. */
  workloads(isStill: boolean): readonly WorkloadRow[];
  /** Gives the soonest time at which it can begin. Bad keys throw `InputError`. */
  injectFault(keys: Readonly<Record<string, string>>): number;
  /** The run from time 0, without one of the faults that were injected. */
  without(faultId: number): Source;
}
