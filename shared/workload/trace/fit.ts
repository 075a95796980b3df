import type { TraceRecord } from './reorder.js';
import type { TraceDevice } from './scan.js';

export const FITS = ['error', 'wrap', 'scale'] as const;
export type Fit = (typeof FITS)[number];

interface Room {
  readonly span: number;
  readonly sectorBytes: number;
}

/** How many sectors a device needs to hold every address that the trace gives it. */
export function sectorsNeeded({ highestByte }: TraceDevice, sectorBytes: number): number {
  return Math.floor(highestByte / sectorBytes) + 1;
}

/** A record rounded out to whole sectors and brought within a span. One that would straddle the end is moved back. */
export function fitted(
  { offsetBytes, lengthBytes }: TraceRecord,
  device: TraceDevice,
  fit: Fit,
  { span, sectorBytes }: Room,
): { offset: number; sectors: number } {
  const first = Math.floor(offsetBytes / sectorBytes);
  const sectors = Math.min(Math.floor((offsetBytes + lengthBytes - 1) / sectorBytes) + 1 - first, span);
  const needed = sectorsNeeded(device, sectorBytes);
  const offset = fit === 'scale' && needed > span ? Math.floor((first * span) / needed) : first % span;
  return { offset: Math.min(offset, span - sectors), sectors };
}
