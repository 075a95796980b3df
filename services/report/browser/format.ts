const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const THREE_FIGURES = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });
const TICK = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 10 });
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 });

/** To three figures, or all its whole ones; a dash for nothing. */
export function figure(value: number | null | undefined): string {
  if (value === null || value === undefined) return '–';
  return (Math.abs(value) >= 1000 ? WHOLE : THREE_FIGURES).format(value);
}

/** Milliseconds, down to a microsecond. */
export function millis(ms: number | null): string {
  return ms !== null && ms > 0 && ms < 0.001 ? '< 0.001' : figure(ms);
}

export function tick(value: number): string {
  return (Math.abs(value) >= 1e6 ? COMPACT : TICK).format(value);
}
