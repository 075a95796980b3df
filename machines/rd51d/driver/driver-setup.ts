import { setup } from 'xstate';
import { ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import { countTurnWait } from '../../common/turns.js';
import { ERROR, FIRST_SPECIAL_DEVICE, WORD_MASK } from '../codes.js';
import {
  CONTROLLER_RESOURCE,
  execute,
  reasonFor,
  RETRY_LIMIT,
  type Context,
  type DriverEvent,
  type Input,
  type Name,
} from './driver-state.js';
import { OUT_OF_STEP } from './handler.js';

/** The guards, delays and actions of the chart in `driver.ts`. */
export const driverSetup = setup({
  types: {} as { context: Context; input: Input; events: DriverEvent },
  guards: {
    isPrepared: ({ context }) => context.group.prepared,
    isRead: ({ context }) => context.access.op === 'read',
    isLastBlock: ({ context }) => context.finished === context.access.sectors - 1,
    hasRetried: ({ context }) => context.retries > 0,
    mayRetry: ({ context }) => context.retries < RETRY_LIMIT,
    isRetryable: ({ context: { error } }) => error === ERROR.DATA_CRC || error === ERROR.SEEK_INCOMPLETE,
    isHeaderMissing: ({ context }) => context.error === ERROR.ID_NOT_FOUND,
    isMasterVolumeMissing: ({ context }) => context.error === ERROR.NOT_MOUNTED,
    isOutOfStep: ({ context: { error } }) => error === OUT_OF_STEP || error === ERROR.SPECIAL_MODE,
  },
  actions: {
    report: ({ context }, type: 'acquired' | 'released' | 'transferred') => context.line.client.post({ type }),
    fail: ({ context: { line, error } }) => {
      const unreachable = error === ERROR.UNIT || error === ERROR.NOT_MOUNTED;
      line.client.post({ type: 'failed', reason: reasonFor(error), unreachable, unreadable: error === ERROR.DATA_CRC });
    },
    askForTurn: ({ context, event }) => {
      const { io, group } = context;
      if (event.type === 'transfer') context.access = event.access;
      context.request = io.request;
      context.finished = context.retries = 0;
      context.sinceNs = io.nowNs;
      context.line.silentFromNs = io.nowNs + group.longestCommandNs;
      group.turns.post({ type: 'ask', taker: context.taker });
    },
    countWait: ({ context }) => {
      const { io } = context;
      context.waitNs = countTurnWait(io, context.request, context.sinceNs);
      context.sinceNs = io.nowNs;
    },
    endTurn: ({ context }) => context.group.turns.post({ type: 'leave', taker: context.taker }),
    countUse: ({ context }) => {
      const { io, waitNs, sinceNs } = context;
      io.observe({ type: 'resource', name: CONTROLLER_RESOURCE, waitNs, busyNs: io.nowNs - sinceNs, endsInNs: 0 });
      context.sinceNs = io.nowNs;
      context.waitNs = 0;
    },
    abandonCommand: ({ context }) => context.group.handler.post({ type: 'abandon' }),
    notePrepared: ({ context }, prepared: boolean) => void (context.group.prepared = prepared),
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
      context.line.client.post({ type: 'progress', sectors: ++context.finished });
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
});
