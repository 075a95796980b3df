import { InputError, reasonOf } from '../../../shared/errors.js';
import { durationText, parseDuration } from '../../../shared/sim/time.js';
import { quoted } from '../../../shared/text/nearest.js';

/** The values that `solve` may give a key. Durations are in nanoseconds. */
export interface Range {
  /** Keys that take the value together. */
  readonly paths: readonly string[];
  readonly kind: 'whole' | 'number' | 'duration';
  /** Of a number that is a rate. */
  readonly unit?: string;
  readonly low: number;
  readonly high: number;
}

const WHOLE = /^[+-]?\d+$/;
const NUMBER = /^[+-]?(\d+(\.\d+)?|\.\d+)(e[+-]?\d+)?$/i;
const RATE_UNIT = /\s*((?:MB|Mbit)\/s)$/;
const USAGE = 'write PATH=LOW..HIGH, as drives.disk.count=1..48';

/** Numbers and durations are found to within this share of the answer, or near zero this share of the range. */
export const TOLERANCE = 0.005;
const RANGE_TOLERANCE = 1e-9;
/** Ends that differ by more than this factor are split by ratio, which keeps the runs small where the answer is. */
const WIDE_RATIO = 8;

export function parseRange(text: string, flag: string): Range {
  const refuse = (cause: string): never => {
    throw new InputError(`${flag} ${quoted(text)}: ${cause}`);
  };
  const equals = text.indexOf('=');
  const paths = text
    .slice(0, Math.max(equals, 0))
    .split('+')
    .map((path) => path.trim());
  const ends = text
    .slice(equals + 1)
    .split('..')
    .map((end) => end.trim());
  if (paths.includes('') || ends.length !== 2 || ends.includes('') || ends[1].startsWith('.')) refuse(USAGE);
  const [unit, highUnit] = ends.map((end) => RATE_UNIT.exec(end)?.[1]);
  if (unit !== highUnit) refuse('write both rates in one unit, as 10MB/s..100MB/s');
  const kind = WHOLE.test(ends[0]) ? 'whole' : unit || NUMBER.test(ends[0]) ? 'number' : 'duration';
  const [low, high] = ends.map((written) => {
    const end = written.replace(RATE_UNIT, '');
    if (kind === 'whole' && !(WHOLE.test(end) && Number.isSafeInteger(Number(end))))
      refuse(
        `LOW is a whole number, so ${quoted(end)} must be one too, below 2^53; write LOW as 1.0 or 1ms for other values`,
      );
    if (kind === 'number' && !(NUMBER.test(end) && Math.abs(Number(end)) <= Number.MAX_SAFE_INTEGER))
      refuse(`LOW is a number, so ${quoted(end)} must be one too, below 2^53`);
    try {
      return kind === 'duration' ? parseDuration(end) : Number(end);
    } catch (error) {
      return refuse(reasonOf(error));
    }
  });
  if (low > high) refuse('LOW is more than HIGH');
  return { paths, kind, unit, low, high };
}

/** A value as a scenario has it. */
export function writtenValue({ kind, unit }: Range, value: number): number | string {
  return kind === 'duration' ? durationText(value) : unit ? `${value}${unit}` : value;
}

/** The least difference that matters, near `value`. */
export function stepAt({ kind, low, high }: Range, value: number): number {
  if (kind === 'whole') return 1;
  const step = Math.max(Math.abs(value) * TOLERANCE, (high - low) * RANGE_TOLERANCE);
  return kind === 'duration' ? Math.max(step, 1) : step;
}

/** The value with the fewest figures that is within `slack` of this one. */
export function rounded({ kind }: Range, value: number, slack: number): number {
  if (kind === 'whole') return Math.floor(value);
  let near = 0;
  for (let figures = 1; figures <= 17 && Math.abs(near - value) > slack; figures++)
    near = Number(value.toPrecision(figures));
  return kind === 'duration' ? Math.round(near) : near;
}

/** A value about halfway between two; undefined if they are too close for there to be one that matters. */
export function between(range: Range, one: number, other: number): number | undefined {
  const [low, high] = [Math.min(one, other), Math.max(one, other)];
  if (high - low <= Math.min(stepAt(range, low), stepAt(range, high))) return undefined;
  const middle = low > 0 && high > WIDE_RATIO * low ? Math.sqrt(low * high) : low + (high - low) / 2;
  const value = rounded(range, middle, (middle - low) / 4);
  return value > low && value < high ? value : undefined;
}
