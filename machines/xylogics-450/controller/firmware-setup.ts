import { setup } from 'xstate';
import { sectorOf, type SectorValue } from '../../../shared/disk/sector.js';
import { US } from '../../../shared/sim/time.js';
import {
  blankIopb,
  BYTE,
  CODE,
  COMM,
  COMMAND,
  CSR,
  IMODE,
  IOPB_BYTES,
  OFF_CYLINDER_CODES,
  REGISTER,
  setWord,
  wordAt,
} from '../codes.js';
import type { FromMemory } from '../links/multibus.js';
import { clearBoard, isSet, showLines } from './board.js';
import * as chains from './chain.js';
import { END } from './chain.js';
import { timeoutCode } from './dma.js';
import { COMMAND_EVENTS, type Context, type FirmwareEvent, type Input, iopbAddress } from './firmware-state.js';
import * as iopbs from './iopb.js';
import { hasComm, hasMode, type Iopb } from './iopb.js';
import { RESET_NS } from './registers.js';

/** The manual gives no times for the firmware's own work; these are assumed. */
const DECODE_NS = 50 * US;
const COMPLETION_NS = 20 * US;
const SELF_TEST_NS = 500 * US;
/** A reset is over just before the registers answer again. */
const RESETTING_NS = RESET_NS - US;
/** DMA Test copies the IOPB's first bytes to a place after it (2.5.14.1). */
const DMA_TEST = { BYTES: 16, OFFSET: 32 };
/** What Maintenance Buffer Dump moves (2.5.16.1). */
const MAINTENANCE_BYTES = 0x200;

const SELF_TEST_CODES = { a: CODE.SELF_TEST_A, b: CODE.SELF_TEST_B, c: CODE.SELF_TEST_C };

function fetchIopb(context: Context, offset: number): void {
  const [address, throttle] = [iopbAddress(context, offset), context.board.throttle];
  context.dma.post({ type: 'fetch-iopb', address, bytes: IOPB_BYTES, throttle });
}

/** Writes part of the 450's copy to the IOPB that the Address Registers point to. */
function storeIopb(context: Context, from: number, to: number): void {
  const { board, iopb } = context;
  const address = iopbAddress(context, wordAt(board.pointer, REGISTER.ADDRESS_LOW), from);
  const values = iopb.bytes.slice(from, to);
  context.dma.post({ type: 'store-bytes', address, bytes: values.length, throttle: board.throttle, values });
}

function storeData({ board, dma, iopb }: Context, address: number, bytes: number, data: SectorValue): void {
  const words = iopb.command !== COMMAND.DMA_TEST && iopbs.movesWords(iopb);
  dma.post({ type: 'store-data', address, bytes, throttle: board.throttle, words, leadNs: 0, data });
}

function valuesOf(event: FirmwareEvent): readonly number[] {
  return (event as Extract<FromMemory, { type: 'iopb' }>).values;
}

function hasEef(bytes: readonly number[]): boolean {
  return (bytes[BYTE.IMODE] & IMODE.EEF) !== 0;
}

function makeCurrent(context: Context, iopb: Iopb): void {
  const { board } = context;
  context.iopb = iopb;
  context.io.request = iopb.request;
  board.throttle = iopbs.throttleOf(iopb);
  setWord(board.pointer, REGISTER.ADDRESS_LOW, iopb.offset);
  if (iopbs.selectsDrive(iopb)) board.unit = iopb.unit;
}

/** With ASR, the 450 recalibrates and tries once more after an error of position (2.4.2). */
function mayRetrySeek(iopb: Iopb): boolean {
  return OFF_CYLINDER_CODES.includes(iopb.code) && hasMode(iopb, IMODE.ASR) && !iopb.recalibrated;
}

function retrySeek(context: Context, iopb: Iopb): void {
  iopb.recalibrated = true;
  iopb.code = 0;
  // An uncorrected error must not be hidden.
  if (iopb.softCode !== CODE.HARD_ECC_ERROR) iopb.softCode = CODE.SEEK_RETRY_REQUIRED;
  chains.position(context, iopb, true);
}

export const firmwareSetup = setup({
  types: {} as { context: Context; input: Input; events: FirmwareEvent },
  guards: {
    isPowerLoss: ({ event }) => 'fault' in event && event.fault.type === 'power-loss',
    isLastPowerLoss: ({ context }) => context.powerLosses === 1,
    hasAccessError: ({ context: { board, chain } }) =>
      board.accessError !== 0 && (chain.pending.length > 0 || chain.next === END),
    // Without overlapped seeks, the IOPB in process is completed first.
    grantsAttention: ({ context: { board, chain } }) =>
      isSet(board, CSR.AREQ) && (chain.pending.length === 0 || hasMode(chain.pending[0], IMODE.EEF)),
    isAttentionWanted: ({ context }) => isSet(context.board, CSR.AREQ),
    mayScan: ({ context: { chain } }) => chain.next !== END && chain.scansOn,
    hasReady: ({ context }) => context.chain.ready.length > 0,
    hasPending: ({ context }) => context.chain.pending.length > 0,
    hasTail: ({ context }) => context.chain.tail !== END,
    // DONE counts only with EEF (2.6.2.2).
    isNewIopb: ({ context: { chain, board }, event }) => {
      const values = valuesOf(event);
      const isComplete = chains.isDone(values) && hasEef(values) && board.accessError === 0;
      return !isComplete && chains.pendingAt(chain, chain.next) === undefined;
    },
    mustRescan: ({ context }) => chains.mustRescan(context.chain, context.iopb),
    isUndone: ({ event }) => !chains.isDone(valuesOf(event)) && hasEef(valuesOf(event)),
    hasFailed: ({ context }) => context.iopb.code !== 0,
    mayRetrySeek: ({ context }) => mayRetrySeek(context.iopb),
    hasEccWords: ({ context }) => context.iopb.hasEcc,
  },
  delays: {
    decodeTime: DECODE_NS,
    completionTime: COMPLETION_NS,
    selfTestTime: SELF_TEST_NS,
    resetTime: RESETTING_NS,
  },
  actions: {
    beginChain: ({ context }) => {
      chains.restartChain(context);
      context.interruptsAtEnd = context.interruptsEach = context.hasInterrupted = false;
    },
    startUnits: ({ context }) => {
      if (context.board.accessError === 0) chains.startUnits(context);
    },
    fetchNext: ({ context }) => fetchIopb(context, context.chain.next),
    fetchTail: ({ context }) => fetchIopb(context, context.chain.tail),
    admit: ({ context, event }) => {
      const iopb = iopbs.iopbOf(context.chain.next, valuesOf(event), context.io.request);
      chains.admit(context.chain, iopb);
      context.board.throttle = iopbs.throttleOf(iopb);
      context.interruptsAtEnd ||= hasComm(iopb, COMM.IEN);
      context.interruptsEach = iopbs.interruptsEach(iopb);
    },
    followLink: ({ context, event }) => {
      context.interruptsAtEnd ||= (valuesOf(event)[BYTE.COMM] & COMM.IEN) !== 0;
      chains.followLink(context.chain, valuesOf(event));
    },
    beginRescan: ({ context }) => chains.beginRescan(context.chain),
    endRescan: ({ context }) => void (context.chain.head = END),
    rereadPending: ({ context: { chain } }) => chains.reread(chain),
    // If DONE is clear, software has removed that IOPB and is using it again: the link read before still stands.
    followFreshLink: ({ context: { chain }, event }) =>
      chains.beginAt(chain, chains.isDone(valuesOf(event)) ? chains.linkIn(valuesOf(event)) : chain.next),
    acknowledgeAttention: ({ context }) => {
      context.board.csr |= CSR.AACK | (context.interruptsEach ? CSR.IPND : 0);
      context.hasInterrupted = false;
    },
    notePosition: ({ context, event }) => {
      if (event.type !== 'positioned') return;
      const iopb = context.chain.holders[event.unit];
      if (iopb === null) return;
      iopb.code = event.code;
      if (mayRetrySeek(iopb)) retrySeek(context, iopb);
      else chains.makeReady(context, iopb);
    },
    takeReady: ({ context }) => {
      makeCurrent(context, context.chain.ready.shift() as Iopb);
      const durationNs = context.io.nowNs - context.iopb.readyNs;
      if (durationNs > 0) context.io.observe({ type: 'wait', kind: 'pathWait', durationNs });
    },
    takeFailedIopb: ({ context }) => makeCurrent(context, context.chain.pending[0] ?? context.iopb),
    dispatch: ({ context }) => context.self.post(COMMAND_EVENTS[context.iopb.command]),
    retrySeek: ({ context }) => retrySeek(context, context.iopb),
    startSequencer: ({ context }) => context.sequencer.post({ type: 'transfer', iopb: context.iopb }),
    senseDrive: ({ context: { units, iopb } }) =>
      units[iopb.unit].post({ type: 'sense', release: !hasMode(iopb, IMODE.HDP) }),
    enterDriveStatus: ({ context }) => iopbs.enterDriveStatus(context.board, context.iopb),
    setDriveSize: ({ context: { board, iopb } }) =>
      void (board.sizes = board.sizes.with(iopbs.driveTypeOf(iopb), iopbs.sizeIn(iopb))),
    enterSelfTestResult: ({ context: { iopb, failingTests } }) =>
      void (iopb.code = failingTests.length > 0 ? Math.min(...failingTests) : 0),
    noteSelfTestFault: ({ context: { failingTests }, event }) => {
      if (event.type !== 'fault-began' && event.type !== 'fault-ended') return;
      const code = SELF_TEST_CODES[(event.fault.options as { test: keyof typeof SELF_TEST_CODES }).test];
      if (event.type === 'fault-began') failingTests.push(code);
      else failingTests.splice(failingTests.indexOf(code), 1);
    },
    echoIopb: ({ context }) => {
      const { offset, bytes } = context.iopb;
      const data = sectorOf(Uint8Array.from(bytes.slice(0, DMA_TEST.BYTES)));
      storeData(context, iopbAddress(context, offset, DMA_TEST.OFFSET), DMA_TEST.BYTES, data);
    },
    keepBufferAddress: ({ context }) =>
      void (context.bufferAddress = iopbs.dataAddress(context.board, context.iopb, 0)),
    loadBuffer: ({ context: { dma, board, iopb, bufferAddress: address } }) => {
      const words = iopbs.movesWords(iopb) && address % 2 === 0;
      dma.post({ type: 'fetch-data', address, bytes: MAINTENANCE_BYTES, throttle: board.throttle, words });
    },
    dumpBuffer: ({ context, event }) => {
      if (event.type !== 'fetched') return;
      storeData(context, iopbs.dataAddress(context.board, context.iopb, 0), MAINTENANCE_BYTES, event.data);
    },
    failDma: ({ context, event }) => void (context.iopb.code = timeoutCode(event)),
    releaseDrive: ({ context: { iopb, units } }) => {
      if (iopbs.movesHeads(iopb)) units[iopb.unit].post({ type: hasMode(iopb, IMODE.HDP) ? 'abandon' : 'release' });
    },
    enterResult: ({ context: { board, iopb } }) => {
      iopb.code = board.accessError || iopb.code;
      iopbs.enterResult(board, iopb);
    },
    storeEccWords: ({ context }) => storeIopb(context, BYTE.ECCM, IOPB_BYTES),
    storeResult: ({ context }) =>
      storeIopb(context, BYTE.STAT1, iopbs.resultEnd(context.iopb, hasComm(context.iopb, COMM.AUD))),
    storeUpdate: ({ context }) => storeIopb(context, BYTE.STAT1, iopbs.resultEnd(context.iopb, true)),
    retire: ({ context }) => {
      const { board, iopb } = context;
      chains.retire(context.chain, iopb);
      board.completedNs = context.io.nowNs;
      // Assumed: the last interrupt waits for the rescan.
      context.hasInterrupted = iopbs.interruptsEach(iopb) && !chains.mustRescan(context.chain, iopb);
      if (context.hasInterrupted) board.csr |= CSR.IPND;
    },
    stopChain: ({ context }) => {
      const { board, chain, iopb } = context;
      if (chain.holders[iopb.unit] === iopb) chain.holders[iopb.unit] = null;
      chains.releaseDrives(context);
      board.csr |= isSet(board, CSR.ERR) ? CSR.DERR : CSR.ERR;
      context.hasInterrupted = false;
    },
    pointAtNext: ({ context: { board, chain } }) => setWord(board.pointer, REGISTER.ADDRESS_LOW, chain.next),
    flagDoubleError: ({ context }) => void (context.board.csr |= CSR.ERR | CSR.DERR),
    interruptAtEnd: ({ context }) => {
      if (context.interruptsAtEnd && !context.hasInterrupted) context.board.csr |= CSR.IPND;
    },
    clearBusy: ({ context: { board, chain } }) => {
      chain.holders.fill(null);
      board.csr = (board.csr & ~CSR.GBSY) | (isSet(board, CSR.AREQ) ? CSR.AACK : 0);
      showLines(board);
    },
    showLines: ({ context }) => showLines(context.board),
    resetParts: ({ context: { dma, sequencer, units, chain } }) => {
      dma.post({ type: 'reset' });
      sequencer.post({ type: 'reset' });
      for (const unit of units) unit.post({ type: 'abandon' });
      chain.holders.fill(null);
    },
    countPowerLoss: ({ context }, change: number) => void (context.powerLosses += change),
    powerOff: ({ context }) => {
      clearBoard(context.board);
      context.iopb = iopbs.iopbOf(0, blankIopb(), 0);
      context.bufferAddress = 0;
      showLines(context.board);
      context.registers.post({ type: 'power-off' });
    },
    powerOn: ({ context }) => context.registers.post({ type: 'power-on' }),
    releaseLastDrive: ({ context: { units, board } }) => units[board.unit].post({ type: 'sense', release: true }),
  },
});
