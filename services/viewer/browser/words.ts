import { formatDuration, SECOND } from '../../../shared/sim/time.js';
import type { Speed } from '../protocol.js';

/** To the nanosecond, in groups of three digits: `1.250 000 075 s`. */
export function clockTime(ns: number): string {
  const fraction = String(ns % SECOND).padStart(9, '0');
  return `${Math.floor(ns / SECOND)}.${fraction.slice(0, 3)}\u202f${fraction.slice(3, 6)}\u202f${fraction.slice(6)}\u202fs`;
}

export function speedInWords(speed: Speed): string {
  if (speed === 'max') return 'flat out';
  return speed === 1 ? 'real time' : `${formatDuration(speed * SECOND)} a second`;
}

export function requestFilter(requests: readonly number[]): string {
  return requests.map((request) => `#${request}`).join(' ');
}
