import { setup } from 'xstate';
import { ZERO_SECTOR } from '../../../shared/disk/sector.js';
import { MS } from '../../../shared/sim/time.js';
import { BYTE, CODE, COMMAND, ECC_MODE, HDOFST, IMODE, SECTOR_BYTES, setWord } from '../codes.js';
import { CHECK_BYTES, correction, diagnose, ECC, patternWord } from '../drive/ecc.js';
import { ANSWER_NS, type Failure, SILENCE_NS, type ToSequencer } from '../links/cable.js';
import type { FromMemory } from '../links/multibus.js';
import { timeoutCode } from './dma.js';
import { copyProgress, dataAddress, movesWords } from './iopb.js';
import { operationOf, trackNs } from './operations.js';
import { CLEAN, type Context, type Input, type SequencerCommand } from './sequencer-state.js';
import type { Positioned } from './unit.js';

export const SEQUENCER_RESOURCE = 'sequencer';

const FAILURE_CODES: Readonly<Record<Failure, number>> = {
  'not-ready': CODE.DRIVE_NOT_READY,
  fault: CODE.DRIVE_FAULTED,
  'write-protect': CODE.WRITE_PROTECT_ERROR,
  'no-head': CODE.SEEK_ERROR,
  'no-header': CODE.HEADER_NOT_FOUND,
  'wrong-track': CODE.CYLINDER_AND_HEAD_ERROR,
  'no-field': CODE.DISK_SEQUENCER_ERROR,
};

/** A long transfer is reported in pieces, so that one still under way at the end of a run is counted. */
const LONG_USE_NS = 20 * MS;

function eccModeOf({ iopb }: Context): number {
  return iopb.bytes[BYTE.IMODE] & IMODE.ECM;
}

function reportUse(context: Context): void {
  const { io, waitNs, unreportedNs } = context;
  io.observe({ type: 'resource', name: SEQUENCER_RESOURCE, waitNs, busyNs: io.nowNs - unreportedNs, endsInNs: 0 });
  context.unreportedNs = io.nowNs;
}

/** Assumed: when DMA fails, a read goes back to the first block that memory lacks, so that the IOPB can be run again. */
function rewindToDelivered({ iopb, start, delivered, operation, bytes }: Context): void {
  copyProgress(iopb, start);
  for (let block = 0; block < delivered; block++) {
    operation.advance(iopb);
    iopb.moved += bytes;
  }
}

export const sequencerSetup = setup({
  types: {} as { context: Context; input: Input; events: SequencerCommand | ToSequencer | FromMemory | Positioned },
  guards: {
    mustTimeTrack: ({ context: { iopb, board } }) =>
      iopb.command === COMMAND.WRITE_FORMAT && !board.units[iopb.unit].isTimed,
    isOver: ({ context: { iopb, board } }) => iopb.count === 0 || iopb.code !== 0 || board.accessError !== 0,
    // An embedded servo drive must seek after each change of head (2.5.12.3.4).
    mustSeek: ({ context: { iopb, cylinder, head } }) =>
      iopb.cylinder !== cylinder || (iopb.head !== head && (iopb.size.hdofst & HDOFST.ESD) !== 0),
    isFifoFull: ({ context }) => context.operation.dma === 'store' && context.moving >= context.capacity,
    isFifoEmpty: ({ context }) => context.operation.dma === 'fetch' && context.fifo.length === 0,
    isDmaUnderWay: ({ context }) => context.moving > 0,
    isClean: ({ context }) => context.diagnosis.kind === 'clean',
    isCorrectable: ({ context }) => context.diagnosis.kind === 'correctable',
    isEccMode: ({ context }, mode: number) => eccModeOf(context) === mode,
    hasFailed: ({ context }) => context.iopb.code !== 0,
  },
  delays: {
    silence: SILENCE_NS,
    answerTime: ANSWER_NS,
    revolution: ({ context }) => trackNs(context.sectoring),
    // Assumed: the register shifts at the drive's bit rate, round the code's period, until it traps the burst.
    shiftingTime: ({ context: { diagnosis, fieldNs } }) => {
      const behind = diagnosis.kind === 'correctable' ? 8 * (SECTOR_BYTES + CHECK_BYTES) - diagnosis.firstBit : 0;
      return Math.ceil(((ECC.naturalBits - behind) * fieldNs) / (8 * SECTOR_BYTES));
    },
  },
  actions: {
    begin: ({ context, event }) => {
      if (event.type !== 'transfer') return;
      const { board, io } = context;
      const iopb = (context.iopb = event.iopb);
      context.operation = operationOf(iopb);
      context.sectoring = board.units[iopb.unit].sectoring;
      context.bytes = context.operation.blockBytes(context);
      // The FIFO is a word wide, so Byte mode halves it (1.6).
      context.capacity = Math.floor(board.options.fifo / (movesWords(iopb) ? 1 : 2) / context.bytes);
      context.fifo.length = context.moving = context.delivered = 0;
      copyProgress(context.start, iopb);
      context.cylinder = iopb.cylinder;
      context.head = iopb.head;
      context.isFirst = board.transferring = true;
      context.unreportedNs = io.nowNs;
      context.waitNs = io.nowNs - iopb.readyNs;
    },
    end: ({ context }) => {
      context.board.transferring = false;
      reportUse(context);
    },
    noteTimed: ({ context: { board, iopb } }) => void (board.units[iopb.unit].isTimed = true),
    reportLongUse: ({ context }) => {
      if (context.io.nowNs - context.unreportedNs >= LONG_USE_NS) reportUse(context);
    },
    checkAddress: ({ context }) => {
      const { iopb } = context;
      if (iopb.count === 0 || iopb.code !== 0) return;
      iopb.code =
        iopb.cylinder > iopb.size.maxCylinder ? CODE.ILLEGAL_CYLINDER : context.operation.errorBefore(context);
    },
    fillFifo: ({ context }) => {
      const { board, iopb, operation, fifo, bytes } = context;
      if (operation.dma !== 'fetch' || iopb.code !== 0 || board.accessError !== 0) return;
      const wanted = Math.min(context.capacity, operation.counted ? iopb.count : Math.min(iopb.count, 1));
      for (; fifo.length + context.moving < wanted; context.moving++) {
        const address = dataAddress(board, iopb, iopb.moved + (fifo.length + context.moving) * bytes);
        context.dma.post({ type: 'fetch-data', address, bytes, throttle: board.throttle, words: movesWords(iopb) });
      }
    },
    countDma: ({ context, event }) => {
      context.moving--;
      if (event.type === 'fetched') context.fifo.push(event.data);
      else context.delivered++;
    },
    failDma: ({ context, event }) => {
      context.moving = 0;
      context.iopb.code = timeoutCode(event);
      if (context.operation.dma === 'store') rewindToDelivered(context);
    },
    seek: ({ context }) => {
      const { unit, cylinder, head } = context.iopb;
      context.cylinder = cylinder;
      context.head = head;
      context.isFirst = true;
      context.units[unit].post({ type: 'position', cylinder, recalibrate: false });
    },
    openGate: ({ context }) => {
      const data = context.fifo.length > 0 ? context.fifo[0] : ZERO_SECTOR;
      context.cables[context.iopb.unit].send(context.operation.gate(context, data));
      context.isFirst = false;
    },
    dropGate: ({ context }) => context.cables[context.iopb.unit].send({ type: 'drop-gate' }),
    sample: ({ context }) => context.cables[context.iopb.unit].send({ type: 'sample' }),
    takeFailure: ({ context: { iopb, board }, event }) => {
      const code =
        event.type === 'positioned' ? event.code : FAILURE_CODES['reason' in event ? event.reason : 'not-ready'];
      if (code === CODE.DRIVE_NOT_READY || code === CODE.DRIVE_FAULTED) board.units[iopb.unit].lines = 0;
      iopb.code ||= code;
    },
    storeBlock: ({ context, event }) => {
      if (event.type !== 'read-data' || context.iopb.code !== 0) return;
      const { board, iopb, bytes } = context;
      const { data, check, fieldNs } = event;
      const address = dataAddress(board, iopb, iopb.moved);
      const words = movesWords(iopb);
      context.dma.post({ type: 'store-data', address, bytes, throttle: board.throttle, words, leadNs: fieldNs, data });
      context.moving++;
      iopb.moved += bytes;
      context.data = data;
      context.fieldNs = fieldNs;
      context.diagnosis = check === null || eccModeOf(context) === ECC_MODE.IGNORE ? CLEAN : diagnose(data, check);
    },
    dropBlock: ({ context }) => {
      context.fifo.shift();
      context.iopb.moved += context.bytes;
    },
    advance: ({ context }) => context.operation.advance(context.iopb),
    flagEccError: ({ context }) => void (context.iopb.softCode = CODE.HARD_ECC_ERROR),
    failHardEcc: ({ context }) => {
      context.iopb.code = CODE.HARD_ECC_ERROR;
      // Only mode 0 is said to leave the data address past the sector (2.5.3.3.9). NetBSD runs the IOPB again as it is.
      if (eccModeOf(context) === ECC_MODE.CORRECT) context.iopb.moved -= SECTOR_BYTES;
    },
    reportBurst: ({ context: { iopb, diagnosis } }) => {
      if (diagnosis.kind !== 'correctable') return;
      setWord(iopb.bytes, BYTE.ECCM, patternWord(diagnosis.pattern, diagnosis.lengthBits));
      setWord(iopb.bytes, BYTE.ECCA, diagnosis.firstBit + 1);
      iopb.hasEcc = true;
      iopb.code = CODE.SOFT_ECC_ERROR;
    },
    correctInMemory: ({ context }) => {
      const { board, iopb, diagnosis } = context;
      if (diagnosis.kind !== 'correctable') return;
      const pattern = patternWord(diagnosis.pattern, diagnosis.lengthBits);
      const { at, values } = correction(context.data, pattern, diagnosis.firstBit + 1);
      iopb.softCode = CODE.SOFT_ECC_RECOVERED;
      if (values.length === 0) return;
      const address = dataAddress(board, iopb, iopb.moved - SECTOR_BYTES + at);
      context.dma.post({ type: 'store-bytes', address, bytes: values.length, throttle: board.throttle, values });
      context.moving++;
      context.delivered--;
    },
    report: ({ context }) => context.firmware.post({ type: 'transfer-ended' }),
  },
});
