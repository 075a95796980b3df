import { setup } from 'xstate';
import { sectorOf, type SectorValue } from '../../../shared/disk/sector.js';
import type { Mailbox } from '../../../shared/sim/actor.js';
import { US } from '../../../shared/sim/time.js';
import type { FaultEvent } from '../../common/spec.js';
import { blankIopb, BYTE, CODE, COMM, COMMAND, CSR, IMODE, IOPB_BYTES, OFF_CYLINDER_CODES } from '../codes.js';
import { physicalAddress, REGISTER, setWord, wordAt } from '../codes.js';
import type { FromMemory } from '../links/multibus.js';
import { isSet, showLines } from './board.js';
import * as chains from './chain.js';
import { END, type Chain, type ChainContext } from './chain.js';
import { timeoutCode, type DmaCommand } from './dma.js';
import { RESET_NS, type RegisterEvent } from './registers.js';
import type { SequencerCommand, TransferEnded } from './sequencer-setup.js';
import type { Positioned, Sensed } from './unit.js';
import * as works from './iopb.js';
import { hasComm, hasMode, type Work } from './iopb.js';

/** The questions that the firmware's chart asks, and the things that it does. */

/** Assumed. */
const DECODE_NS = 50 * US;
const COMPLETION_NS = 20 * US;
const SELF_TEST_NS = 500 * US;
/** A reset is over just before the registers answer again. */
const RESETTING_NS = RESET_NS - US;
/** 2.5.14.1 and 2.5.16.1. */
const DMA_TEST = { BYTES: 16, OFFSET: 32 };
const MAINTENANCE_BYTES = 0x200;

export const SELF_TEST_CODES = { a: CODE.SELF_TEST_A, b: CODE.SELF_TEST_B, c: CODE.SELF_TEST_C };

export type FirmwareEvent = RegisterEvent | FromMemory | Positioned | Sensed | TransferEnded | FaultEvent;

export interface Input extends Omit<ChainContext, 'chain'> {
  readonly dma: Mailbox<DmaCommand>;
  readonly sequencer: Mailbox<SequencerCommand>;
}

export interface Context extends Input {
  readonly chain: Chain;
  /** The IOPB being executed, or else the last. */
  work: Work;
  /** An IOPB of this chain had IEN; the latest had IEI too; the last completion interrupted. */
  interruptsAtEnd: boolean;
  interruptsEach: boolean;
  hasInterrupted: boolean;
  /** Set by Maintenance Buffer Load. */
  bufferAddress: number;
  /** The codes of the self tests that would fail. */
  readonly failingTests: number[];
}

export function firstContext(input: Input): Context {
  return {
    ...input,
    chain: chains.emptyChain(),
    work: works.workOf(0, blankIopb(), 0),
    interruptsAtEnd: false,
    interruptsEach: false,
    hasInterrupted: false,
    bufferAddress: 0,
    failingTests: [],
  };
}

/** The physical address of a byte of the IOPB at `offset` (2.2.3). */
function iopbAddress({ board }: Context, offset: number, byte = 0): number {
  return physicalAddress(board.options.addressing, wordAt(board.pointer, REGISTER.RELOCATION_LOW), offset + byte);
}

function fetchIopb(context: Context, offset: number): void {
  const [address, throttle] = [iopbAddress(context, offset), context.board.throttle];
  context.dma.post({ type: 'fetch-iopb', address, bytes: IOPB_BYTES, throttle });
}

/** Writes part of the 450's copy to the IOPB that the Address Registers point to. */
function storeIopb(context: Context, from: number, to: number): void {
  const { board, work } = context;
  const address = iopbAddress(context, wordAt(board.pointer, REGISTER.ADDRESS_LOW), from);
  const values = work.iopb.slice(from, to);
  context.dma.post({ type: 'store-bytes', address, bytes: values.length, throttle: board.throttle, values });
}

function storeData({ board, dma, work }: Context, address: number, bytes: number, data: SectorValue): void {
  const words = work.command !== COMMAND.DMA_TEST && works.movesWords(work);
  dma.post({ type: 'store-data', address, bytes, throttle: board.throttle, words, leadNs: 0, data });
}

function valuesOf(event: FirmwareEvent): readonly number[] {
  return (event as Extract<FromMemory, { type: 'iopb' }>).values;
}

function hasEef(iopb: readonly number[]): boolean {
  return (iopb[BYTE.IMODE] & IMODE.EEF) !== 0;
}

function turnTo(context: Context, work: Work): void {
  const { board } = context;
  context.work = work;
  context.io.request = work.request;
  board.throttle = works.throttleOf(work);
  setWord(board.pointer, REGISTER.ADDRESS_LOW, work.offset);
  if (works.selectsDrive(work)) board.unit = work.unit;
}

/** 2.4.2, ASR. */
function mayRetrySeek(work: Work): boolean {
  return OFF_CYLINDER_CODES.includes(work.code) && hasMode(work, IMODE.ASR) && !work.recalibrated;
}

function retrySeek(context: Context, work: Work): void {
  work.recalibrated = true;
  work.code = 0;
  // An uncorrected error must not be hidden.
  if (work.softCode !== CODE.HARD_ECC_ERROR) work.softCode = CODE.SEEK_RETRY_REQUIRED;
  chains.position(context, work, true);
}

export const firmwareSetup = setup({
  types: {} as { context: Context; input: Input; events: FirmwareEvent },
  guards: {
    isDoomed: ({ context: { board, chain } }) => board.doom !== 0 && (chain.pending.length > 0 || chain.next === END),
    // Without overlapped seeks, the IOPB in process is completed first.
    grantsAttention: ({ context: { board, chain } }) =>
      isSet(board, CSR.AREQ) && (chain.pending.length === 0 || hasMode(chain.pending[0], IMODE.EEF)),
    isAttentionWanted: ({ context }) => isSet(context.board, CSR.AREQ),
    mayScan: ({ context: { chain } }) => chain.next !== END && chain.scansOn,
    hasReady: ({ context }) => context.chain.ready.length > 0,
    hasPending: ({ context }) => context.chain.pending.length > 0,
    hasTail: ({ context }) => context.chain.tail !== END,
    // DONE counts only with EEF (2.6.2.2).
    isNewWork: ({ context: { chain, board }, event }) => {
      const values = valuesOf(event);
      const isComplete = chains.isDone(values) && hasEef(values) && board.doom === 0;
      return !isComplete && chains.pendingAt(chain, chain.next) === undefined;
    },
    mustRescan: ({ context }) => chains.mustRescan(context.chain, context.work),
    isUndone: ({ event }) => !chains.isDone(valuesOf(event)) && hasEef(valuesOf(event)),
    isCommand: ({ context }, command: number) => context.work.command === command,
    isTransfer: ({ context }) => works.isTransfer(context.work),
    hasFailed: ({ context }) => context.work.code !== 0,
    mayRetrySeek: ({ context }) => mayRetrySeek(context.work),
    hasEccWords: ({ context }) => context.work.hasEcc,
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
      if (context.board.doom === 0) chains.startUnits(context);
    },
    fetchNext: ({ context }) => fetchIopb(context, context.chain.next),
    fetchTail: ({ context }) => fetchIopb(context, context.chain.tail),
    admit: ({ context, event }) => {
      const work = works.workOf(context.chain.next, valuesOf(event), context.io.request);
      chains.admit(context.chain, work);
      context.board.throttle = works.throttleOf(work);
      context.interruptsAtEnd ||= hasComm(work, COMM.IEN);
      context.interruptsEach = works.interruptsEach(work);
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
      const work = context.chain.holders[event.unit];
      if (work === null) return;
      work.code = event.code;
      if (mayRetrySeek(work)) retrySeek(context, work);
      else chains.makeReady(context, work);
    },
    takeReady: ({ context }) => {
      turnTo(context, context.chain.ready.shift() as Work);
      const durationNs = context.io.nowNs - context.work.readyNs;
      if (durationNs > 0) context.io.observe({ type: 'wait', kind: 'pathWait', durationNs });
    },
    takeDoomed: ({ context }) => turnTo(context, context.chain.pending[0] ?? context.work),
    retrySeek: ({ context }) => retrySeek(context, context.work),
    startSequencer: ({ context }) => context.sequencer.post({ type: 'transfer', work: context.work }),
    senseDrive: ({ context: { units, board } }) => units[board.unit].post({ type: 'sense' }),
    enterDriveStatus: ({ context }) => works.enterDriveStatus(context.board, context.work),
    setDriveSize: ({ context: { board, work } }) =>
      void (board.sizes = board.sizes.with(works.driveTypeOf(work), works.sizeIn(work))),
    judgeSelfTest: ({ context: { work, failingTests } }) =>
      void (work.code = failingTests.length > 0 ? Math.min(...failingTests) : 0),
    noteFault: ({ context: { failingTests }, event }) => {
      if (event.type !== 'fault-began' && event.type !== 'fault-ended') return;
      const code = SELF_TEST_CODES[(event.fault.options as { test: keyof typeof SELF_TEST_CODES }).test];
      if (event.type === 'fault-began') failingTests.push(code);
      else failingTests.splice(failingTests.indexOf(code), 1);
    },
    echoIopb: ({ context }) => {
      const { offset, iopb } = context.work;
      const data = sectorOf(Uint8Array.from(iopb.slice(0, DMA_TEST.BYTES)));
      storeData(context, iopbAddress(context, offset, DMA_TEST.OFFSET), DMA_TEST.BYTES, data);
    },
    keepBufferAddress: ({ context }) =>
      void (context.bufferAddress = works.dataAddress(context.board, context.work, 0)),
    loadBuffer: ({ context: { dma, board, work, bufferAddress: address } }) => {
      const words = works.movesWords(work) && address % 2 === 0;
      dma.post({ type: 'fetch-data', address, bytes: MAINTENANCE_BYTES, throttle: board.throttle, words });
    },
    dumpBuffer: ({ context, event }) => {
      if (event.type !== 'fetched') return;
      storeData(context, works.dataAddress(context.board, context.work, 0), MAINTENANCE_BYTES, event.data);
    },
    failDma: ({ context, event }) => void (context.work.code = timeoutCode(event)),
    releaseDrive: ({ context: { work, units } }) => {
      if (works.selectsDrive(work)) units[work.unit].post({ type: hasMode(work, IMODE.HDP) ? 'abandon' : 'release' });
    },
    enterResult: ({ context: { board, work } }) => {
      work.code = board.doom || work.code;
      works.enterResult(board, work);
    },
    storeEccWords: ({ context }) => storeIopb(context, BYTE.ECCM, IOPB_BYTES),
    storeResult: ({ context }) =>
      storeIopb(context, BYTE.STAT1, works.resultEnd(context.work, hasComm(context.work, COMM.AUD))),
    storeUpdate: ({ context }) => storeIopb(context, BYTE.STAT1, works.resultEnd(context.work, true)),
    retire: ({ context }) => {
      const { board, work } = context;
      chains.retire(context.chain, work);
      board.completedNs = context.io.nowNs;
      // Assumed: the last interrupt waits for the rescan.
      context.hasInterrupted = works.interruptsEach(work) && !chains.mustRescan(context.chain, work);
      if (context.hasInterrupted) board.csr |= CSR.IPND;
    },
    stopChain: ({ context }) => {
      const { board, chain, work } = context;
      if (chain.holders[work.unit] === work) chain.holders[work.unit] = null;
      chains.letGo(context);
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
    stopEverything: ({ context: { dma, sequencer, units, chain } }) => {
      dma.post({ type: 'reset' });
      sequencer.post({ type: 'reset' });
      for (const unit of units) unit.post({ type: 'abandon' });
      chain.holders.fill(null);
    },
    releaseLastDrive: ({ context: { units, board } }) => units[board.unit].post({ type: 'release' }),
  },
});
