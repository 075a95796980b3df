import type { TraceLine } from '../../../../shared/sim/link.js';
import { octal } from '../../../../shared/text/numbers.js';
import type { ChannelFunction } from '../../links/channel.js';
import { controlName, CYLINDER, READ, SR0, TRANSFER, WRITE, type DriveFunctionName } from '../../links/dcu-5-cable.js';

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

const READ_OPTIONS = new Map([
  [READ.DATA, 'read data'],
  [READ.ID, 'read ID'],
  [READ.ABSOLUTE, 'read absolute'],
  [READ.BUFFER, 'read buffer'],
  [READ.SYNDROMES, 'read ECC parameter block'],
  [READ.VECTORS, 'compute and transfer correction vectors'],
  [READ.TRACK_HEADER, 'read track header'],
]);

const WRITE_OPTIONS = new Map([
  [WRITE.DATA, 'write data'],
  [WRITE.ID, 'write ID'],
  [WRITE.DEFECTIVE_ID, 'write defective ID'],
  [WRITE.BUFFER, 'write buffer'],
  [WRITE.ZERO_ECC, 'write zero ECC field'],
  [WRITE.TRACK_HEADER, 'write track header'],
]);

/** Table 3-13. */
const STATUS_LINES: readonly (readonly [number, string])[] = [
  [SR0.DRIVE_READY, 'ready'],
  [SR0.STATUS_AVAILABLE, 'status available'],
  [SR0.DRIVE_BUSY, 'busy/invalid'],
  [SR0.DRIVE_ERROR, 'drive error'],
  [SR0.STATUS_PARITY, 'status parity error'],
  [SR0.BUS_IN_PARITY, 'bus-in parity error'],
  [SR0.ERROR_FLAG, 'error flag'],
];

function sectorOf(acc: number): string {
  return `sector ${acc & TRANSFER.SECTOR}, next head ${(acc & TRANSFER.NEXT_HEAD) >> TRANSFER.HEAD_SHIFT}`;
}

function transferOf(options: ReadonlyMap<number, string>, acc: number): string {
  return `${options.get(acc & TRANSFER.OPTION) ?? 'invalid option'}, ${sectorOf(acc)}`;
}

function statusOf({ lines, busIn }: TraceLine): string {
  const names = STATUS_LINES.filter(([bit]) => Number(lines) & bit).map(([, name]) => name);
  return `status ${octal(lines, 3)} (${names.join(', ')}), bus-in ${octal(busIn)}`;
}

/** Appendix D. Those given as functions take the accumulator. */
const FUNCTIONS = new Map<string, string | ((acc: number) => string)>([
  ['DIA:0', 'clear channel controller'],
  ['DIA:1', (acc) => DRIVE_FUNCTIONS[controlName(acc)]],
  ['DIA:2', (acc) => `request ${transferOf(READ_OPTIONS, acc)}`],
  ['DIA:3', (acc) => `request ${transferOf(WRITE_OPTIONS, acc)}`],
  ['DIA:4', () => 'diagnostic echo'],
  ['DIA:5', (acc) => `select cylinder ${acc & CYLINDER}`],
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

function describeDriveFunction(name: unknown, busOut: number): string | undefined {
  if (typeof name !== 'string' || !Object.hasOwn(DRIVE_FUNCTIONS, name)) return undefined;
  const options = name === 'read' ? READ_OPTIONS : name === 'write' ? WRITE_OPTIONS : undefined;
  const meaning = options ? transferOf(options, busOut) : DRIVE_FUNCTIONS[name as DriveFunctionName];
  return `${meaning}, bus-out ${octal(busOut)}`;
}

export function describeDcu5Cable(line: TraceLine): string | undefined {
  if (line.type === 'drive-done') return `drive done, ${statusOf(line)}`;
  if (line.type === 'read-data') return `${Number(line.parcels)} parcels read, ${statusOf(line)}`;
  if (line.type === 'write-data') return 'data to write';
  if (line.type === 'garbled-data') return 'data to write, with bad parity';
  if (line.type === 'sense-ready') return 'sense Ready';
  if (line.type === 'ready') return 'Ready';
  if (line.type !== 'garbled') return describeDriveFunction(line.type, Number(line.busOut));
  return `${describeDriveFunction(line.sent, Number(line.busOut)) ?? 'function'}, with bad parity`;
}
