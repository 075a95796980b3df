import { figure } from '../../../shared/text/numbers.js';

const TICK = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 10 });
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 });

/** For laying text out without measuring it: a letter's width, over its font's size. It errs on the wide side. */
export const LETTER_EMS = 0.6;

/** Milliseconds, down to a microsecond. */
export function millis(ms: number | null): string {
  return ms !== null && ms > 0 && ms < 0.001 ? '< 0.001' : figure(ms);
}

export function tick(value: number): string {
  return (Math.abs(value) >= 1e6 ? COMPACT : TICK).format(value);
}

/** Breaks text into lines of at most `chars`, between words where it can. */
export function wrapped(text: string, chars: number): string[] {
  const most = Math.max(Math.floor(chars), 1);
  return (text.match(new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S{${most}}`, 'gu')) ?? []).map((line) => line.trim());
}
