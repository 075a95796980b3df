import { and, setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { Cpu } from '../../common/host/cpu.js';
import type { DriverLine } from '../../common/host/driver.js';
import { unitIn } from '../links/status.js';
import { SLOTS } from '../links/table.js';
import type { Adapter, AdapterEvent, AdapterReport } from './host-interface.js';

export const NO_UNIT = -1;
/** Enough for every drive to release, reserve and start a seek. More could only be drivers polling a busy port. */
const MAX_SHORT_TURNS_AHEAD = 3 * SLOTS;

/** What the dispatcher tells a driver. */
export type TurnEvent =
  /** `reconnected` if the drive's RPS interrupt has selected it. */
  | { readonly type: 'turn'; readonly reconnected: boolean }
  | { readonly type: 'status'; readonly status: number }
  | { readonly type: 'moved'; readonly words: number }
  | { readonly type: 'attention' | 'formatter-reset' };

export type DispatcherEvent =
  | AdapterReport
  /** A `short` turn starts motions; any other may hold the data path. */
  | { readonly type: 'ask'; readonly unit: number; readonly short: boolean }
  /** The driver wants no turn, or has finished with the one that it has. */
  | { readonly type: 'yield'; readonly unit: number };

/** What the drivers of one formatter share. Masks have a bit for each unit. */
export interface DriverGroup {
  readonly adapter: Adapter;
  readonly adapterChart: Mailbox<AdapterEvent>;
  readonly drivers: { readonly unit: number; readonly chart: Mailbox<TurnEvent>; readonly line: DriverLine }[];
  active: number;
  awaitingAttention: number;
  awaitingSector: number;
  /** Units that have asked for a turn, in order. */
  readonly shortQueue: number[];
  readonly longQueue: number[];
  /** The unit that the formatter is known to have selected. */
  selected: number;
  /** The drivers are in the middle of a sequence of commands. */
  inTurn: boolean;
  /** Unsolicited status is the drivers' to take, not the console's. */
  listening: boolean;
  isHostUp: boolean;
  /** The command under way ends in an interrupt. A driver polls for the status of any other. */
  interrupts: boolean;
  silentFromNs: number;
  /** The units whose words of the configuration table are loaded. */
  tablesLoaded: number;
}

/** Puts off every driver's timeout, since those that wait for a turn cannot hear from their drives. */
export function expectSilence(group: DriverGroup, untilNs: number): void {
  group.silentFromNs = untilNs;
  for (const { line } of group.drivers) if (line.silentFromNs < untilNs) line.silentFromNs = untilNs;
}

interface Input {
  readonly io: Io;
  readonly group: DriverGroup;
  readonly cpu: Cpu;
  /** The longest that BITE can take. */
  readonly biteNs: number;
}

interface Context extends Input {
  /** Whose turn it is, or whose RPS interrupt is being answered. */
  holder: number;
  status: number;
  shortTurnsAhead: number;
  /** Until the interrupt being taken is answered. */
  interruptNs: number;
}

function notify({ group }: Context, unit: number, event: TurnEvent): void {
  for (const driver of group.drivers) if (driver.unit === unit) driver.chart.post(event);
}

function leave(queue: number[], unit: number): void {
  if (queue.includes(unit)) queue.splice(queue.indexOf(unit), 1);
}

/**
 * The service queueing that the manual leaves to the user (2.5.1): it gives one formatter to its drivers in turns, and
 * takes its interrupts. Turns that only start a motion go ahead of those that hold the data path.
 */
export const dispatcherMachine = setup({
  types: {} as { context: Context; input: Input; events: DispatcherEvent },
  guards: {
    isAnyWaiting: ({ context: { group } }) => group.shortQueue.length + group.longQueue.length > 0,
    isCommandUnderWay: ({ context }) => context.group.adapter.issuer !== null,
    // The target of a driver that was aborted would otherwise interrupt at every revolution, for ever.
    hasInterrupt: ({ context: { group } }) =>
      group.listening &&
      group.adapter.offer !== null &&
      (group.active !== 0 || (group.isHostUp && group.adapter.offer.kind === 'rps')),
    isHolder: ({ context, event }) => event.type === 'yield' && event.unit === context.holder,
    isAwaitedSector: ({ context }) =>
      context.holder !== NO_UNIT && (context.group.awaitingSector & (1 << context.holder)) !== 0,
    endsInInterrupt: ({ context }) => context.group.interrupts,
  },
  delays: {
    interruptLatency: ({ context }) => context.interruptNs,
    // Lets a driver that has just finished ask for its next turn.
    sameInstant: 0,
  },
  actions: {
    enqueue: ({ context: { group }, event }) => {
      if (event.type !== 'ask') return;
      group.listening = true;
      (event.short ? group.shortQueue : group.longQueue).push(event.unit);
      expectSilence(group, group.silentFromNs);
    },
    dequeue: ({ context: { group }, event }) => {
      if (event.type !== 'yield') return;
      leave(group.shortQueue, event.unit);
      leave(group.longQueue, event.unit);
    },
    grantNext: ({ context }) => {
      const { shortQueue, longQueue } = context.group;
      const isLong =
        longQueue.length > 0 && (shortQueue.length === 0 || context.shortTurnsAhead >= MAX_SHORT_TURNS_AHEAD);
      context.shortTurnsAhead = isLong || longQueue.length === 0 ? 0 : context.shortTurnsAhead + 1;
      context.holder = (isLong ? longQueue : shortQueue).shift() as number;
      notify(context, context.holder, { type: 'turn', reconnected: false });
    },
    grantReconnected: ({ context }) => notify(context, context.holder, { type: 'turn', reconnected: true }),
    setInTurn: ({ context }, inTurn: boolean) => void (context.group.inTurn = inTurn),
    takeOffer: ({ context }) => {
      const { group } = context;
      const { offer } = group.adapter;
      context.holder = offer?.kind === 'rps' ? (group.selected = unitIn(offer.word)) : NO_UNIT;
      group.adapterChart.post({ type: 'take-status' });
    },
    noteProgress: ({ context }) => expectSilence(context.group, context.io.nowNs),
    raiseInterrupt: ({ context }) => {
      context.interruptNs = context.cpu.takeInterrupt(context.io);
      expectSilence(context.group, context.io.nowNs + context.interruptNs);
    },
    allowForBite: ({ context }) => expectSilence(context.group, context.io.nowNs + context.biteNs),
    deliverMoved: ({ context, event }) => {
      if (event.type !== 'moved') return;
      notify(context, context.holder, event);
    },
    holdStatus: ({ context, event }) => void (context.status = event.type === 'completed' ? event.status : 0),
    deliverStatus: ({ context }) => notify(context, context.holder, { type: 'status', status: context.status }),
    deliverAttentions: ({ context: { group } }) => {
      const arrived = group.awaitingAttention & group.adapter.attention;
      if (arrived === 0) return;
      for (const { unit, chart } of group.drivers) if (arrived & (1 << unit)) chart.post({ type: 'attention' });
    },
    deliverReset: ({ context }) => notify(context, context.holder, { type: 'formatter-reset' }),
  },
}).createMachine({
  id: 'trident-dispatcher',
  context: ({ input }) => ({ ...input, holder: NO_UNIT, status: 0, shortTurnsAhead: 0, interruptNs: 0 }),
  initial: 'idle',
  on: { ask: { actions: 'enqueue' }, yield: { actions: 'dequeue' }, reset: { actions: 'allowForBite' } },
  states: {
    idle: {
      on: {
        ask: { target: 'choosing', actions: 'enqueue' },
        offered: { guard: 'hasInterrupt', target: 'serving.answeringInterrupt' },
        freed: 'choosing',
      },
    },
    choosing: {
      entry: 'deliverAttentions',
      after: {
        sameInstant: [
          // The command is the console's, and `freed` will follow it.
          { guard: 'isCommandUnderWay', target: 'idle' },
          { guard: 'isAnyWaiting', target: 'serving.turn', actions: 'grantNext' },
          { guard: 'hasInterrupt', target: 'serving.answeringInterrupt' },
          { target: 'idle' },
        ],
      },
    },
    serving: {
      entry: { type: 'setInTurn', params: true },
      exit: { type: 'setInTurn', params: false },
      initial: 'turn',
      on: { reset: { target: 'idle', actions: 'allowForBite' } },
      states: {
        answeringInterrupt: {
          entry: ['takeOffer', 'raiseInterrupt'],
          after: {
            interruptLatency: [
              { guard: 'isAwaitedSector', target: 'turn', actions: 'grantReconnected' },
              { target: '#trident-dispatcher.choosing' },
            ],
          },
        },
        turn: {
          initial: 'commanding',
          on: {
            yield: [
              { guard: and(['isHolder', 'isCommandUnderWay']), target: 'finishingAbandoned' },
              { guard: 'isHolder', target: '#trident-dispatcher.choosing' },
            ],
            reset: { target: '#trident-dispatcher.idle', actions: ['allowForBite', 'deliverReset'] },
          },
          states: {
            commanding: {
              on: {
                moved: { actions: 'deliverMoved' },
                completed: [
                  {
                    guard: 'endsInInterrupt',
                    target: 'answeringCompletion',
                    actions: ['holdStatus', 'raiseInterrupt'],
                  },
                  { actions: ['holdStatus', 'noteProgress', 'deliverAttentions', 'deliverStatus'] },
                ],
              },
            },
            answeringCompletion: {
              after: { interruptLatency: { target: 'commanding', actions: ['deliverAttentions', 'deliverStatus'] } },
            },
          },
        },
        finishingAbandoned: { on: { completed: { target: '#trident-dispatcher.choosing', actions: 'noteProgress' } } },
      },
    },
  },
});
