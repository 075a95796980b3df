import { InputError } from '../errors.js';

/** Virtual time is whole nanoseconds in a `number`. */
export const US = 1e3;
export const MS = 1e6;
export const SECOND = 1e9;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

/** Just under 2^53 ns, so that every time is exact. */
export const MAX_TIME_NS = 100 * DAY;

const UNITS = new Map(
  Object.entries({ ns: 1, us: US, µs: US, μs: US, ms: MS, s: SECOND, min: MINUTE, h: HOUR, d: DAY }),
);
const DURATION = /^(\d+(?:\.\d*)?|\.\d+)(e[+-]?\d+)?\s*([^\s\d]+)$/;

/** Reads `250ns`, `2.5 ms` or `1h` as whole nanoseconds. */
export function parseDuration(text: string): number {
  const match = text.length > 64 ? null : DURATION.exec(text.trim().toLowerCase());
  const unitNs = UNITS.get(match?.[3] ?? '');
  if (!match || !unitNs) {
    const shown = JSON.stringify(text.slice(0, 64));
    throw new InputError(`${shown} is not a duration; give a number, 0 or more, and a unit (ns, us, ms, s, min, h)`);
  }
  const ns = Math.round(Number(match[1] + (match[2] ?? '')) * unitNs);
  if (ns > MAX_TIME_NS) throw new InputError(`${text} is more than the limit of 100 days of virtual time`);
  return ns;
}

/** A duration for people, to four figures: `16.67 ms`. */
export function formatDuration(ns: number): string {
  const [unit, unitNs] = ns >= SECOND ? ['s', SECOND] : ns >= MS ? ['ms', MS] : ns >= US ? ['µs', US] : ['ns', 1];
  const value = ns / unitNs;
  return `${value >= 1000 ? Math.round(value) : Number(value.toPrecision(4))} ${unit}`;
}

/** A duration exactly, as a scenario would write it: `2500us`. */
export function durationText(ns: number): string {
  const [unit, unitNs] = Object.entries({ s: SECOND, ms: MS, us: US }).find(([, size]) => ns % size === 0) ?? ['ns', 1];
  return `${ns / unitNs}${unit}`;
}

/** Text with a unit, as `2.5ms`, or whole nanoseconds. */
export type Duration = string | number;

export function durationNsOf(duration: Duration): number {
  if (typeof duration === 'string') return parseDuration(duration);
  if (Number.isInteger(duration) && duration >= 0 && duration <= MAX_TIME_NS) return duration;
  throw new InputError(
    `${String(duration)} is not a duration; give text such as "2ms", or whole nanoseconds up to 100 days`,
  );
}
