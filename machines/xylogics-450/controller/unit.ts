import { and, not, setup } from 'xstate';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import { US } from '../../../shared/sim/time.js';
import { CODE, OPERATION_TIMEOUT_NS } from '../codes.js';
import { ANSWER_NS, LINE, SILENCE_NS, type ToDrive, type ToUnit } from '../links/cable.js';
import { type Board, clearView, NO_SECTORING, type UnitView } from './board.js';

/** Assumed: how often a drive that the other port holds is selected again. */
const RESELECT_NS = 500 * US;

export interface Positioned {
  readonly type: 'positioned';
  readonly unit: number;
  readonly code: number;
}

export interface Sensed {
  readonly type: 'sensed';
}

/** Select the drive, waiting for the port; recalibrate it if asked; then seek, unless `cylinder` is -1. */
export interface Position {
  readonly type: 'position';
  readonly cylinder: number;
  readonly recalibrate: boolean;
}

/** `sense` selects the drive and latches its lines, whatever they are. `abandon` leaves it as it is. */
export type UnitCommand =
  Position | { readonly type: 'sense'; readonly release: boolean } | { readonly type: 'release' | 'abandon' };

interface Input {
  readonly io: Io;
  readonly board: Board;
  readonly unit: number;
  readonly cable: Port<ToDrive>;
  readonly firmware: Mailbox<Positioned | Sensed>;
  readonly sequencer: Mailbox<Positioned>;
}

interface Context extends Input {
  readonly view: UnitView;
  cylinder: number;
  recalibrate: boolean;
  askedNs: number;
}

function driveErrorOf({ view: { lines } }: Context): number {
  if (lines & LINE.FAULT) return CODE.DRIVE_FAULTED;
  if (!(lines & LINE.READY)) return CODE.DRIVE_NOT_READY;
  return lines & LINE.SEEK_ERROR ? CODE.SEEK_ERROR : CODE.SUCCESS;
}

function report({ board, unit, firmware, sequencer }: Context, code: number): void {
  (board.transferring && board.unit === unit ? sequencer : firmware).post({ type: 'positioned', unit, code });
}

const IDLE = '#xylogics-450-unit.idle';
const NO_ANSWER = { target: IDLE, actions: ['clearLines', 'reportLines'] } as const;
const TIMED_OUT = { target: IDLE, actions: 'reportTimeout' } as const;

/** Selects one drive and brings its heads on cylinder. The four units work at once, which overlaps their seeks. */
export const unitMachine = setup({
  types: {} as { context: Context; input: Input; events: UnitCommand | ToUnit },
  guards: {
    isHeldByOtherPort: ({ context }) => (context.view.lines & LINE.BUSY) !== 0,
    mustRecalibrate: ({ context }) => context.recalibrate,
    isSpinning: ({ context }) => driveErrorOf(context) !== CODE.DRIVE_NOT_READY,
    hasNoDriveError: ({ context }) => driveErrorOf(context) === CODE.SUCCESS,
    mustSeek: ({ context }) => context.cylinder >= 0,
    // The two seconds run from when the other IOPBs are complete (2.6.7.2).
    hasWaitedTooLong: ({ context: { board, unit, io, askedNs } }) =>
      (!board.transferring || board.unit === unit) &&
      io.nowNs >= Math.max(askedNs, board.completedNs) + OPERATION_TIMEOUT_NS,
  },
  delays: {
    answerTime: ANSWER_NS,
    reselectTime: RESELECT_NS,
    silence: SILENCE_NS,
    twoSeconds: OPERATION_TIMEOUT_NS,
  },
  actions: {
    takeCommand: ({ context, event }) => {
      if (event.type !== 'position') return;
      context.cylinder = event.cylinder;
      context.recalibrate = event.recalibrate;
      context.askedNs = context.io.nowNs;
    },
    select: ({ context, event }) => {
      // Until the drive answers, this port may have it.
      context.view.lines &= ~LINE.BUSY;
      context.cable.send({ type: 'select', release: event.type === 'sense' && event.release });
    },
    release: ({ context }) => context.cable.send({ type: 'release' }),
    sample: ({ context }) => context.cable.send({ type: 'sample' }),
    recalibrate: ({ context }) => {
      context.recalibrate = false;
      context.view.lines &= ~LINE.ON_CYLINDER;
      context.cable.send({ type: 'recalibrate' });
    },
    seek: ({ context }) => {
      context.cable.send({ type: 'seek', cylinder: context.cylinder });
      context.view.lines &= ~LINE.ON_CYLINDER;
      context.cylinder = -1;
    },
    latchLines: ({ context: { view }, event }) => {
      if (event.type === 'seek-end' || event.type === 'unit-selected') view.lines = event.lines;
      if (event.type === 'unit-selected')
        view.sectoring = event.lines & (LINE.READY | LINE.FAULT) ? event : NO_SECTORING;
    },
    clearLines: ({ context }) => clearView(context.view),
    countPortWait: ({ context }) => context.io.observe({ type: 'wait', kind: 'portWait', durationNs: RESELECT_NS }),
    reportLines: ({ context }) => report(context, driveErrorOf(context)),
    reportTimeout: ({ context }) => report(context, CODE.OPERATION_TIMEOUT),
    reportSensed: ({ context }) => context.firmware.post({ type: 'sensed' }),
  },
}).createMachine({
  id: 'xylogics-450-unit',
  context: ({ input }) => ({
    ...input,
    view: input.board.units[input.unit],
    cylinder: -1,
    recalibrate: false,
    askedNs: 0,
  }),
  initial: 'idle',
  on: {
    position: { target: '.selecting', actions: 'takeCommand' },
    sense: '.sensing',
    release: [
      { guard: 'isHeldByOtherPort', target: '.idle' },
      { target: '.idle', actions: 'release' },
    ],
    abandon: '.idle',
  },
  states: {
    idle: {},
    sensing: {
      entry: 'select',
      on: { 'unit-selected': { target: 'idle', actions: ['latchLines', 'reportSensed'] } },
      after: { answerTime: { target: 'idle', actions: ['clearLines', 'reportSensed'] } },
    },
    selecting: {
      entry: 'select',
      on: { 'unit-selected': { target: 'selected', actions: 'latchLines' } },
      after: { answerTime: NO_ANSWER },
    },
    selected: {
      always: [
        { guard: and(['isHeldByOtherPort', 'hasWaitedTooLong']), ...TIMED_OUT },
        { guard: 'isHeldByOtherPort', target: 'awaitingPort' },
        { guard: and(['mustRecalibrate', 'isSpinning']), target: 'moving', actions: 'recalibrate' },
        { guard: not('hasNoDriveError'), target: 'idle', actions: 'reportLines' },
        { guard: 'mustSeek', target: 'moving', actions: 'seek' },
        { target: 'idle', actions: 'reportLines' },
      ],
    },
    awaitingPort: { after: { reselectTime: { target: 'selecting', actions: 'countPortWait' } } },
    moving: {
      initial: 'awaitingSeekEnd',
      on: { 'seek-end': { target: 'selected', actions: 'latchLines' } },
      after: { twoSeconds: TIMED_OUT },
      states: {
        awaitingSeekEnd: { after: { silence: 'sampling' } },
        sampling: { entry: 'sample', on: { 'still-seeking': 'awaitingSeekEnd' }, after: { answerTime: NO_ANSWER } },
      },
    },
  },
});
