import { couldBeBuffered } from './buffer-rule.js';
import type { ValidationCase } from './load.js';
import { replay } from './replay.js';

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const sorted = (values: readonly number[]): number[] => values.toSorted((a, b) => a - b);
const ms = (ns: number): string => (ns / 1e6).toFixed(3);

/** Ruemmler and Wilkes's figure: the root mean square of the horizontal gap between two equally large samples' CDFs. */
export function demerit(measured: readonly number[], simulated: readonly number[]): number {
  const others = sorted(simulated);
  return Math.sqrt(mean(sorted(measured).map((value, rank) => (value - others[rank]) ** 2)));
}

export function report({ drive, requests, measuredNs }: ValidationCase): string {
  const leftOut = couldBeBuffered(drive, requests);
  const simulatedNs = replay(drive, requests, leftOut);
  const compare = (takes: (i: number) => boolean) => {
    const [measured, simulated] = [measuredNs, simulatedNs].map((times) => times.filter((_, i) => takes(i)));
    const demeritNs = demerit(measured, simulated);
    return {
      count: measured.length,
      times: [mean(measured), mean(simulated), demeritNs].map(ms),
      demerit: ms(demeritNs),
      share: `${((100 * demeritNs) / mean(measured)).toFixed(2)}%`,
    };
  };
  const kept = compare((i) => !leftOut[i]);
  const rows = Object.entries({
    Kept: kept,
    '  reads': compare((i) => !leftOut[i] && requests[i].isRead),
    '  writes': compare((i) => !requests[i].isRead),
    'Whole trace': compare(() => true),
  })
    .filter(([, { count }]) => count > 0)
    .map(([name, { count, times, share }]) => [name, String(count), ...times, share]);
  const table = [['', 'Requests', 'Measured mean', 'Simulated mean', 'Demerit', 'Of the mean'], ...rows];
  const { cylinders, heads, sectorsPerTrack } = drive.geometry;
  return [
    `Drive: ${cylinders} cylinders, ${heads} heads, ${sectorsPerTrack} sectors a track, ${drive.rpm} rpm. Times are in ms.`,
    '',
    ...table.map(
      ([name, ...cells]) =>
        name.padEnd(12) + cells.map((cell, i) => cell.padStart(table[0][i + 1].length + 2)).join(''),
    ),
    '',
    `Kept ${kept.count} of ${requests.length} requests. Reads that the buffer could have served: ${requests.length - kept.count}.`,
    `Demerit figure: ${kept.demerit} ms, ${kept.share} of the measured mean.`,
  ].join('\n');
}
