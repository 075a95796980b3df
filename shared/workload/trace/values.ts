import { InputError } from '../../errors.js';
import type { Instant } from './parser.js';

export const SECTOR_BYTES = 512;
export const NS_PER_SECOND = 1e9;

export interface TimeUnit {
  words: string;
  /** A second is ten to this power of the unit. */
  digits: number;
}

export const SECONDS: TimeUnit = { words: 'seconds', digits: 0 };
export const MILLISECONDS: TimeUnit = { words: 'milliseconds', digits: 3 };
export const MICROSECONDS: TimeUnit = { words: 'microseconds', digits: 6 };
export const FILE_TIME_TICKS: TimeUnit = { words: '100 ns ticks', digits: 7 };
export const NANOSECONDS: TimeUnit = { words: 'nanoseconds', digits: 9 };

const ZERO = 0x30;
const MAX_QUOTED_LENGTH = 80;
const MAX_NAME_LENGTH = 256;
const DECIMAL = /^(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,2}))?$/i;

/** A piece of the user's file, short and safe to print. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text);
}

/** Whether a field is a number in any spelling, which no title or column name is. */
export function looksNumeric(field: string): boolean {
  return /^[+-]?\.?\d[\d.,]*(e[+-]?\d+)?$/i.test(field);
}

function badNumber(text: string, expected: string): InputError {
  let hint = '';
  if (/^[\d.,]+e\+?\d+$/i.test(text)) hint = '; a spreadsheet may have rounded it, so use the original file';
  else if (/^\d+([,' \u00a0\u202f]\d+)+(\.\d+)?$/.test(text)) {
    hint = '; write numbers without thousands separators or a decimal comma';
  }
  return new InputError(`expected ${expected}, found ${text === '' ? 'nothing' : quoted(text)}${hint}`);
}

/** The digits from `start` to `end`, reading zeros beyond either end of the text; NaN at any other character. */
function digitsBetween(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = at >= 0 && at < text.length ? text.charCodeAt(at) - ZERO : 0;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** A whole number from 0 to 2^53 - 1. */
export function wholeNumber(text: string, what: string): number {
  // Data frames write whole numbers as 4096.0.
  const end = text.endsWith('.0') ? text.length - 2 : text.length;
  const value = end > 0 ? digitsBetween(text, 0, end) : NaN;
  if (Number.isNaN(value)) throw badNumber(text, `${what} as a whole number`);
  if (!Number.isSafeInteger(value)) throw badNumber(text, `${what} below 2^53`);
  return value;
}

/** Cuts `digits` at the place of the seconds, so that no time goes through a fraction. Less than 1 ns is rounded. */
function instant(digits: string, point: number, text: string, unit: TimeUnit): Instant {
  const cut = point - unit.digits;
  const seconds = digitsBetween(digits, 0, cut);
  const ns = Math.round(digitsBetween(digits, cut, cut + 10) / 10);
  if (digits === '' || Number.isNaN(seconds + ns)) throw badNumber(text, `the time in whole ${unit.words}`);
  if (!Number.isSafeInteger(seconds)) throw badNumber(text, 'a time below 2^53 seconds');
  return { seconds, ns };
}

export function wholeTime(text: string, unit: TimeUnit): Instant {
  return instant(text, text.length, text, unit);
}

export function decimalTime(text: string, unit: TimeUnit): Instant {
  const match = DECIMAL.exec(text);
  const fraction = match?.[2] ?? '';
  const exponent = Number(match?.[3] ?? 0);
  // 1e-05 is exact, but 1.28E+17 stands for digits that were thrown away.
  if (!match || exponent > fraction.length) throw badNumber(text, `the time in ${unit.words}`);
  return instant(match[1] + fraction, match[1].length + exponent, text, unit);
}

/** The name of a file or a host. Two names with unreadable bytes could not be told apart. */
export function deviceName(text: string, what: string): string {
  if (text.includes('\ufffd'))
    throw new InputError(`${what} ${quoted(text)} is not valid text; save the file as UTF-8`);
  if (text === '' || text.length > MAX_NAME_LENGTH) {
    throw new InputError(`expected ${what} in 1 to ${MAX_NAME_LENGTH} characters, found ${quoted(text)}`);
  }
  return text;
}
