import { setup } from 'xstate';
import { ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { Diagnosis } from '../../../shared/ecc/index.js';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import { MS } from '../../../shared/sim/time.js';
import { CHECK_BYTES, correction, diagnose, ECC, patternWord } from '../drive/ecc.js';
import { BYTE, CODE, COMMAND, ECC_MODE, HDOFST, IMODE, SECTOR_BYTES, setWord } from '../codes.js';
import type { DmaRequest, FromMemory } from '../links/multibus.js';
import { ANSWER_NS, SILENCE_NS, type Failure, type ToDrive, type ToSequencer } from '../links/cable.js';
import { NO_SECTORING, type Board } from './board.js';
import { timeoutCode } from './dma.js';
import { operationOf, trackNs, type Job, type Operation } from './operations.js';
import type { Positioned, UnitCommand } from './unit.js';
import { copyProgress, dataAddress, movesWords, type Progress, type Work } from './iopb.js';

/** The questions that the disk sequencer's chart asks, and the things that it does. */

export const SEQUENCER_RESOURCE = 'sequencer';

export type SequencerCommand = { readonly type: 'transfer'; readonly work: Work } | { readonly type: 'reset' };

export interface TransferEnded {
  readonly type: 'transfer-ended';
}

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
const CLEAN: Diagnosis = { kind: 'clean' };

export interface Input {
  readonly io: Io;
  readonly board: Board;
  readonly cables: readonly Port<ToDrive>[];
  readonly units: readonly Mailbox<UnitCommand>[];
  readonly dma: Mailbox<DmaRequest>;
  readonly firmware: Mailbox<TransferEnded>;
}

export interface Context extends Input, Job {
  operation: Operation;
  bytes: number;
  /** How many blocks the FIFO holds; those in it that wait for the disk; and those that DMA has yet to finish. */
  capacity: number;
  readonly fifo: SectorValue[];
  moving: number;
  /** Where the transfer began, and how many blocks have since reached memory as they should be. */
  readonly start: Progress;
  delivered: number;
  /** The track that the last seek was for. */
  cylinder: number;
  head: number;
  /** The sector just read, and what its check bits say. */
  data: SectorValue;
  fieldNs: number;
  diagnosis: Diagnosis;
  /** The start of the use that observers have not been told of, and how long the IOPB waited for the sequencer. */
  unreportedNs: number;
  waitNs: number;
}

export function firstContext(input: Input): Context {
  return {
    ...input,
    work: undefined as unknown as Work,
    operation: undefined as unknown as Operation,
    sectoring: NO_SECTORING,
    format: input.board.options.format,
    isFirst: true,
    bytes: 0,
    capacity: 0,
    fifo: [],
    moving: 0,
    start: { cylinder: 0, head: 0, sector: 0, count: 0, moved: 0 },
    delivered: 0,
    cylinder: 0,
    head: 0,
    data: ZERO_SECTOR,
    fieldNs: 0,
    diagnosis: CLEAN,
    unreportedNs: 0,
    waitNs: 0,
  };
}

function eccModeOf({ work }: Context): number {
  return work.iopb[BYTE.IMODE] & IMODE.ECM;
}

function reportUse(context: Context): void {
  const { io, waitNs, unreportedNs } = context;
  io.observe({ type: 'resource', name: SEQUENCER_RESOURCE, waitNs, busyNs: io.nowNs - unreportedNs, endsInNs: 0 });
  context.unreportedNs = io.nowNs;
}

/** Assumed: when DMA fails, a read goes back to the first block that memory lacks, so that the IOPB can be run again. */
function forgetUndelivered({ work, start, delivered, operation, bytes }: Context): void {
  copyProgress(work, start);
  for (let block = 0; block < delivered; block++) {
    operation.advance(work);
    work.moved += bytes;
  }
}

export const sequencerSetup = setup({
  types: {} as { context: Context; input: Input; events: SequencerCommand | ToSequencer | FromMemory | Positioned },
  guards: {
    mustTimeTrack: ({ context: { work, board } }) =>
      work.command === COMMAND.WRITE_FORMAT && !board.units[work.unit].isTimed,
    isOver: ({ context: { work, board } }) => work.count === 0 || work.code !== 0 || board.doom !== 0,
    // An embedded servo drive must seek after each change of head (2.5.12.3.4).
    mustSeek: ({ context: { work, cylinder, head } }) =>
      work.cylinder !== cylinder || (work.head !== head && (work.size.hdofst & HDOFST.ESD) !== 0),
    isFifoFull: ({ context }) => context.operation.dma === 'store' && context.moving >= context.capacity,
    isFifoEmpty: ({ context }) => context.operation.dma === 'fetch' && context.fifo.length === 0,
    isDmaUnderWay: ({ context }) => context.moving > 0,
    isClean: ({ context }) => context.diagnosis.kind === 'clean',
    isCorrectable: ({ context }) => context.diagnosis.kind === 'correctable',
    isEccMode: ({ context }, mode: number) => eccModeOf(context) === mode,
    hasFailed: ({ context }) => context.work.code !== 0,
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
      const work = (context.work = event.work);
      context.operation = operationOf(work);
      context.sectoring = board.units[work.unit].sectoring;
      context.bytes = context.operation.blockBytes(context);
      // The FIFO is a word wide, so Byte mode halves it (1.6).
      context.capacity = Math.floor(board.options.fifo / (movesWords(work) ? 1 : 2) / context.bytes);
      context.fifo.length = context.moving = context.delivered = 0;
      copyProgress(context.start, work);
      context.cylinder = work.cylinder;
      context.head = work.head;
      context.isFirst = board.transferring = true;
      context.unreportedNs = io.nowNs;
      context.waitNs = io.nowNs - work.readyNs;
    },
    end: ({ context }) => {
      context.board.transferring = false;
      reportUse(context);
    },
    noteTimed: ({ context: { board, work } }) => void (board.units[work.unit].isTimed = true),
    reportLongUse: ({ context }) => {
      if (context.io.nowNs - context.unreportedNs >= LONG_USE_NS) reportUse(context);
    },
    checkAddress: ({ context }) => {
      const { work } = context;
      if (work.count === 0 || work.code !== 0) return;
      work.code = work.cylinder > work.size.maxCylinder ? CODE.ILLEGAL_CYLINDER : context.operation.obstacle(context);
    },
    fillFifo: ({ context }) => {
      const { board, work, operation, fifo, bytes } = context;
      if (operation.dma !== 'fetch' || work.code !== 0 || board.doom !== 0) return;
      const wanted = Math.min(context.capacity, operation.counted ? work.count : Math.min(work.count, 1));
      for (; fifo.length + context.moving < wanted; context.moving++) {
        const address = dataAddress(board, work, work.moved + (fifo.length + context.moving) * bytes);
        context.dma.post({ type: 'fetch-data', address, bytes, throttle: board.throttle, words: movesWords(work) });
      }
    },
    countDma: ({ context, event }) => {
      context.moving--;
      if (event.type === 'fetched') context.fifo.push(event.data);
      else context.delivered++;
    },
    failDma: ({ context, event }) => {
      context.moving = 0;
      context.work.code = timeoutCode(event);
      if (context.operation.dma === 'store') forgetUndelivered(context);
    },
    seek: ({ context }) => {
      const { unit, cylinder, head } = context.work;
      context.cylinder = cylinder;
      context.head = head;
      context.isFirst = true;
      context.units[unit].post({ type: 'position', cylinder, recalibrate: false });
    },
    openGate: ({ context }) => {
      const data = context.fifo.length > 0 ? context.fifo[0] : ZERO_SECTOR;
      context.cables[context.work.unit].send(context.operation.gate(context, data));
      context.isFirst = false;
    },
    sample: ({ context }) => context.cables[context.work.unit].send({ type: 'sample' }),
    takeFailure: ({ context: { work, board }, event }) => {
      const code =
        event.type === 'positioned' ? event.code : FAILURE_CODES['reason' in event ? event.reason : 'not-ready'];
      if (code === CODE.DRIVE_NOT_READY || code === CODE.DRIVE_FAULTED) board.units[work.unit].lines = 0;
      work.code ||= code;
    },
    storeBlock: ({ context, event }) => {
      if (event.type !== 'read-data' || context.work.code !== 0) return;
      const { board, work, bytes } = context;
      const { data, check, fieldNs } = event;
      const address = dataAddress(board, work, work.moved);
      const words = movesWords(work);
      context.dma.post({ type: 'store-data', address, bytes, throttle: board.throttle, words, leadNs: fieldNs, data });
      context.moving++;
      work.moved += bytes;
      context.data = data;
      context.fieldNs = fieldNs;
      context.diagnosis = check === null || eccModeOf(context) === ECC_MODE.IGNORE ? CLEAN : diagnose(data, check);
    },
    dropBlock: ({ context }) => {
      context.fifo.shift();
      context.work.moved += context.bytes;
    },
    advance: ({ context }) => context.operation.advance(context.work),
    flagEccError: ({ context }) => void (context.work.softCode = CODE.HARD_ECC_ERROR),
    failHardEcc: ({ context }) => {
      context.work.code = CODE.HARD_ECC_ERROR;
      // Only mode 0 is said to leave the data address past the sector (2.5.3.3.9). NetBSD runs the IOPB again as it is.
      if (eccModeOf(context) === ECC_MODE.CORRECT) context.work.moved -= SECTOR_BYTES;
    },
    reportBurst: ({ context: { work, diagnosis } }) => {
      if (diagnosis.kind !== 'correctable') return;
      setWord(work.iopb, BYTE.ECCM, patternWord(diagnosis.pattern, diagnosis.lengthBits));
      setWord(work.iopb, BYTE.ECCA, diagnosis.firstBit + 1);
      work.hasEcc = true;
      work.code = CODE.SOFT_ECC_ERROR;
    },
    correctInMemory: ({ context }) => {
      const { board, work, diagnosis } = context;
      if (diagnosis.kind !== 'correctable') return;
      const pattern = patternWord(diagnosis.pattern, diagnosis.lengthBits);
      const { at, values } = correction(context.data, pattern, diagnosis.firstBit + 1);
      work.softCode = CODE.SOFT_ECC_RECOVERED;
      if (values.length === 0) return;
      const address = dataAddress(board, work, work.moved - SECTOR_BYTES + at);
      context.dma.post({ type: 'store-bytes', address, bytes: values.length, throttle: board.throttle, values });
      context.moving++;
      context.delivered--;
    },
    report: ({ context }) => context.firmware.post({ type: 'transfer-ended' }),
  },
});
