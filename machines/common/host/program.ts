import { setup } from 'xstate';
import type { PieceEnded, PowerEvent, ReleaseEnded, ReserveEnded } from './piece.js';
import * as program from './program-calls.js';
import { bootOf, programState, type ProgramInput, type ProgramState } from './program-state.js';

export type ProgramEvent = PieceEnded | ReserveEnded | ReleaseEnded | PowerEvent | { readonly type: 'start' | 'wake' };

/** A user's program on one host. It runs once at each boot, and is a stream to the drives' queues. */
export const programMachine = setup({
  types: {} as { context: ProgramState; input: ProgramInput; events: ProgramEvent },
  guards: {
    hasFailed: ({ context }) => bootOf(context).calls.instance.failure !== undefined,
    hasEnded: ({ context }) => bootOf(context).calls.hasReturned && !program.isWaiting(bootOf(context)),
    isStuck: ({ context }) => !program.isWaiting(bootOf(context)),
  },
  actions: {
    boot: ({ context }) => program.start(context),
    wake: ({ context }) => program.wake(context, bootOf(context)),
    setAlarm: ({ context }) => program.setAlarm(context),
    endPiece: ({ context, event }) => program.endPiece(context, event as PieceEnded),
    endReserve: ({ context, event }) => program.endReserve(context, bootOf(context), event as ReserveEnded),
    endRelease: ({ context, event }) => program.endRelease(context, bootOf(context), event as ReleaseEnded),
    reportFailure: ({ context }) => program.observe(context, 'failed', bootOf(context).calls.instance.failure),
    reportEnd: ({ context }) => program.observe(context, 'ended'),
    reportStuck: ({ context }) => program.observe(context, 'stuck', program.whyStuck(bootOf(context))),
    forget: ({ context }) => program.forget(context),
  },
}).createMachine({
  id: 'program',
  context: ({ input }) => programState(input),
  initial: 'waiting',
  on: { 'piece-ended': { actions: 'endPiece' } },
  states: {
    waiting: { on: { start: 'running', crash: 'crashedEarly' } },
    crashedEarly: { on: { start: 'crashed', restart: 'waiting' } },
    running: {
      entry: 'boot',
      always: [
        { guard: 'hasFailed', target: 'failed', actions: 'reportFailure' },
        { guard: 'hasEnded', target: 'ended', actions: 'reportEnd' },
        { guard: 'isStuck', target: 'stuck', actions: 'reportStuck' },
      ],
      on: {
        wake: { actions: 'wake' },
        resume: { actions: 'setAlarm' },
        'reserve-ended': { actions: 'endReserve' },
        'release-ended': { actions: 'endRelease' },
        crash: 'crashed',
      },
    },
    ended: { entry: 'forget', on: { crash: 'crashed' } },
    stuck: { entry: 'forget', on: { crash: 'crashed' } },
    failed: { entry: 'forget', on: { crash: 'crashed' } },
    crashed: { entry: 'forget', on: { restart: 'running' } },
  },
});
