import { BREAKDOWN_PARTS, type EndedRequest } from './requests.js';

/** Every field is a number, one of our words, or a checked name, so none needs quoting or can be taken for a formula. */

const COLUMNS = [
  'id',
  'workload',
  'host',
  'drive',
  'port',
  'op',
  'sector',
  'sectors',
  'arrivedNs',
  'finishedNs',
  'status',
];

export const REQUEST_CSV_HEADER = `${[...COLUMNS, ...BREAKDOWN_PARTS.map((part) => `${part}Ns`)].join(',')}\n`;

export function requestCsvRow({ t, actor, request, fact, breakdownNs }: EndedRequest): string {
  const { workload, drive, port, op, sector, sectors, arrivedNs, failure } = fact;
  const status = failure === null ? 'ok' : 'failed';
  return `${[request, workload, actor, drive, port, op, sector, sectors, arrivedNs, t, status, ...breakdownNs].join(',')}\n`;
}
