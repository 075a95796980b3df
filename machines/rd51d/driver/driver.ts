import { and, not, setup } from 'xstate';
import { ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { Access, DriverCommand, DriverLine } from '../../common/host/driver.js';
import type { Words } from '../links/bus.js';
import { COMMAND, ERROR, errorInWords, FIRST_SPECIAL_DEVICE, WORD_MASK } from '../codes.js';
import { OUT_OF_STEP, type HandlerCommand, type HandlerReport } from './handler.js';
import type { Granted, TurnsEvent } from './turns.js';

export const CONTROLLER_RESOURCE = 'controller';
/** Assumed: for each block. */
const RETRY_LIMIT = 3;

/** What the drivers of a controller's two units share. */
export interface SharedSoftware {
  readonly handler: Mailbox<HandlerCommand>;
  readonly turns: Mailbox<TurnsEvent>;
  readonly lines: DriverLine[];
  /** Longer than any command can take. The controller times its units out by itself. */
  readonly longestCommandNs: number;
  /** The controller is known to be idle, in special mode, and making no retries of its own. */
  prepared: boolean;
}

export type DriverEvent = DriverCommand | HandlerReport | Granted;

interface Input {
  readonly io: Io;
  readonly self: Mailbox<DriverEvent>;
  readonly unit: number;
  readonly line: DriverLine;
  readonly software: SharedSoftware;
}

interface Context extends Input {
  access: Access;
  request: number;
  /** How many of its blocks are done. */
  finished: number;
  error: number;
  retries: number;
  /** When the wait for the controller, or the present block's use of it, began; and how long that block waited. */
  sinceNs: number;
  waitNs: number;
}

type Name = keyof typeof COMMAND;

const NO_ACCESS: Access = { op: 'read', sector: 0, sectors: 0, data: [] };

function execute(context: Context, name: Name, words: Words, type: 'execute' | 'synchronise' = 'execute'): void {
  const { software, io } = context;
  io.request = context.request;
  for (const line of software.lines) line.silentFromNs = io.nowNs + software.longestCommandNs;
  software.handler.post({ type, command: COMMAND[name], words, caller: context.self });
}

function reasonFor(error: number): string {
  if (error === OUT_OF_STEP) return 'the controller is out of step with its driver';
  if (error !== ERROR.NOT_MOUNTED) return errorInWords(error);
  return `${errorInWords(error)}: self-test found the unit not ready, or without a valid disk control block`;
}

/**
 * The program for one unit: master-volume blocks, in special mode, 8 bits at a time. It sets the controller's retry
 * count to 0 and makes the retries of page 2 itself, so that it can count them.
 */
export const driverMachine = setup({
  types: {} as { context: Context; input: Input; events: DriverEvent },
  guards: {
    isPrepared: ({ context }) => context.software.prepared,
    isRead: ({ context }) => context.access.op === 'read',
    isLastBlock: ({ context }) => context.finished === context.access.sectors - 1,
    hasRetried: ({ context }) => context.retries > 0,
    mayRetry: ({ context }) => context.retries < RETRY_LIMIT,
    isWorthRepeating: ({ context: { error } }) => error === ERROR.DATA_CRC || error === ERROR.SEEK_INCOMPLETE,
    isHeaderMissing: ({ context }) => context.error === ERROR.ID_NOT_FOUND,
    isMasterVolumeMissing: ({ context }) => context.error === ERROR.NOT_MOUNTED,
    isOutOfStep: ({ context: { error } }) => error === OUT_OF_STEP || error === ERROR.SPECIAL_MODE,
  },
  actions: {
    report: ({ context }, type: 'acquired' | 'released' | 'transferred') => context.line.client.post({ type }),
    fail: ({ context: { line, error } }) => {
      const unreachable = error === ERROR.UNIT || error === ERROR.NOT_MOUNTED;
      line.client.post({ type: 'failed', reason: reasonFor(error), unreachable });
    },
    askForTurn: ({ context, event }) => {
      const { io, software } = context;
      if (event.type === 'transfer') context.access = event.access;
      context.request = io.request;
      context.finished = context.retries = 0;
      context.sinceNs = io.nowNs;
      context.line.silentFromNs = io.nowNs + software.longestCommandNs;
      software.turns.post({ type: 'ask', driver: context.self });
    },
    countWait: ({ context }) => {
      const { io } = context;
      context.waitNs = io.nowNs - context.sinceNs;
      context.sinceNs = io.nowNs;
      io.request = context.request;
      if (context.waitNs > 0) io.observe({ type: 'wait', kind: 'pathWait', durationNs: context.waitNs });
    },
    endTurn: ({ context }) => context.software.turns.post({ type: 'leave', driver: context.self }),
    countUse: ({ context }) => {
      const { io, waitNs, sinceNs } = context;
      io.observe({ type: 'resource', name: CONTROLLER_RESOURCE, waitNs, busyNs: io.nowNs - sinceNs, endsInNs: 0 });
      context.sinceNs = io.nowNs;
      context.waitNs = 0;
    },
    abandonCommand: ({ context }) => context.software.handler.post({ type: 'abandon' }),
    notePrepared: ({ context }, prepared: boolean) => void (context.software.prepared = prepared),
    synchronise: ({ context }) => execute(context, 'TEST ERROR', ZERO_SECTOR, 'synchronise'),
    execute: ({ context }, name: Name) => execute(context, name, ZERO_SECTOR),
    setRetryCount: ({ context }) => execute(context, 'SET RETRY-COUNT', [0]),
    setBlock: ({ context }) => {
      const block = context.access.sector + context.finished;
      execute(context, 'SET BLOCK', [FIRST_SPECIAL_DEVICE + context.unit, block & WORD_MASK, block >> 12]);
    },
    fillBuffer: ({ context }) => execute(context, 'FILL BUFFER (8-bit)', context.access.data[context.finished]),
    keepBlock: ({ context, event }) => {
      if (event.type === 'command-done') context.access.data.push(event.words as SectorValue);
    },
    nextBlock: ({ context }) => {
      context.finished++;
      context.retries = 0;
    },
    keepError: ({ context, event }) => {
      if (event.type === 'command-failed') context.error = event.error;
    },
    countRetry: ({ context }) => {
      context.retries++;
      context.line.client.post({ type: 'retried' });
    },
  },
}).createMachine({
  id: 'rd51d-driver',
  context: ({ input }) => ({
    ...input,
    access: NO_ACCESS,
    request: 0,
    finished: 0,
    error: 0,
    retries: 0,
    sinceNs: 0,
    waitNs: 0,
  }),
  initial: 'idle',
  states: {
    // A unit has one port, so there is nothing to reserve.
    idle: {
      on: {
        acquire: { actions: { type: 'report', params: 'acquired' } },
        release: { actions: { type: 'report', params: 'released' } },
        transfer: 'awaitingTurn',
      },
    },
    awaitingTurn: {
      entry: 'askForTurn',
      exit: 'countWait',
      on: { granted: 'usingController', abort: { target: 'idle', actions: 'endTurn' } },
    },
    usingController: {
      exit: ['countUse', 'endTurn'],
      initial: 'startingBlock',
      on: {
        abort: { target: 'idle', actions: ['abandonCommand', { type: 'notePrepared', params: false }] },
        'command-failed': { target: '.recovering', actions: 'keepError' },
      },
      states: {
        startingBlock: { always: [{ guard: 'isPrepared', target: 'settingBlock' }, 'synchronising'] },
        synchronising: {
          entry: 'synchronise',
          on: { 'command-done': 'settingSpecialMode', 'command-failed': 'settingSpecialMode' },
        },
        settingSpecialMode: {
          entry: { type: 'execute', params: 'SET SPECIAL MODE' },
          on: { 'command-done': 'settingRetryCount' },
        },
        settingRetryCount: {
          entry: 'setRetryCount',
          on: { 'command-done': { target: 'settingBlock', actions: { type: 'notePrepared', params: true } } },
        },
        settingBlock: {
          entry: 'setBlock',
          on: { 'command-done': [{ guard: 'isRead', target: 'reading' }, 'fillingBuffer'] },
        },
        reading: { entry: { type: 'execute', params: 'READ' }, on: { 'command-done': 'emptyingBuffer' } },
        emptyingBuffer: {
          entry: { type: 'execute', params: 'EMPTY BUFFER (8-bit)' },
          on: { 'command-done': { target: 'blockDone', actions: 'keepBlock' } },
        },
        fillingBuffer: { entry: 'fillBuffer', on: { 'command-done': 'writing' } },
        writing: { entry: { type: 'execute', params: 'WRITE' }, on: { 'command-done': 'blockDone' } },
        blockDone: {
          always: [
            { guard: 'isLastBlock', target: '#rd51d-driver.idle', actions: { type: 'report', params: 'transferred' } },
            { target: 'settingBlock', actions: ['countUse', 'nextBlock'] },
          ],
        },
        recovering: {
          always: [
            { guard: and(['mayRetry', 'isWorthRepeating']), target: 'startingBlock', actions: 'countRetry' },
            { guard: and(['mayRetry', 'isHeaderMissing']), target: 'restoring', actions: 'countRetry' },
            { guard: and([not('hasRetried'), 'isMasterVolumeMissing']), target: 'testingSelf', actions: 'countRetry' },
            { guard: and(['mayRetry', 'isOutOfStep']), target: 'synchronising', actions: 'countRetry' },
            { target: '#rd51d-driver.idle', actions: 'fail' },
          ],
        },
        restoring: {
          entry: { type: 'execute', params: 'RESTORE' },
          // After a failed RESTORE the controller makes another by itself, before it seeks.
          on: { 'command-done': 'startingBlock', 'command-failed': 'startingBlock' },
        },
        // Self-test's error may be the other unit's. SET BLOCK will tell.
        testingSelf: {
          entry: [
            { type: 'notePrepared', params: false },
            { type: 'execute', params: 'EXECUTE SELF-TEST' },
          ],
          on: { 'command-done': 'settingSpecialMode', 'command-failed': 'settingSpecialMode' },
        },
      },
    },
  },
});
