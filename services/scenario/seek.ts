import type * as z from 'zod';
import { duration, fields } from '../../machines/common/keys.js';
import { measuredSeekTimes, type SeekTable, type SeekTimes } from '../../shared/disk/seek.js';
import { formatDuration, SECOND } from '../../shared/sim/time.js';
import { byWholeNumber } from './values.js';
import type { KeyPath } from './document.js';
import type { Reader } from './reader.js';

const MAX_SEEK_NS = 60 * SECOND;
const MAX_DISTANCE = 65_535;

export const SEEK = fields({
  min: duration(1).optional().describe('A seek of one cylinder'),
  average: duration(1).optional().describe('The mean over random pairs of cylinders'),
  max: duration(1).optional().describe('A full stroke'),
  table: byWholeNumber(duration(1), MAX_DISTANCE, 'distances in cylinders to times, as { 1: 2.5ms, 100: 9ms }')
    .optional()
    .describe('A measured curve: times by distance in cylinders, joined by straight lines'),
});

function measured(reader: Reader, path: KeyPath, table: SeekTable, cylinders: number): SeekTimes {
  for (const [distance, ns] of table) if (ns > MAX_SEEK_NS) reader.refuse([...path, distance], 'must be at most 60s');
  const [longest, longestNs] = table[table.length - 1];
  if (longest < cylinders - 1) {
    const stroke = `ends at ${longest} cylinders, but a full stroke is ${cylinders - 1}`;
    reader.warn(path, `${stroke}; every longer seek takes ${formatDuration(longestNs)} too`);
  }
  return measuredSeekTimes(table, cylinders);
}

/** A drive's `seek`, over its model's figures. */
export function seekOf(
  reader: Reader,
  path: KeyPath,
  { table, ...times }: z.output<typeof SEEK>,
  model: SeekTimes,
  cylinders: number,
): SeekTimes {
  if (table && Object.values(times).some((ns) => ns !== undefined))
    reader.refuse(path, 'give either a table, or min, average and max');
  if (table) return measured(reader, [...path, 'table'], table, cylinders);
  const { min: minNs = model.minNs, average: averageNs = model.averageNs, max: maxNs = model.maxNs } = times;
  if (minNs > averageNs || averageNs > maxNs) {
    const given = [minNs, averageNs, maxNs].map(formatDuration).join(', ');
    reader.refuse(path, `min, average and max must be in rising order, not ${given}`);
  }
  if (maxNs > MAX_SEEK_NS) reader.refuse([...path, 'max'], 'must be at most 60s');
  return { minNs, averageNs, maxNs };
}
