import type { ProgramContext } from '../../../shared/program/context.js';
import type { Io } from '../../../shared/sim/actor.js';
import { EventQueue, type ScheduledEvent } from '../../../shared/sim/event-queue.js';
import type { PortName } from '../../../shared/sim/facts.js';
import type { Piece, Reservation, Serials } from './piece.js';
import type { Call, ProgramHost, ProgramIo } from './program-io.js';

/** The context of a program's chart. */

export interface ProgramInput extends Omit<ProgramHost, 'noteTypes'> {
  readonly io: Io<{ type: 'wake' }>;
  /** Its number among the host's streams. */
  readonly index: number;
  readonly serials: Serials;
  /** Drives on a controller that another host has too, and whose reservations that host would share. */
  readonly unreservable: ReadonlySet<string>;
  /** Nothing else would end the run. */
  readonly mustEnd: boolean;
  vmContext(): ProgramContext;
  addToDigest(value: object): void;
}

interface Sleeper extends ScheduledEvent {
  readonly call: Call;
}

/** One drive's `reserve` calls. */
export interface Reserving {
  /** From `reserve` until `release`, or until it fails. */
  current: Reservation | null;
  /** Where `current` was granted. */
  port: PortName | null;
  /** Those that wait for its release. */
  readonly waiting: Call[];
}

/** All that a crash forgets. */
export class Boot {
  readonly sleepers = new EventQueue<Sleeper>();
  sleeps = 0;
  /** What the queues have yet to answer. */
  accesses = new Map<Piece | Reservation, Call>();
  releases = new Map<Reservation, Call>();
  readonly reserving = new Map<number, Reserving>();
  turns = 0;
  /** The request named in the `keeping` facts that have not ended, or 0. */
  keepingFor = 0;

  constructor(readonly calls: ProgramIo) {}
}

export interface ProgramState extends ProgramInput, ProgramHost {
  readonly io: ProgramInput['io'];
  boots: number;
  boot: Boot | null;
}

export function programState(input: ProgramInput): ProgramState {
  return { ...input, noteTypes: new Set(), boots: 0, boot: null };
}

export function bootOf({ boot }: ProgramState): Boot {
  return boot as Boot;
}
