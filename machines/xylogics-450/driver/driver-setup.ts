import { setup } from 'xstate';
import { MS } from '../../../shared/sim/time.js';
import type { DriverCommand, PlainReport } from '../../common/host/driver.js';
import { BYTE, CODE, COMMAND, describeCode, DRIVE_STATUS, OFF_CYLINDER_CODES, OPERATION_TIMEOUT_NS } from '../codes.js';
import type { SectorMoved } from './backplane.js';
import { collect, type Context, type Input, noteSector, submitTransfers, withdrawTransfers } from './driver-state.js';
import { iopbFor, submit } from './iopbs.js';
import type { JobDone } from './job.js';

/** The manual advises two retries (2.6.3.2). */
const RETRIES = 2;
/** Assumed: the pause before asking again of a drive that is not ready, or is still seeking. */
const PAUSE_NS = 10 * MS;
/** The errors that another try may cure: all but those of 2.6.3.1, 2.6.3.4 and 2.6.3.6. */
const RETRIED_CODES = [
  CODE.OPERATION_TIMEOUT,
  CODE.HEADER_NOT_FOUND,
  CODE.HARD_ECC_ERROR,
  CODE.DRIVE_NOT_READY,
  CODE.DISK_SEQUENCER_ERROR,
  ...OFF_CYLINDER_CODES,
];

type Event = DriverCommand | JobDone | SectorMoved;

/** The bits of Read Drive Status that are set. ONCL and DRDY are active low. */
function statusIn(event: Event): number {
  return (event as JobDone).iopb[BYTE.SCNT];
}

const { ONCL, DRDY, DPB, SKER, DFLT } = DRIVE_STATUS;

export const unitDriverSetup = setup({
  types: {} as { context: Context; input: Input; events: Event },
  guards: {
    isWanted: ({ event }) => !(event as JobDone).job.isAborted,
    isHeldByOtherPort: ({ event }) => (statusIn(event) & DPB) !== 0,
    // A drive that does not answer looks the same. A fault takes Ready away too, but a Drive Reset may clear that.
    isNotReady: ({ event }) => (statusIn(event) & (DRDY | DPB | DFLT)) === DRDY,
    isSeeking: ({ event }) => (statusIn(event) & (ONCL | DRDY | SKER)) === ONCL,
    // A seek may first have to wait for the arm's last one.
    hasSlowSeeks: ({ context }) => 2 * context.drive.seek.maxNs >= OPERATION_TIMEOUT_NS,
    hasCode: ({ context }, code: number) => context.code === code,
    isComplete: ({ context: { current } }) => current !== null && current.finished === current.access.sectors,
    hasTransfers: ({ context }) => context.transfers.length > 0,
    mayRetry: ({ context }) => context.retries < RETRIES && RETRIED_CODES.includes(context.code),
    mayBeOffCylinder: ({ context }) => OFF_CYLINDER_CODES.includes(context.code),
  },
  delays: {
    notReadyPause: ({ context: { io, line } }) => Math.min(Math.max(line.giveUpNs - io.nowNs, 0), PAUSE_NS),
    seekPause: PAUSE_NS,
  },
  actions: {
    abortJob: ({ context: { job, dispatcher } }) => {
      if (job !== null) job.isAborted = true;
      dispatcher.post({ type: 'aborted' });
    },
    report: ({ context: { line, current } }, type: PlainReport['type']) =>
      line.client.post({ type, access: current?.access }),
    fail: ({ context: { line, code, current } }) =>
      line.client.post({
        type: 'failed',
        access: current?.access,
        reason: describeCode(code),
        unreachable: code === CODE.DRIVE_NOT_READY,
        unreadable: code === CODE.HARD_ECC_ERROR,
      }),
    noteNotReady: ({ context }) => void (context.code = CODE.DRIVE_NOT_READY),
    countRetry: ({ context }) => {
      context.retries++;
      context.line.client.post({ type: 'retried', access: context.current?.access });
    },
    clearRetries: ({ context }) => void (context.retries = 0),
    readStatus: ({ context }, holds: boolean) =>
      void (context.job = submit(context, iopbFor(context, COMMAND.READ_DRIVE_STATUS, 0, holds), null, 0)),
    resetDrive: ({ context }) =>
      void (context.job = submit(context, iopbFor(context, COMMAND.DRIVE_RESET, 0, true), null, 0)),
    addTransfer: ({ context: { io, transfers }, event }) => {
      if (event.type === 'transfer')
        transfers.push({ access: event.access, request: io.request, finished: 0, job: null, reported: 0 });
    },
    submitTransfers: ({ context }) => submitTransfers(context),
    withdrawTransfers: ({ context }) => withdrawTransfers(context),
    noteSector: ({ context, event }) => noteSector(context, (event as SectorMoved).address),
    collect: ({ context, event }) => collect(context, event as JobDone),
    dropCurrent: ({ context }) => {
      context.transfers.splice(
        context.transfers.findIndex((transfer) => transfer === context.current),
        1,
      );
      context.retries = 0;
    },
    dropTransfers: ({ context }) => {
      withdrawTransfers(context);
      context.transfers.length = 0;
      context.current = null;
    },
  },
});
