import type { AnyStateMachine } from 'xstate';
import type { Io, Message } from './actor.js';

export const ENGINE_NAMES = ['compiled', 'xstate'] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];

/** A chart as its engine sees it. The engine keeps `context`, `handle` and `stateName` up to date. */
export interface RunningChart {
  readonly actorName: string;
  readonly name: string;
  context: unknown;
  /** Runs one event to completion. */
  handle: (chart: RunningChart, event: Message) => void;
  stateName: (chart: RunningChart) => string;
  /** Starts the timer behind an `after`. Slots are small numbers that the engine chooses. */
  arm(slot: number, delayNs: number, event: Message, request: number): void;
  disarm(slot: number): void;
  readonly request: number;
}

/** Starts `machine` in its initial state, as `chart`. */
export type Engine = (machine: AnyStateMachine, input: { io: Io }, chart: RunningChart) => void;
