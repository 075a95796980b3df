import { and, setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { PowerEvent } from '../../common/controller-power.js';
import { IDLE_NS } from '../links/channel.js';
import type { Buffers, ChannelReport, Line, PendingFunction } from './buffers.js';

export interface ArbiterEvent {
  readonly type: 'function';
  readonly pending: PendingFunction;
}

interface Input {
  readonly io: Io;
  readonly buffers: Buffers;
  readonly sequencer: Mailbox<ChannelReport>;
}

interface Context extends Input {
  /** The line whose function was let through last, or -1. */
  holder: number;
}

function pendingOf(event: ArbiterEvent | PowerEvent): PendingFunction {
  return (event as ArbiterEvent).pending;
}

function otherLine({ buffers, holder }: Context): Line {
  return buffers.lines[1 - holder];
}

function idleSinceNs({ buffers, holder, io }: Context): number {
  if (buffers.due !== null || buffers.block !== null) return io.nowNs;
  const { activeNs, inputUntilNs, outputUntilNs } = buffers.lines[holder];
  return Math.min(Math.max(activeNs, inputUntilNs, outputUntilNs), io.nowNs);
}

function letThrough(context: Context, pending: PendingFunction): void {
  context.buffers.lines[pending.line].waiting = null;
  context.buffers.due = pending;
  context.holder = pending.line;
  context.sequencer.post({ type: 'function-due' });
}

/** Shares the controller function by function: one computer's waits until the other sends its next, or falls idle. */
export const arbiterMachine = setup({
  types: {} as { context: Context; input: Input; events: ArbiterEvent | PowerEvent },
  guards: {
    isFromHolder: ({ context, event }) => context.holder === pendingOf(event).line,
    isUnclaimed: ({ context }) => context.holder < 0,
    isHolderIdle: ({ context }) => context.io.nowNs - idleSinceNs(context) >= IDLE_NS,
    isHolderUnserved: ({ context }) => context.buffers.due !== null,
    hasOtherLapsed: ({ context }) => (otherLine(context).waiting?.message.untilNs ?? 0) <= context.io.nowNs,
  },
  delays: { idleTime: ({ context }) => Math.max(idleSinceNs(context) + IDLE_NS - context.io.nowNs, 0) },
  actions: {
    letThrough: ({ context, event }) => letThrough(context, pendingOf(event)),
    forgetHolder: ({ context }) => void (context.holder = -1),
    hold: ({ context, event }) => void (context.buffers.lines[pendingOf(event).line].waiting = pendingOf(event)),
    letOtherThrough: ({ context }) => letThrough(context, otherLine(context).waiting as PendingFunction),
  },
}).createMachine({
  id: 'cray-819-arbiter',
  context: ({ input }) => ({ ...input, holder: -1 }),
  initial: 'uncontended',
  on: { 'power-lost': { target: '.uncontended', actions: 'forgetHolder' } },
  states: {
    uncontended: {
      on: {
        function: [
          { guard: 'isFromHolder', actions: 'letThrough' },
          { guard: 'isUnclaimed', actions: 'letThrough' },
          { guard: 'isHolderIdle', actions: 'letThrough' },
          { target: 'contended', actions: 'hold' },
        ],
      },
    },
    contended: {
      on: {
        function: [
          { guard: and(['isFromHolder', 'hasOtherLapsed']), target: 'uncontended', actions: 'letThrough' },
          { guard: and(['isFromHolder', 'isHolderUnserved']), actions: 'letThrough' },
          { guard: 'isFromHolder', target: 'contended', reenter: true, actions: ['letOtherThrough', 'hold'] },
          { actions: 'hold' },
        ],
      },
      after: {
        idleTime: [
          { guard: 'hasOtherLapsed', target: 'uncontended' },
          { guard: 'isHolderIdle', target: 'uncontended', actions: 'letOtherThrough' },
          { target: 'contended', reenter: true },
        ],
      },
    },
  },
});
