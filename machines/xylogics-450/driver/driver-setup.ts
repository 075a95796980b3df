import { setup } from 'xstate';
import { MS } from '../../../shared/sim/time.js';
import type { DriverCommand, DriverReport } from '../../common/host/driver.js';
import {
  BYTE,
  CODE,
  COMMAND,
  describeCode,
  ECC_MODE,
  OFF_CYLINDER_CODES,
  SECTOR_BYTES,
  STAT1,
  wordAt,
} from '../codes.js';
import { correction } from '../drive/ecc.js';
import { volumeWith } from '../drive/layout.js';
import type { JobDone } from './chain.js';
import { type Context, type Input } from './driver-state.js';
import { iopbFor, NO_DATA, submit, transferIopb } from './iopbs.js';

/** The manual advises two retries (2.6.3.2). */
const RETRIES = 2;
/** Assumed: the pause before asking again of a drive that is not ready. */
const NOT_READY_PAUSE_NS = 10 * MS;
/** The errors that another try may cure: all but those of 2.6.3.1, 2.6.3.4 and 2.6.3.6. */
const RETRIED_CODES = [
  CODE.OPERATION_TIMEOUT,
  CODE.HEADER_NOT_FOUND,
  CODE.HARD_ECC_ERROR,
  CODE.DRIVE_NOT_READY,
  CODE.DISK_SEQUENCER_ERROR,
  ...OFF_CYLINDER_CODES,
];

function iopbOf(event: DriverCommand | JobDone): Uint8Array {
  return (event as JobDone).iopb;
}

/** What the buffer cannot hold is cut at the end of a track, where the skew leaves time to start the next IOPB. */
function sectorsThatFit({ area: { bufferSectors }, drive }: Context, sector: number, wanted: number): number {
  if (wanted <= bufferSectors) return wanted;
  const beyondTrack = (sector + bufferSectors) % drive.geometry.sectorsPerTrack;
  return beyondTrack < bufferSectors ? bufferSectors - beyondTrack : bufferSectors;
}

/** How many of an IOPB's sectors can be trusted. */
function goodSectors({ asked, spec }: Context, iopb: Uint8Array): number {
  const code = iopb[BYTE.STAT2];
  const hasFailed = (iopb[BYTE.STAT1] & STAT1.ERRS) !== 0;
  // Mode 3 does not say which sector was wrong, and a later error hides that one was.
  if (spec.options.eccMode === ECC_MODE.FLAG && (hasFailed || code === CODE.HARD_ECC_ERROR)) return 0;
  return asked - wordAt(iopb, BYTE.SCNT) + (code === CODE.SOFT_ECC_ERROR ? 1 : 0);
}

export const unitDriverSetup = setup({
  types: {} as { context: Context; input: Input; events: DriverCommand | JobDone },
  guards: {
    driveShows: ({ event }, bit: number) => (iopbOf(event)[BYTE.SCNT] & bit) !== 0,
    hasCode: ({ context }, code: number) => context.code === code,
    isComplete: ({ context }) => context.finished === context.access.sectors,
    mayRetry: ({ context }) => context.retries < RETRIES && RETRIED_CODES.includes(context.code),
    mayBeOffCylinder: ({ context }) => OFF_CYLINDER_CODES.includes(context.code),
  },
  delays: {
    notReadyPause: ({ context: { io, line } }) => Math.min(Math.max(line.giveUpNs - io.nowNs, 0), NOT_READY_PAUSE_NS),
  },
  actions: {
    markAborted: ({ context: { job } }) => {
      if (job !== null) job.isAborted = true;
    },
    report: ({ context }, type: Exclude<DriverReport['type'], 'failed'>) => context.line.client.post({ type }),
    fail: ({ context: { line, code } }) =>
      line.client.post({ type: 'failed', reason: describeCode(code), unreachable: code === CODE.DRIVE_NOT_READY }),
    begin: ({ context, event }) => {
      if (event.type === 'transfer') context.access = event.access;
      context.finished = context.retries = 0;
    },
    noteNotReady: ({ context }) => void (context.code = CODE.DRIVE_NOT_READY),
    countRetry: ({ context }) => {
      context.retries++;
      context.line.client.post({ type: 'retried' });
    },
    readStatus: ({ context }, holds: boolean) =>
      void (context.job = submit(context, iopbFor(context, COMMAND.READ_DRIVE_STATUS, 0, holds), null, 0)),
    resetDrive: ({ context }) =>
      void (context.job = submit(context, iopbFor(context, COMMAND.DRIVE_RESET, 0, true), null, 1)),
    submitTransfer: ({ context }) => {
      const { access, finished, volumes } = context;
      const sector = access.sector + finished;
      const volume = volumeWith(volumes, sector);
      const count = sectorsThatFit(
        context,
        sector,
        Math.min(access.sectors - finished, volume.firstSector + volume.sectors - sector),
      );
      const isRead = access.op === 'read';
      const iopb = transferIopb(context, isRead ? COMMAND.READ : COMMAND.WRITE, volume, sector, count);
      const data = isRead ? NO_DATA : access.data.slice(finished, finished + count);
      context.asked = count;
      context.job = submit(context, iopb, context.sizes[volumes.indexOf(volume)], count, data);
    },
    repair: ({ context: { memory, area, asked }, event }) => {
      const iopb = iopbOf(event);
      if (iopb[BYTE.STAT2] !== CODE.SOFT_ECC_ERROR) return;
      const address = area.buffer + (asked - wordAt(iopb, BYTE.SCNT)) * SECTOR_BYTES;
      const wrong = memory.getBlock(address, SECTOR_BYTES);
      const { at, values } = correction(wrong, wordAt(iopb, BYTE.ECCM), wordAt(iopb, BYTE.ECCA));
      memory.write(address + at, values);
    },
    collect: ({ context, event }) => {
      const { access, memory, area, line } = context;
      const iopb = iopbOf(event);
      const [code, sectors] = [iopb[BYTE.STAT2], goodSectors(context, iopb)];
      if (access.op === 'read') {
        for (let i = 0; i < sectors; i++)
          access.data.push(memory.getBlock(area.buffer + i * SECTOR_BYTES, SECTOR_BYTES));
      }
      context.finished += sectors;
      if (sectors > 0) context.retries = 0;
      const isCorrected = code === CODE.SOFT_ECC_ERROR || code === CODE.SOFT_ECC_RECOVERED;
      if (isCorrected) line.client.post({ type: 'corrected' });
      if (code === CODE.SEEK_RETRY_REQUIRED) line.client.post({ type: 'retried' });
      context.code = isCorrected || code === CODE.SEEK_RETRY_REQUIRED ? CODE.SUCCESS : code;
    },
  },
});
