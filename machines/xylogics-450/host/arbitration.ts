import { MS, US } from '../../../shared/sim/time.js';
import { type DmaRequest, dmaTimeoutNs } from '../links/multibus.js';
import type { Arbitration } from '../options.js';

/**
 * Who has the bus, as arithmetic. The bus is won afresh for each burst. Under a priority, the same master wins each
 * time until a block starts or ends; under rotation, each gets a share in proportion to the length of its bursts. The
 * rest of the burst that a newcomer would have to wait for is neglected.
 */

/** One DMA cycle, with 500 ns memory (1.6). */
const CYCLE_NS = 1 * US;
/** Assumed: the time to win the bus for a burst. */
const EXCHANGE_NS = 3 * US;
/** Assumed: the parallel arbiter promotes a master that has waited this long. Of several, the first timer to end wins. */
const PROMOTION_NS = 4 * MS;
/** DMA restarts at each boundary of this many bytes (2.7.3.2). */
const PAGE_BYTES = 256;
/** A remainder below this is rounding error. */
const NO_WORK_NS = 1e-3;

/** One master's use of the bus for one block, over all of its bursts. */
export interface Tenure {
  /** The board's place on the bus; 0 has the highest priority. */
  readonly master: number;
  readonly message: DmaRequest;
  readonly request: number;
  readonly askedNs: number;
  readonly deadlineNs: number;
  /** Nothing answers at its address, so it keeps the bus until its timer ends. */
  readonly isUnanswered: boolean;
  readonly burstNs: number;
  /** How much faster it goes when alone: with CBRQ/ it then keeps the bus between bursts (2.7.1.1). */
  readonly soloSpeed: number;
  leftNs: number;
  heldNs: number;
  /** Its part of the bus's time at present, from 0 to 1. */
  share: number;
}

export interface BusState {
  readonly arbitration: Arbitration;
  /** Oldest first. */
  readonly tenures: Tenure[];
  /** The time up to which the tenures' progress has been worked out. */
  updatedNs: number;
}

/** The DMA sequencer is restarted at each page boundary. Assumed: that ends a burst, and costs nothing more. */
function burstsOf({ address, bytes, throttle }: DmaRequest, cycleBytes: number): number {
  const burstBytes = throttle * cycleBytes;
  const firstBytes = Math.min(bytes, -address & (PAGE_BYTES - 1));
  // A burst's length divides a page's.
  return Math.ceil(firstBytes / burstBytes) + Math.ceil((bytes - firstBytes) / burstBytes);
}

export function tenureOf(
  master: number,
  message: DmaRequest,
  cbrq: boolean,
  isUnanswered: boolean,
  request: number,
  nowNs: number,
): Tenure {
  const cycleBytes = (message.type === 'store-data' || message.type === 'fetch-data') && message.words ? 2 : 1;
  const cycles = message.bytes / cycleBytes;
  const bursts = burstsOf(message, cycleBytes);
  const leftNs = isUnanswered ? dmaTimeoutNs(1) : cycles * CYCLE_NS + bursts * EXCHANGE_NS;
  return {
    master,
    message,
    request,
    askedNs: nowNs,
    deadlineNs: nowNs + dmaTimeoutNs(isUnanswered ? 1 : cycles),
    isUnanswered,
    burstNs: isUnanswered ? leftNs : leftNs / bursts,
    soloSpeed: cbrq && !isUnanswered ? leftNs / (cycles * CYCLE_NS + EXCHANGE_NS) : 1,
    leftNs,
    heldNs: 0,
    share: 0,
  };
}

/** An emulator's memory has not answered for a block. It moves nothing more, and keeps the bus until its timer ends. */
export function unanswered(tenure: Tenure, nowNs: number): Tenure {
  const deadlineNs = Math.max(tenure.askedNs + dmaTimeoutNs(1), nowNs);
  const [message, leftNs] = [{ ...tenure.message, bytes: 0 }, deadlineNs - nowNs];
  return { ...tenure, message, deadlineNs, isUnanswered: true, burstNs: dmaTimeoutNs(1), soloSpeed: 1, leftNs };
}

/**
 * A sector is one message, sent when it has been read, but all except its last burst could have gone meanwhile. Gives
 * it the time for which the bus stood idle, and says how much it used.
 */
export function creditIdleTime(tenure: Tenure, idleNs: number): number {
  if (tenure.message.type !== 'store-data') return 0;
  const earlyNs = (tenure.leftNs - tenure.burstNs) / tenure.soloSpeed;
  const usedNs = Math.floor(Math.min(idleNs, tenure.message.leadNs, earlyNs));
  tenure.leftNs -= usedNs * tenure.soloSpeed;
  return usedNs;
}

/** The master that wins every burst, or undefined if they take turns. */
function winnerOf({ arbitration, tenures, updatedNs }: BusState): Tenure | undefined {
  let highest = tenures[0];
  let mostUrgent: Tenure | undefined;
  for (const tenure of tenures) {
    if (tenure.isUnanswered && (tenure.heldNs > 0 || arbitration === 'rotating')) return tenure;
    if (tenure.master < highest.master) highest = tenure;
    const isPromoted = arbitration === 'parallel' && updatedNs >= tenure.askedNs + PROMOTION_NS;
    if (isPromoted && tenure.deadlineNs < (mostUrgent?.deadlineNs ?? Infinity)) mostUrgent = tenure;
  }
  return arbitration === 'rotating' ? undefined : (mostUrgent ?? highest);
}

export function arbitrate(bus: BusState): void {
  const winner = winnerOf(bus);
  let roundNs = 0;
  for (const { burstNs } of bus.tenures) roundNs += burstNs;
  for (const tenure of bus.tenures) tenure.share = winner ? Number(tenure === winner) : tenure.burstNs / roundNs;
}

function speedOf({ tenures }: BusState, tenure: Tenure): number {
  return tenures.length === 1 ? tenure.soloSpeed : tenure.share;
}

/** Brings each tenure's progress up to `nowNs`. */
export function advanceTo(bus: BusState, nowNs: number): void {
  const elapsedNs = nowNs - bus.updatedNs;
  for (const tenure of bus.tenures) {
    tenure.heldNs += elapsedNs * tenure.share;
    tenure.leftNs -= elapsedNs * speedOf(bus, tenure);
  }
  bus.updatedNs = nowNs;
}

export function isMoved(tenure: Tenure): boolean {
  return tenure.leftNs < NO_WORK_NS;
}

/** How long until a block ends, a timer runs out or the arbiter promotes a waiting master, if no other block comes. */
export function nextChangeNs(bus: BusState): number {
  const { arbitration, tenures, updatedNs } = bus;
  let soonestNs = Infinity;
  for (const tenure of tenures) {
    const promotionNs = tenure.askedNs + PROMOTION_NS - updatedNs;
    if (arbitration === 'parallel' && promotionNs > 0) soonestNs = Math.min(soonestNs, promotionNs);
    const movingNs = isMoved(tenure) ? 0 : tenure.leftNs / speedOf(bus, tenure);
    soonestNs = Math.min(soonestNs, tenure.deadlineNs - updatedNs, movingNs);
  }
  return Math.ceil(soonestNs);
}
