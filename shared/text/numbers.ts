/** As `4,800`. */
export function count(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** As `1 drive` or `4,800 drives`. */
export function counted(number: number, noun: string): string {
  return `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
}

const MOST_DECIMALS = 9;

function fixed(value: number, decimals: number): string {
  return value.toFixed(decimals).replace(/^\d+/, (whole) => count(Number(whole)));
}

/** The decimals that give three figures, or two below 1. They are judged after rounding, since 99.96 becomes 100. */
function decimalsFor(value: number): number {
  if (value === 0) return 0;
  const figures = Math.abs(value) < 1 ? 2 : 3;
  const exponent = Number(value.toExponential(figures - 1).split('e')[1]);
  return Math.min(Math.max(figures - 1 - exponent, figures === 2 ? 2 : 0), MOST_DECIMALS);
}

/** To three figures, or a dash for nothing. Below 1, to two, but no finer than a thousandth. */
export function figure(value: number | null): string {
  return value === null ? '-' : fixed(value, Math.min(decimalsFor(value), 3));
}

/** As `12.3 ± 0.4`: both have the same decimals, and enough that the interval is not shown as zero unless it is. */
export function withInterval(mean: number | null, ci95: number | null): string {
  if (mean === null || ci95 === null) return figure(mean);
  let decimals = decimalsFor(mean);
  while (ci95 > 0 && Number(ci95.toFixed(decimals)) === 0 && decimals < MOST_DECIMALS) decimals++;
  return `${fixed(mean, decimals)} ± ${fixed(ci95, decimals)}`;
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

/** `value` may be a field of a message from any file. By default, as wide as 16 bits. */
export function hex(value: unknown, digits = 4): string {
  return Number(value).toString(16).toUpperCase().padStart(digits, '0');
}

/** Likewise. */
export function octal(value: unknown, digits = 6): string {
  return Number(value).toString(8).padStart(digits, '0');
}
