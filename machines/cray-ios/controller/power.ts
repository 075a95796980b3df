import { setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { FaultEvent } from '../../common/spec.js';
import { unexpected } from '../../common/unexpected.js';

export interface PowerEvent {
  readonly type: 'power-lost' | 'power-restored';
}

interface Input {
  readonly io: Io;
  readonly channels: readonly Mailbox<PowerEvent>[];
}

interface Context extends Input {
  /** Losses of power may overlap. */
  losses: number;
}

/** A DCU is housed in its IOP's chassis, and loses power with it (HR-0077 section 1). */
export const dcuPowerMachine = setup({
  types: {} as { context: Context; input: Input; events: FaultEvent },
  guards: { isLastLoss: ({ context }) => context.losses === 1 },
  actions: {
    count: ({ context, event }) => void (context.losses += event.type === 'fault-began' ? 1 : -1),
    tellChannels: ({ context }, type: PowerEvent['type']) => {
      for (const channel of context.channels) channel.post({ type });
    },
    unexpected,
  },
}).createMachine({
  id: 'dcu-power',
  context: ({ input }) => ({ ...input, losses: 0 }),
  initial: 'on',
  on: { '*': { actions: 'unexpected' } },
  states: {
    on: { on: { 'fault-began': { target: 'off', actions: 'count' } } },
    off: {
      entry: { type: 'tellChannels', params: 'power-lost' },
      exit: { type: 'tellChannels', params: 'power-restored' },
      on: {
        'fault-began': { actions: 'count' },
        'fault-ended': [{ guard: 'isLastLoss', target: 'on', actions: 'count' }, { actions: 'count' }],
      },
    },
  },
});
