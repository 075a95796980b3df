import type { Io, Message } from '../../shared/sim/actor.js';
import type { Chart } from '../../shared/sim/chart.js';

/**
 * The action for an event that a state cannot get, as `on: { '*': { actions: 'unexpected' } }`. A chart that uses it
 * names the events that it means to ignore, and gives each guarded event or delay a last, unguarded branch.
 */
export function unexpected({ context, event }: { context: { readonly io: Io<never> }; event: Message }): never {
  const { actorName, name, state, nowNs } = context.io as Chart;
  throw new Error(`${actorName}'s chart ${name} cannot get ${event.type} in state ${state}, but did at ${nowNs} ns`);
}
