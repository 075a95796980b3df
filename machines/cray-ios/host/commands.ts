import type { Mailbox } from '../../../shared/sim/actor.js';
import type { ConsoleCommand } from '../../common/console.js';
import type { IopChannel } from '../driver/channel.js';
import { FUNCTION_NS, PARCEL_MASK } from '../links/channel.js';
import type { IopChannelEvent } from './channel.js';

export interface ConsoleChannel {
  readonly channel: IopChannel;
  readonly chart: Mailbox<IopChannelEvent>;
  readonly functions: readonly string[];
}

/** The console commands of a `cray-iop`. `channels` is by name, as `dcu/0`. */
export function iopCommands(channels: ReadonlyMap<string, ConsoleChannel>): Record<string, ConsoleCommand> {
  return {
    fn: {
      usage: 'fn CHANNEL FUNCTION [ACC]',
      parse(args) {
        const { channel, chart, functions } = args.choice('CHANNEL', channels);
        const type = args.choice('FUNCTION', new Map(functions.map((name) => [name, name])));
        const acc = args.number('ACC', PARCEL_MASK, 0);
        return (clock) => {
          const [endNs, replies] = [clock.nowNs + FUNCTION_NS, channel.replies];
          clock.inject(chart, { type: 'console', message: { type: 'functions', list: [{ type, acc }], reply: true } });
          clock.runUntil(() => channel.replies > replies && clock.nowNs === endNs, FUNCTION_NS + 1);
          return { acc: channel.values[0] ?? acc, busy: channel.flags.busy, done: channel.flags.done };
        };
      },
    },
    flags: {
      usage: 'flags CHANNEL',
      instant: true,
      parse(args) {
        const { flags } = args.choice('CHANNEL', channels).channel;
        return () => ({ ...flags });
      },
    },
    wait: {
      usage: 'wait CHANNEL [TIMEOUT]',
      parse(args) {
        const { flags } = args.choice('CHANNEL', channels).channel;
        const timeoutNs = args.timeout();
        return (clock) => {
          const timedOut = !clock.runUntil(() => flags.done, timeoutNs);
          return { busy: flags.busy, done: flags.done, timedOut };
        };
      },
    },
    'master-clear': {
      usage: 'master-clear',
      parse: () => (clock) => {
        const all = [...channels.values()].map((each) => ({ ...each, replies: each.channel.replies }));
        for (const { chart } of all) clock.inject(chart, { type: 'console', message: { type: 'master-clear' } });
        clock.runUntil(() => all.every(({ channel, replies }) => channel.replies > replies), FUNCTION_NS + 1);
        return {};
      },
    },
  };
}
