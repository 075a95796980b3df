import type { Failed } from './driver.js';

/** The `code` of the error that a program is given. */
export type FailureCode = 'busy' | 'lost' | 'unreadable' | 'unreachable' | 'failed';

export interface Failure {
  readonly code: FailureCode;
  readonly reason: string;
}

export const NO_PORT: Failure = { code: 'busy', reason: 'gave up waiting for the port' };
export const TURNED_AWAY: Failure = { code: 'busy', reason: 'the other port has the drive' };
export const NO_ANSWER: Failure = { code: 'unreachable', reason: 'gave up waiting for an answer' };
export const LOST: Failure = { code: 'lost', reason: 'the reservation was lost' };
export const LOST_IN_UPDATE: Failure = { code: 'lost', reason: `${LOST.reason} between the read and the write` };
export const CRASHED: Failure = { code: 'failed', reason: 'the host crashed' };

export function failureIn({ reason, unreachable, unreadable }: Failed): Failure {
  return { code: unreachable ? 'unreachable' : unreadable ? 'unreadable' : 'failed', reason };
}
