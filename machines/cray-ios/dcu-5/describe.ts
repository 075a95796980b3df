import type { TraceLine } from '../../../shared/bus/link.js';
import type { ChannelFunction } from '../iop/channel-messages.js';
import { octal } from '../octal.js';
import { controlName, TRANSFER, type DriveFunctionName } from './cable.js';

const DRIVE_FUNCTIONS: Record<DriveFunctionName, string> = {
  select: 'unit select',
  'head-select': 'head select',
  'select-status': 'select status',
  'general-status': 'general status',
  'diagnostic-select': 'diagnostic select',
  reset: 'reset',
  'clear-faults': 'clear faults',
  'return-to-zero': 'return to zero',
  'release-opposite': 'release opposite channel and select',
  release: 'release',
  invalid: 'invalid command',
  read: 'read',
  write: 'write',
  echo: 'diagnostic echo',
  seek: 'select cylinder',
};

function sectorOf(acc: number): string {
  return `sector ${acc & TRANSFER.SECTOR}, next head ${(acc & TRANSFER.NEXT_HEAD) >> TRANSFER.HEAD_SHIFT}`;
}

/** Appendix D. Those given as functions take the accumulator. */
const FUNCTIONS = new Map<string, string | ((acc: number) => string)>([
  ['DIA:0', 'clear channel controller'],
  ['DIA:1', (acc) => DRIVE_FUNCTIONS[controlName(acc)]],
  ['DIA:2', (acc) => `request read, ${sectorOf(acc)}`],
  ['DIA:3', (acc) => `request write, ${sectorOf(acc)}`],
  ['DIA:4', () => 'diagnostic echo'],
  ['DIA:5', (acc) => `select cylinder ${acc & 0o1777}`],
  ['DIA:6', 'clear interrupt enable'],
  ['DIA:7', 'set interrupt enable'],
  ['DIA:10', 'read address register 0'],
  ['DIA:11', 'read address register 1'],
  ['DIA:12', 'read status register 0'],
  ['DIA:13', 'read status register 1'],
  ['DIA:14', () => 'enter address register 0'],
  ['DIA:15', () => 'enter address register 1'],
  ['DIA:16', (acc) => `enter next parameter, ${sectorOf(acc)}`],
  ['DIA:17', () => 'select special mode/status'],
]);

export function describeDiaFunction({ type, acc }: ChannelFunction): string {
  const meaning = FUNCTIONS.get(type) ?? '';
  return typeof meaning === 'string' ? `${type} ${meaning}` : `${type} ${octal(acc)} ${meaning(acc)}`;
}

export function describeDcu5Cable(line: TraceLine): string | undefined {
  const status = `status ${octal(line.lines, 3)}, bus-in ${octal(line.busIn)}`;
  if (line.type === 'drive-done') return `drive done, ${status}`;
  if (line.type === 'read-data') return `read data, ${Number(line.parcels)} parcels, ${status}`;
  if (line.type === 'write-data') return 'write data';
  if (line.type === 'sense-ready') return 'sense Ready';
  if (line.type === 'ready') return 'Ready';
  if (!Object.hasOwn(DRIVE_FUNCTIONS, line.type)) return undefined;
  return `${DRIVE_FUNCTIONS[line.type as DriveFunctionName]}, bus-out ${octal(line.busOut)}`;
}
