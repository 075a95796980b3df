import { MS, US } from '../../../shared/sim/time.js';
import type { Arbitration } from '../options.js';
import type { DmaRequest } from '../links/multibus.js';

/**
 * Who has the bus, as arithmetic. The bus is won afresh for each burst. Under a priority, the same master wins each
 * time until a block starts or ends; under rotation, each gets a share in proportion to the length of its bursts. The
 * rest of the burst that a newcomer would have to wait for is neglected.
 */

/** 1.6, with 500 ns memory. */
const CYCLE_NS = 1 * US;
/** Assumed. */
const EXCHANGE_NS = 3 * US;
/** 2.4.4.1, code 0E: 10 ms for up to 128 transfers. */
const TIMEOUT_NS = 10 * MS;
const TIMED_CYCLES = 128;
/** Assumed: the parallel arbiter puts a master first when it has waited this long, well before its timer ends. */
const PATIENCE_NS = 4 * MS;
/** 2.7.3.2. */
const PAGE_BYTES = 256;
/** Less than this is rounding. */
const NO_WORK_NS = 1e-3;

/** One block on its way. */
export interface Tenure {
  /** The board's place on the bus; 0 has the highest priority. */
  readonly master: number;
  readonly message: DmaRequest;
  readonly request: number;
  readonly askedNs: number;
  readonly deadlineNs: number;
  /** Nothing answers at its address, so it keeps the bus until its timer ends. */
  readonly hung: boolean;
  readonly burstNs: number;
  /** How much faster it goes when alone: with CBRQ/ it then keeps the bus between bursts (2.7.1.1). */
  readonly soloSpeed: number;
  leftNs: number;
  heldNs: number;
  /** Its part of the bus's time at present, from 0 to 1. */
  share: number;
}

export interface Traffic {
  readonly arbitration: Arbitration;
  /** Oldest first. */
  readonly tenures: Tenure[];
  /** Shares have been paid up to this time. */
  settledNs: number;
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
  hung: boolean,
  request: number,
  nowNs: number,
): Tenure {
  const cycleBytes = (message.type === 'store-data' || message.type === 'fetch-data') && message.words ? 2 : 1;
  const cycles = message.bytes / cycleBytes;
  const bursts = burstsOf(message, cycleBytes);
  const leftNs = hung ? TIMEOUT_NS : cycles * CYCLE_NS + bursts * EXCHANGE_NS;
  return {
    master,
    message,
    request,
    askedNs: nowNs,
    deadlineNs: nowNs + TIMEOUT_NS * (hung ? 1 : Math.ceil(cycles / TIMED_CYCLES)),
    hung,
    burstNs: hung ? leftNs : leftNs / bursts,
    soloSpeed: cbrq && !hung ? leftNs / (cycles * CYCLE_NS + EXCHANGE_NS) : 1,
    leftNs,
    heldNs: 0,
    share: 0,
  };
}

/**
 * A sector is one message, sent when it has been read, but all except its last burst could have gone meanwhile. Gives
 * it the time for which the bus stood idle, and says how much it used.
 */
export function takeHeadStart(tenure: Tenure, idleNs: number): number {
  if (tenure.message.type !== 'store-data') return 0;
  const earlyNs = (tenure.leftNs - tenure.burstNs) / tenure.soloSpeed;
  const usedNs = Math.floor(Math.min(idleNs, tenure.message.leadNs, earlyNs));
  tenure.leftNs -= usedNs * tenure.soloSpeed;
  return usedNs;
}

/** The master that wins every burst, or undefined if they take turns. */
function winnerOf({ arbitration, tenures, settledNs }: Traffic): Tenure | undefined {
  let highest = tenures[0];
  for (const tenure of tenures) {
    if (tenure.hung && (tenure.heldNs > 0 || arbitration === 'rotating')) return tenure;
    if (tenure.master < highest.master) highest = tenure;
  }
  if (arbitration === 'rotating') return undefined;
  return arbitration === 'parallel' && settledNs >= tenures[0].askedNs + PATIENCE_NS ? tenures[0] : highest;
}

export function arbitrate(traffic: Traffic): void {
  const winner = winnerOf(traffic);
  let roundNs = 0;
  for (const { burstNs } of traffic.tenures) roundNs += burstNs;
  for (const tenure of traffic.tenures) tenure.share = winner ? Number(tenure === winner) : tenure.burstNs / roundNs;
}

function speedOf({ tenures }: Traffic, tenure: Tenure): number {
  return tenures.length === 1 ? tenure.soloSpeed : tenure.share;
}

/** Pays out the time since this was last done. */
export function settle(traffic: Traffic, nowNs: number): void {
  const elapsedNs = nowNs - traffic.settledNs;
  for (const tenure of traffic.tenures) {
    tenure.heldNs += elapsedNs * tenure.share;
    tenure.leftNs -= elapsedNs * speedOf(traffic, tenure);
  }
  traffic.settledNs = nowNs;
}

export function isMoved(tenure: Tenure): boolean {
  return tenure.leftNs < NO_WORK_NS;
}

/** How long until a block ends, a timer runs out or the arbiter loses patience, if no other block comes. */
export function nextChangeNs(traffic: Traffic): number {
  const { arbitration, tenures, settledNs } = traffic;
  const patientNs = tenures[0].askedNs + PATIENCE_NS - settledNs;
  let soonestNs = arbitration === 'parallel' && patientNs > 0 ? patientNs : Infinity;
  for (const tenure of tenures) {
    const movingNs = isMoved(tenure) ? 0 : tenure.leftNs / speedOf(traffic, tenure);
    soonestNs = Math.min(soonestNs, tenure.deadlineNs - settledNs, movingNs);
  }
  return Math.ceil(soonestNs);
}
