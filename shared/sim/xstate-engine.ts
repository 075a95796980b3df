import { createActor, type AnyStateMachine, type InspectionEvent, type StateValue } from 'xstate';
import type { Io, Message } from './actor.js';
import { tableOf } from './chart-table.js';
import type { Engine, RunningChart } from './engine.js';

export type Inspector = (event: InspectionEvent) => void;

const TIMEOUT = 'spindle.timeout';
type Timeout = Message & { readonly slot: number };

/**
 * XState works a delay out as it enters the state, but starts the timer only when the whole step is over. The request
 * that was current at the first moment waits here for the second.
 */
const delayedRequests: number[] = [];
const tracked = new WeakMap<AnyStateMachine, AnyStateMachine>();

function trackingDelays(machine: AnyStateMachine): AnyStateMachine {
  let provided = tracked.get(machine);
  if (!provided) {
    const delays = Object.entries<unknown>(machine.implementations.delays).map(([name, delay]) => [
      name,
      (args: { context: { io: Io } }): unknown => {
        const delayNs: unknown = typeof delay === 'function' ? delay(args) : delay;
        delayedRequests.push(args.context.io.request);
        return delayNs;
      },
    ]);
    tracked.set(machine, (provided = machine.provide({ delays: Object.fromEntries(delays) })));
  }
  return provided;
}

function pathOf(value: StateValue | undefined): string {
  if (typeof value !== 'object') return value ?? '';
  return Object.entries(value).map(([key, inner]) => `${key}.${pathOf(inner)}`)[0] ?? '';
}

/** Runs every chart on XState's own interpreter, with our scheduler as its clock: the reference for the compiled engine. */
export function xstateEngine(inspect?: Inspector): Engine {
  return (machine, input, chart) => {
    tableOf(machine);
    const callbacks: ((() => void) | undefined)[] = [];
    const clock = {
      setTimeout(callback: () => void, delayNs: number): number {
        const slot = callbacks.includes(undefined) ? callbacks.indexOf(undefined) : callbacks.length;
        const timeout: Timeout = { type: TIMEOUT, slot };
        callbacks[slot] = callback;
        chart.arm(slot, delayNs, timeout, delayedRequests.shift() ?? 0);
        return slot;
      },
      clearTimeout(slot: number): void {
        callbacks[slot] = undefined;
        chart.disarm(slot);
      },
    };
    const actor = createActor(trackingDelays(machine), {
      input,
      clock,
      inspect,
      id: `${chart.actorName}.${chart.name}`,
    });
    // Left alone, XState would report an action's exception later, from a timer.
    const errors: unknown[] = [];
    actor.subscribe({ error: (error) => errors.push(error) });
    const rethrow = (): void => {
      if (errors.length === 0) return;
      delayedRequests.length = 0;
      throw errors[0];
    };
    actor.start();
    rethrow();
    chart.context = actor.getSnapshot().context;
    chart.stateName = () => pathOf(actor.getSnapshot().value);
    chart.handle = (_: RunningChart, event: Message) => {
      if (event.type === TIMEOUT) {
        const { slot } = event as Timeout;
        const callback = callbacks[slot];
        callbacks[slot] = undefined;
        callback?.();
      } else actor.send(event);
      rethrow();
    };
  };
}
