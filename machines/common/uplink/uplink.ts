import { setup } from 'xstate';
import type { Assembly, Io, Port } from '../../../shared/sim/actor.js';
import { SECOND } from '../../../shared/sim/time.js';
import type { UplinkSpec } from '../spec.js';
import type { Block, Crossed } from './link.js';

export const UPLINK_RESOURCE = 'uplink';

/** The path that an uplink's hosts share. */
interface Channel {
  readonly bitsPerSecond: number;
  /** When the last block that it has taken will be over. It keeps fractions, so that rounding costs no throughput. */
  freeNs: number;
}

interface Context {
  readonly io: Io;
  readonly channel: Channel;
  readonly host: Port<Crossed>;
}

/** An uplink's end of one host's link. Blocks cross one at a time, in the order that they come from all the hosts. */
export const uplinkMachine = setup({
  types: {} as { context: Context; input: Context; events: Block },
  actions: {
    carry: ({ context: { io, channel, host }, event: { block, op, bytes } }) => {
      const startNs = Math.max(channel.freeNs, io.nowNs);
      channel.freeNs = startNs + (bytes * 8 * SECOND) / channel.bitsPerSecond;
      const [waitNs, endsInNs] = [Math.ceil(startNs) - io.nowNs, Math.ceil(channel.freeNs) - io.nowNs];
      io.observe({ type: 'resource', name: UPLINK_RESOURCE, waitNs, busyNs: endsInNs - waitNs, endsInNs });
      host.send({ type: 'crossed', block, op, bytes, durationNs: endsInNs - waitNs }, endsInNs);
    },
  },
}).createMachine({
  id: 'uplink',
  context: ({ input }) => input,
  initial: 'carrying',
  states: { carrying: { on: { block: { actions: 'carry' } } } },
});

export function buildUplink(actor: Assembly, { bitsPerSecond, hosts }: UplinkSpec): void {
  const channel = { bitsPerSecond, freeNs: 0 };
  for (const host of hosts)
    actor.listen(host, actor.chart(host, uplinkMachine, { channel, host: actor.port<Crossed>(host) }));
}
