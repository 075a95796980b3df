import { setup } from 'xstate';
import type { Assembly, Mailbox } from '../../../shared/sim/actor.js';
import { uplinkPort, type Block, type Crossed } from '../uplink/link.js';
import type { PowerEvent } from './piece.js';
import * as queue from './uplink-queue-state.js';
import type { Answered, PieceProgress, UplinkQueueContext, UplinkQueueInput } from './uplink-queue-state.js';

export type UplinkQueueEvent = PieceProgress | Answered | Crossed | PowerEvent;

/**
 * A host's data on its way over its uplinks. It crosses as the drive moves it, in either direction, and a piece ends
 * when both have finished. The host's buffers are taken to be large enough that a slow uplink never stalls a drive.
 */
export const uplinkQueueMachine = setup({
  types: {} as { context: UplinkQueueContext; input: UplinkQueueInput; events: UplinkQueueEvent },
  guards: {
    hasDataToCross: ({ event }) => queue.hasDataToCross(event as Answered),
    hasNextUplink: ({ context, event }) => queue.hasNextUplink(context, event as Crossed),
  },
  actions: {
    addMoved: ({ context, event }) =>
      void (event.type === 'moved' && queue.addMoved(context, event.piece, event.sectors)),
    abandon: ({ context, event }) => queue.abandon(context, (event as PieceProgress).piece),
    holdAnswer: ({ context, event }) => queue.holdAnswer(context, event as Answered),
    passAnswer: ({ event }) => (event as Answered).stream.post((event as Answered).answer),
    passOn: ({ context, event }) => queue.passOn(context, event as Crossed),
    endBlock: ({ context, event }) => queue.endBlock(context, event as Crossed),
    failAll: ({ context }) => queue.failAll(context),
  },
}).createMachine({
  id: 'uplink-queue',
  context: ({ input }) => queue.uplinkQueueContext(input),
  initial: 'running',
  states: {
    running: {
      on: {
        moved: { actions: 'addMoved' },
        abandoned: { actions: 'abandon' },
        answered: [{ guard: 'hasDataToCross', actions: 'holdAnswer' }, { actions: 'passAnswer' }],
        crossed: [{ guard: 'hasNextUplink', actions: 'passOn' }, { actions: 'endBlock' }],
        crash: { actions: 'failAll' },
      },
    },
  },
});

export function addUplinkQueue(actor: Assembly, names: readonly string[]): Mailbox<UplinkQueueEvent> {
  const ports = names.map(uplinkPort);
  const chart = actor.chart('uplinks', uplinkQueueMachine, { uplinks: ports.map((port) => actor.port<Block>(port)) });
  for (const port of ports) actor.listen<Crossed>(port, chart);
  return chart;
}
