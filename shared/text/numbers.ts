/** As `4,800`. */
export function count(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** As `1 drive` or `4,800 drives`. */
export function counted(number: number, noun: string): string {
  return `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
}

/** To three figures, or a dash for nothing. */
export function figure(value: number | null): string {
  if (value === null) return '-';
  if (value >= 1000) return count(Math.round(value));
  if (value === 0) return '0';
  if (value < 1) return value.toFixed(value >= 0.1 ? 2 : 3);
  return Number(value.toPrecision(3)).toFixed(value >= 100 ? 0 : value >= 10 ? 1 : 2);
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
