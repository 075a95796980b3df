import type { Mailbox } from '../../../shared/sim/actor.js';
import {
  DEFAULT_TIMEOUT_NS,
  type Arguments,
  type ConsoleClock,
  type ConsoleCommand,
  type MemoryView,
  type ReplyFields,
} from '../../common/console.js';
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

const OPERATIONS = new Map((['send', 'input', 'output'] as const).map((type) => [type, type]));

/** `value` is a function's word, or a transfer's address. */
function start(
  clock: ConsoleClock,
  { channel, chart }: Attachment,
  type: 'send' | 'input' | 'output',
  value: number,
  timeoutNs: number,
): void {
  clock.requireRunning();
  // A driver whose channel the console takes hears no more of it.
  channel.sender = null;
  if (type !== 'send') return clock.inject(chart, { type, address: value, timeoutNs });
  clock.inject(chart, { type, word: value, untilNs: clock.nowNs + timeoutNs, queuedNs: 0, user: null });
}

/** The console commands of a `cray-1` or `station`. `controllers` is by name. */
export function hostCommands(
  controllers: ReadonlyMap<string, Attachment>,
  memory: MemoryView,
): Record<string, ConsoleCommand> {
  const addressOf = (args: Arguments, type: 'input' | 'output'): number =>
    args.number('ADDRESS', memory.size - (type === 'output' ? SECTOR_PARCELS : 1));
  const transfer = (type: 'input' | 'output', replyOf: (channel: HostChannel) => ReplyFields): ConsoleCommand => ({
    usage: `${type} CONTROLLER ADDRESS [TIMEOUT]`,
    parse(args) {
      const attachment = args.choice('CONTROLLER', controllers);
      const [address, timeoutNs, { channel }] = [addressOf(args, type), args.timeout(), attachment];
      return (clock) => {
        start(clock, attachment, type, address, timeoutNs);
        clock.runUntil(() => channel.isMoved, timeoutNs);
        return { ...replyOf(channel), timedOut: !channel.isMoved };
      };
    },
  });
  return {
    send: {
      usage: 'send CONTROLLER WORD',
      parse(args) {
        const attachment = args.choice('CONTROLLER', controllers);
        const word = args.number('WORD', 0xffff);
        return (clock) => {
          start(clock, attachment, 'send', word, DEFAULT_TIMEOUT_NS);
          return { timedOut: !clock.runUntil(() => attachment.channel.isAccepted, DEFAULT_TIMEOUT_NS) };
        };
      },
    },
    start: {
      usage: 'start CONTROLLER send|input|output WORD|ADDRESS [TIMEOUT]',
      parse(args) {
        const attachment = args.choice('CONTROLLER', controllers);
        const type = args.choice('the operation', OPERATIONS);
        const value = type === 'send' ? args.number('WORD', 0xffff) : addressOf(args, type);
        const timeoutNs = args.timeout();
        return (clock) => {
          start(clock, attachment, type, value, timeoutNs);
          return {};
        };
      },
    },
    flags: {
      usage: 'flags CONTROLLER',
      instant: true,
      parse(args) {
        const flags = flagsOf(args.choice('CONTROLLER', controllers).channel);
        return () => ({ ...flags });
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
