import type { AnyStateMachine, ContextFrom, EventFromLogic, InputFrom } from 'xstate';
import type { Fact } from './facts.js';
import type { Fold } from './message-hash.js';

/**
 * A chart's interface to everything outside it. Its context is plain data, plus its wiring: an `Io`, `Port`s and
 * `Mailbox`es, none of which holds model state.
 */

/**
 * A message on a link, or an event between one actor's charts. What goes on a link must survive JSON (finite numbers,
 * strings, booleans, arrays and plain objects), is never changed once sent, and has no field named like those of a
 * trace line: `t`, `from`, `to`, `subject`, `request`, `notes`.
 */
export interface Message {
  readonly type: string;
}

/** The sending end of a link. */
export interface Port<M extends Message> {
  /** False where nothing is cabled; what is sent there goes nowhere. */
  readonly connected: boolean;
  /** Delivers after the link's latency, plus `afterNs`. A message once sent cannot be cancelled. */
  send(message: M, afterNs?: number): void;
}

/** Another chart of the same actor. It takes the event when the current transition is over, at the same instant. */
export interface Mailbox<E extends Message> {
  post(event: E): void;
}

export interface Io<E extends Message = Message> {
  readonly nowNs: number;
  /**
   * The request being served, or 0. It arrives with each event, and goes out with whatever is sent, posted, timed or
   * observed. A chart that turns from one request's work to another's sets it.
   */
  request: number;
  /** Sends this chart `event` later. For a wait that belongs to one state, use `after`. One timer for each event type. */
  setTimer(event: E, delayNs: number): void;
  clearTimer(type: E['type']): void;
  observe(fact: Fact): void;
}

export interface ChartHandle<M extends AnyStateMachine> extends Mailbox<EventFromLogic<M>> {
  readonly context: ContextFrom<M>;
  /** The active leaf state, as `transferring.reading`. */
  readonly state: string;
}

/** Picks the chart that takes a message; `undefined` drops it. */
export type Route<M extends Message> = (message: M) => Mailbox<never> | undefined;

/** Charts that can be made to stand still, as a host's software does. */
export interface Suspendable {
  /** Stops their timers, and holds back the events that come for them. */
  suspend(): void;
  /** Their timers go on where they were. The held events follow in order, at this instant, after any posted now. */
  resume(): void;
}

/** Takes an event out of the queue. False if it was no longer there. */
export type Cancel = () => boolean;

/** Puts an actor together from charts. */
export interface Assembly {
  readonly name: string;
  port<M extends Message>(name: string): Port<M>;
  /** A chart by name, whether or not it has been added yet. */
  mailbox<E extends Message>(chart: string): Mailbox<E>;
  chart<M extends AnyStateMachine>(name: string, machine: M, input: Omit<InputFrom<M>, 'io'>): ChartHandle<M>;
  /** Groups the charts that `add` adds. */
  suspendable(add: () => void): Suspendable;
  /**
   * Says where messages that arrive on `port` go. `fold` is a quicker way to the hash that `foldFields` gives them.
   * Only the compiled engine uses it, so a mistake in one shows as a difference between the engines.
   */
  listen<M extends Message>(port: string, to: Mailbox<M> | Route<M>, fold?: Fold<M>): void;
  /** An event at a set time, such as power-on: a chart's initial state has no entry actions. */
  schedule<E extends Message>(timeNs: number, to: Mailbox<E>, event: E): void;
  /** Likewise, ahead of every other event at that time: a fault's start or end. */
  scheduleFirst<E extends Message>(timeNs: number, to: Mailbox<E>, event: E): Cancel;
  /** Makes a value's JSON part of the run's digest, with the present time. */
  addToDigest(value: object): void;
  /** Runs when the simulation is closed, to close a file. */
  onClose(release: () => void): void;
}
