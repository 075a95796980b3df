import { MS, US } from '../../../shared/sim/time.js';
import type { DmaRequest } from './messages.js';

/**
 * Who has the bus, as arithmetic. Masters take turns of one burst each, so between one block's start or end and the
 * next, each gets a share of the bus in proportion to the length of its bursts.
 */

/** 1.6, with 500 ns memory. */
const CYCLE_NS = 1 * US;
/** Assumed. */
const EXCHANGE_NS = 3 * US;
/** 2.4.4.1, code 0E: 10 ms for up to 128 transfers. */
const TIMEOUT_NS = 10 * MS;
const TIMED_CYCLES = 128;
/** A master lets go after each burst, so on a daisy chain the two highest that want the bus pass it between them. */
const SERIAL_CONTENDERS = 2;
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
}

export interface Traffic {
  readonly serial: boolean;
  /** In order of priority. */
  readonly tenures: Tenure[];
  /** Shares have been worked out up to this time. */
  settledNs: number;
}

export function tenureOf(
  master: number,
  message: DmaRequest,
  cbrq: boolean,
  hung: boolean,
  request: number,
  nowNs: number,
): Tenure {
  const cycles = 'words' in message && message.words ? message.bytes / 2 : message.bytes;
  const bursts = Math.ceil(cycles / message.throttle);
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
  };
}

/**
 * A sector is one message, sent when it has been read, but all except its last burst could have gone meanwhile. Gives
 * it the time for which the bus stood idle, and says how much it used.
 */
export function takeHeadStart(tenure: Tenure, idleNs: number): number {
  if (tenure.message.type !== 'store-data') return 0;
  const usedNs = Math.floor(
    Math.min(idleNs, tenure.message.leadNs, (tenure.leftNs - tenure.burstNs) / tenure.soloSpeed),
  );
  tenure.leftNs -= usedNs * tenure.soloSpeed;
  return usedNs;
}

export function join({ tenures }: Traffic, tenure: Tenure): void {
  let at = tenures.length;
  for (; at > 0 && tenures[at - 1].master > tenure.master; at--) tenures[at] = tenures[at - 1];
  tenures[at] = tenure;
}

function contenders({ serial, tenures }: Traffic): number {
  return serial ? Math.min(tenures.length, SERIAL_CONTENDERS) : tenures.length;
}

function roundNs(traffic: Traffic): number {
  let totalNs = 0;
  for (let i = contenders(traffic) - 1; i >= 0; i--) totalNs += traffic.tenures[i].burstNs;
  return totalNs;
}

/** Shares out the time since this was last done. */
export function settle(traffic: Traffic, nowNs: number): void {
  const { tenures } = traffic;
  const rounds = (nowNs - traffic.settledNs) / roundNs(traffic);
  for (let i = contenders(traffic) - 1; i >= 0; i--) {
    const tenure = tenures[i];
    const heldNs = rounds * tenure.burstNs;
    tenure.heldNs += heldNs;
    tenure.leftNs -= tenures.length === 1 ? heldNs * tenure.soloSpeed : heldNs;
  }
  traffic.settledNs = nowNs;
}

export function isMoved(tenure: Tenure): boolean {
  return tenure.leftNs < NO_WORK_NS;
}

/** How long until a block ends or a timer runs out, if no other block comes. */
export function nextChangeNs(traffic: Traffic): number {
  const { tenures, settledNs } = traffic;
  const sharing = contenders(traffic);
  const totalNs = roundNs(traffic);
  let soonestNs = Infinity;
  for (let i = 0; i < tenures.length; i++) {
    const { leftNs, burstNs, soloSpeed, deadlineNs } = tenures[i];
    const movingNs = tenures.length === 1 ? leftNs / soloSpeed : (leftNs * totalNs) / burstNs;
    soonestNs = Math.min(soonestNs, deadlineNs - settledNs, i < sharing ? movingNs : Infinity);
  }
  return Math.max(Math.ceil(soonestNs), 0);
}
