import type { Mailbox } from '../../../shared/sim/actor.js';
import { DEFAULT_TIMEOUT_NS, type ConsoleCommand, type MemoryView, type ReplyFields } from '../../common/console.js';
import { SECTOR_PARCELS } from '../../common/parallel-head-drive/cable.js';
import type { HostChannel } from '../driver/host-interface.js';
import type { HostChannelEvent } from './channel.js';

export interface Attachment {
  readonly channel: HostChannel;
  readonly chart: Mailbox<HostChannelEvent>;
}

type ChannelFlags = Readonly<
  Record<'interrupt' | 'accepted' | 'blockWaiting' | 'overflow', boolean> & { parcels: number }
>;

/** A live view of a channel. It interrupts when an input or output has moved its last parcel. */
export function flagsOf(channel: HostChannel): ChannelFlags {
  return {
    get interrupt() {
      return channel.isMoved;
    },
    get accepted() {
      return channel.isAccepted;
    },
    get blockWaiting() {
      return channel.isBlockWaiting;
    },
    get parcels() {
      return channel.parcels;
    },
    get overflow() {
      return channel.overflow;
    },
  };
}

/** The console commands of a `cray-1` or `station`. `controllers` is by name. */
export function hostCommands(
  controllers: ReadonlyMap<string, Attachment>,
  memory: MemoryView,
): Record<string, ConsoleCommand> {
  const transfer = (type: 'input' | 'output', replyOf: (channel: HostChannel) => ReplyFields): ConsoleCommand => ({
    usage: `${type} CONTROLLER ADDRESS [TIMEOUT]`,
    parse(args) {
      const { channel, chart } = args.choice('CONTROLLER', controllers);
      const address = args.number('ADDRESS', memory.size - (type === 'output' ? SECTOR_PARCELS : 1));
      const timeoutNs = args.timeout();
      return (clock) => {
        // A driver whose channel the console takes hears no more of it.
        channel.sender = null;
        clock.inject(chart, { type, address, timeoutNs });
        clock.runUntil(() => channel.isMoved, timeoutNs);
        return { ...replyOf(channel), timedOut: !channel.isMoved };
      };
    },
  });
  return {
    send: {
      usage: 'send CONTROLLER WORD',
      parse(args) {
        const { channel, chart } = args.choice('CONTROLLER', controllers);
        const word = args.number('WORD', 0xffff);
        return (clock) => {
          clock.inject(chart, {
            type: 'send',
            word,
            untilNs: clock.nowNs + DEFAULT_TIMEOUT_NS,
            queuedNs: 0,
            user: null,
          });
          return { timedOut: !clock.runUntil(() => channel.isAccepted, DEFAULT_TIMEOUT_NS) };
        };
      },
    },
    output: transfer('output', () => ({})),
    wait: {
      usage: 'wait CONTROLLER [TIMEOUT]',
      parse(args) {
        const { channel } = args.choice('CONTROLLER', controllers);
        const timeoutNs = args.timeout();
        return (clock) => ({ timedOut: !clock.runUntil(() => !channel.isBlockWaiting, timeoutNs) });
      },
    },
    input: transfer('input', ({ isMoved, parcels, value, overflow }) =>
      isMoved ? { parcels, value, overflow } : { parcels: 0, value: 0, overflow: false },
    ),
  };
}
