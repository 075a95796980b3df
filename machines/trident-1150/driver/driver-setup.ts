import { setup } from 'xstate';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import { MS } from '../../../shared/sim/time.js';
import type { DriverCommand } from '../../common/host/driver.js';
import { SEEK_TIMEOUT_NS } from '../links/cable.js';
import { OPERAND } from '../codes.js';
import { corrected, NO_CORRECTION } from '../drive/ecc.js';
import { ERROR, errorInWords, FAULT_LINES, LINE, showsBusy, STATUS } from '../links/status.js';
import { deviceWords } from '../links/table.js';
import { WORD_BYTES, WORD_MASK, wordsOf } from '../../../shared/disk/words.js';
import { NO_UNIT, type TurnEvent } from './dispatcher.js';
import * as state from './driver-state.js';
import { issue, UNKNOWN, type DriverContext, type DriverInput } from './driver-state.js';

/** The guards, delays and actions of the chart in `driver.ts`. */

/** Low units win every tie for an RPS interrupt, so a driver that has waited this long takes its turn instead. */
const RPS_TIMEOUT_REVOLUTIONS = 6;
const MOTION_MARGIN_NS = 1 * MS;

/** Codes that no retry can cure. */
const PERMANENT = new Set<number>([ERROR.READ_ONLY, ERROR.WRITE_PROTECT, ERROR.DEFECTIVE_TRACK, ERROR.ALTERNATE_TRACK]);
const MISPLACED = new Set<number>([ERROR.CYLINDER_MISCOMPARE, ERROR.HEAD_MISCOMPARE]);
/** Codes of a search, which leave every record before it good. */
const FROM_SEARCH = new Set<number>([ERROR.NO_RECORD_FOUND, ERROR.REORIENTATION, ERROR.UNCORRECTABLE_ID, ...MISPLACED]);

type DriverEvent = DriverCommand | TurnEvent;
type Mask = 'active' | 'awaitingAttention' | 'awaitingSector';

function statusOf(event: DriverEvent): number {
  return event.type === 'status' ? event.status : 0;
}

function codeOf(event: DriverEvent): number {
  return statusOf(event) >> 8;
}

function report(context: DriverContext, message: Parameters<DriverContext['line']['client']['post']>[0]): void {
  context.io.request = context.request;
  context.line.client.post(message);
}

function beginMotion(context: DriverContext): void {
  context.motionEndsNs = context.io.nowNs + Math.max(SEEK_TIMEOUT_NS, context.drive.seek.maxNs) + MOTION_MARGIN_NS;
  context.mayHaveAttention = true;
}

function rpsTimeoutNs({ drive }: DriverContext): number {
  return Math.ceil(RPS_TIMEOUT_REVOLUTIONS * revolutionNs(drive.rpm));
}

export const driverSetup = setup({
  types: {} as { context: DriverContext; input: DriverInput; events: DriverEvent },
  guards: {
    goalIs: ({ context }, goal: DriverContext['goal']) => context.goal === goal,
    isTableLoaded: ({ context }) => context.isTableLoaded,
    isSelected: ({ context }) => context.group.selected === context.unit,
    mayBeMoving: ({ context }) => context.motionEndsNs > 0,
    isMotionOurs: ({ context }) => context.io.nowNs < context.motionEndsNs,
    mayHaveAttention: ({ context }) => context.mayHaveAttention,
    mayHaveTarget: ({ context }) => context.mayHaveTarget,
    needsRezero: ({ context }) => context.needsRezero,
    isOnCylinder: ({ context }) => context.cylinder === state.wantedCylinder(context),
    isOnHead: ({ context }) => context.headAndOffset === state.wantedHeadAndOffset(context),
    isStrobeRight: ({ context }) => context.strobe === state.wantedStrobe(context),
    isCountRight: ({ context }) => context.wordCount === state.wantedRecords(context) * state.recordWords(context),
    usesRps: ({ context }) => !context.isPositioned && state.benefitsFromRps(context),
    mustYield: ({ context: { mayHoldPath, group } }) =>
      !mayHoldPath && group.shortQueue.length + group.longQueue.length > 0,
    isAccessComplete: ({ context }) => context.done === context.access.sectors,
    hasRetriesLeft: ({ context }) => context.retries < state.MAX_RETRIES,

    // Of formatter status.
    isError: ({ event }) => (statusOf(event) & STATUS.ERROR) !== 0,
    isBusy: ({ event }) => (statusOf(event) & STATUS.BUSY) !== 0,
    isPastTarget: ({ context, event }) => state.isPastTarget(context, statusOf(event) & STATUS.SECTOR),

    // Of unit status.
    isOnLine: ({ event }) => (statusOf(event) & LINE.ON_LINE) !== 0,
    isDriveBusy: ({ event }) => showsBusy(statusOf(event)),
    isDriveFaulty: ({ event }) => (statusOf(event) & FAULT_LINES) !== 0,
    codeIs: ({ event }, code: number) => codeOf(event) === code,
    isPermanent: ({ event }) => PERMANENT.has(codeOf(event)),
  },
  delays: {
    longestSeek: ({ context }) => context.drive.seek.maxNs + MOTION_MARGIN_NS,
    rpsTimeout: ({ context }) => rpsTimeoutNs(context),
  },
  actions: {
    takeGoal: ({ context, event }) => {
      context.goal = event.type as DriverContext['goal'];
      context.request = context.io.request;
      if (event.type === 'transfer') context.access = event.access;
      else if (context.drive.cables.length > 1) state.invalidatePosition(context);
      context.done = context.retries = 0;
      context.isPositioned = false;
    },
    join: ({ context }, mask: Mask) => void (context.group[mask] |= 1 << context.unit),
    leave: ({ context }, mask: Mask) => void (context.group[mask] &= ~(1 << context.unit)),
    invalidateCache: ({ context }) => state.invalidateCache(context),
    invalidatePosition: ({ context }) => state.invalidatePosition(context),
    askForTurn: ({ context }, { short, counted }: { short: boolean; counted: boolean }) => {
      context.mayHoldPath = !short;
      context.askedNs = counted ? context.io.nowNs : UNKNOWN;
      context.dispatcher.post({ type: 'ask', unit: context.unit, short });
    },
    beginTurn: ({ context, event }) => {
      const { consoleCommands } = context.group.adapter;
      if (consoleCommands !== context.consoleCommands) state.invalidateCache(context);
      context.consoleCommands = consoleCommands;
      if (event.type === 'turn' && event.reconnected) {
        context.mayHaveTarget = false;
        context.mayHoldPath = true;
      } else if (context.askedNs !== UNKNOWN) context.queuedNs += context.io.nowNs - context.askedNs;
    },
    yieldTurn: ({ context }) => context.dispatcher.post({ type: 'yield', unit: context.unit }),
    report: ({ context }, type: 'acquired' | 'busy' | 'transferred' | 'released' | 'corrected') =>
      report(context, { type }),
    failOffLine: ({ context }) => report(context, { type: 'failed', reason: 'drive not ready', unreachable: true }),
    failSeek: ({ context }) => report(context, { type: 'failed', reason: 'seek incomplete', unreachable: false }),
    failWithCode: ({ context, event }) =>
      report(context, { type: 'failed', reason: errorInWords(codeOf(event)), unreachable: false }),
    retry: ({ context }) => {
      context.retries++;
      report(context, { type: 'retried' });
    },

    loadTable: ({ context }) => {
      state.putScratch(context, deviceWords(context.unit, context.drive));
      issue(context, 'load-device', context.unit);
    },
    noteTableLoaded: ({ context }) => void (context.isTableLoaded = true),
    select: ({ context }) => {
      context.group.selected = context.unit;
      issue(context, 'select', OPERAND.UNIT_STATUS | context.unit);
    },
    release: ({ context }) => {
      context.group.selected = NO_UNIT;
      issue(context, 'select', OPERAND.RELEASE | context.unit);
    },
    noteAtRest: ({ context }) => void (context.motionEndsNs = 0),
    planRezero: ({ context }) => void (context.needsRezero = true),
    clearAttention: ({ context }) => {
      context.mayHaveAttention = false;
      issue(context, 'clear-attention');
    },
    rezero: ({ context }) => {
      context.needsRezero = false;
      context.cylinder = context.headAndOffset = 0;
      beginMotion(context);
      issue(context, 'rezero');
    },
    seek: ({ context }) => {
      context.cylinder = state.wantedCylinder(context);
      // A seek takes any offset off.
      if (context.headAndOffset !== UNKNOWN) context.headAndOffset &= OPERAND.HEAD;
      beginMotion(context);
      issue(context, 'seek', context.cylinder);
    },
    selectHead: ({ context }) =>
      issue(context, 'select-head', (context.headAndOffset = state.wantedHeadAndOffset(context))),
    setStrobe: ({ context }) => issue(context, 'set-strobe', (context.strobe = state.wantedStrobe(context))),
    loadWordCount: ({ context }) => {
      context.wordCount = state.wantedRecords(context) * state.recordWords(context);
      state.putScratch(context, [context.wordCount & WORD_MASK]);
      issue(context, 'load-word-count');
    },
    readSector: ({ context }) => {
      context.isPositioned = true;
      issue(context, 'read-sector');
    },
    setTarget: ({ context }) => {
      context.mayHaveTarget = true;
      context.line.silentFromNs = context.io.nowNs + rpsTimeoutNs(context);
      issue(context, 'rps-target', OPERAND.SET_TARGET | state.rpsTarget(context));
    },
    resetTarget: ({ context }) => {
      context.mayHaveTarget = false;
      issue(context, 'rps-target');
    },
    startTransfer: ({ context }) => state.startTransfer(context),
    finishTransfer: ({ context }) => {
      // The formatter has advanced the head at each track's end but the last.
      const lastRecord = state.wantedRecord(context) + context.moving - 1;
      context.headAndOffset += Math.floor(lastRecord / context.drive.geometry.sectorsPerTrack);
      state.finishRecords(context, context.moving);
    },

    noteTransferFailed: ({ context }) => {
      context.moved = context.group.adapter.words / state.recordWords(context);
      context.headAndOffset = UNKNOWN;
    },
    noteCommandFailed: ({ context }) => {
      context.moved = 0;
      state.invalidateCache(context);
    },
    keepGoodRecords: ({ context, event }) =>
      state.finishRecords(context, FROM_SEARCH.has(codeOf(event)) ? context.moved : context.moved - 1),
    keepAllRecords: ({ context }) => state.finishRecords(context, context.moved),
    planRecovery: ({ context, event }) => {
      context.needsRezero = MISPLACED.has(codeOf(event)) || (statusOf(event) & FAULT_LINES) !== 0;
    },
    requestEcc: ({ context }) => issue(context, 'request-ecc'),
    applyCorrection: ({ context }) => {
      const { memory, drive, workspace } = context;
      const { length } = NO_CORRECTION;
      const [place, pattern] = wordsOf(memory.getBlock(workspace.scratch * WORD_BYTES, length * WORD_BYTES), length);
      const address = state.bufferOf(context, context.moved - 1);
      const record = memory.getBlock(address, drive.sectorBytes);
      memory.putBlock(address, drive.sectorBytes, corrected(record, state.recordWords(context), [place, pattern]));
    },
  },
});
