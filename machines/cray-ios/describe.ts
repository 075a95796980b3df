import { kindOf, type TraceLine } from '../../shared/sim/link.js';
import { octal } from '../../shared/text/numbers.js';
import { describeCable } from '../common/parallel-head-drive/cable.js';
import {
  controlName,
  CYLINDER,
  CYLINDER_BITS,
  DIA_TRANSFER,
  DKA_TRANSFER,
  HEAD_BITS,
  READ,
  SELECT,
  selectionOf,
  SR0,
  WRITE,
  type DriveFunctionName,
} from './codes.js';
import { CHANNEL_KIND, DMA_KIND, type ChannelFunction } from './links/channel.js';
import { DCU_4_CABLE } from './links/dcu-4-cable.js';
import { DCU_5_CABLE } from './links/dcu-5-cable.js';

/** A channel function in the words of HR-0077 appendix D. One that uses the accumulator is given it. */
type Meaning = readonly [type: string, meaning: string | ((acc: number) => string)];

/** The parameters of DKA:1 (table 2-2). */
const SELECTIONS = new Map([
  [SELECT.RELEASE, 'release unit'],
  [SELECT.RESERVE, 'reserve unit'],
  [SELECT.CLEAR_FAULTS, 'clear fault flags'],
  [SELECT.RETURN_TO_ZERO, 'return to zero cylinder'],
  [SELECT.MARGIN, 'select cylinder margin'],
  [SELECT.SECTOR_NUMBER, 'read sector number'],
  [SELECT.ERROR_FLAGS, 'read error flags'],
  [SELECT.CYLINDER, 'read Cylinder register'],
  [SELECT.HEAD, 'read Head register'],
  [SELECT.DIFFERENCE, 'read Margin/Difference register'],
  [SELECT.INTERLOCK, 'read Interlock register'],
]);

function dkaSectorOf(acc: number, modes: Readonly<Record<string, number>>): string {
  const chosen = Object.keys(modes).filter((name) => acc & modes[name]);
  return [`sector ${acc & DKA_TRANSFER.SECTOR}`, ...chosen].join(', ');
}

const READ_MODES = {
  'format mode': DKA_TRANSFER.FORMAT,
  'correction code': DKA_TRANSFER.CODE,
  early: DKA_TRANSFER.EARLY,
  late: DKA_TRANSFER.LATE,
};
const WRITE_MODES = { 'format mode': DKA_TRANSFER.FORMAT, 'zero correction code': DKA_TRANSFER.CODE };

const DKA_MEANINGS: readonly Meaning[] = [
  ['DKA:0', 'clear channel'],
  ['DKA:1', (acc) => SELECTIONS.get(selectionOf(acc)) as string],
  ['DKA:2', (acc) => `read disk data, ${dkaSectorOf(acc, READ_MODES)}`],
  ['DKA:3', (acc) => `write disk data, ${dkaSectorOf(acc, WRITE_MODES)}`],
  ['DKA:4', (acc) => `select head group ${acc & HEAD_BITS}`],
  ['DKA:5', (acc) => `select cylinder ${acc & CYLINDER_BITS}`],
  ['DKA:6', 'clear interrupt enable'],
  ['DKA:7', 'set interrupt enable'],
  ['DKA:10', 'read Local Memory address'],
  ['DKA:11', 'read status response'],
  ['DKA:14', () => 'enter Local Memory address'],
  ['DKA:15', () => 'enter status response'],
  ...['DKA:12', 'DKA:13', 'DKA:16', 'DKA:17'].map((type): Meaning => [type, 'not used']),
];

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

/** The low byte of Status Register 0 (table 3-13). */
const STATUS_LINES: readonly (readonly [number, string])[] = [
  [SR0.DRIVE_READY, 'ready'],
  [SR0.STATUS_AVAILABLE, 'status available'],
  [SR0.DRIVE_BUSY, 'busy/invalid'],
  [SR0.DRIVE_ERROR, 'drive error'],
  [SR0.STATUS_PARITY, 'status parity error'],
  [SR0.BUS_IN_PARITY, 'bus-in parity error'],
  [SR0.ERROR_FLAG, 'error flag'],
];

function diaSectorOf(acc: number): string {
  return `sector ${acc & DIA_TRANSFER.SECTOR}, next head ${(acc & DIA_TRANSFER.NEXT_HEAD) >> DIA_TRANSFER.HEAD_SHIFT}`;
}

function transferOf(options: ReadonlyMap<number, string>, acc: number): string {
  return `${options.get(acc & DIA_TRANSFER.OPTION) ?? 'invalid option'}, ${diaSectorOf(acc)}`;
}

function statusOf({ lines, busIn }: TraceLine): string {
  const names = STATUS_LINES.filter(([bit]) => Number(lines) & bit).map(([, name]) => name);
  return `status ${octal(lines, 3)} (${names.join(', ')}), bus-in ${octal(busIn)}`;
}

const DIA_MEANINGS: readonly Meaning[] = [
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
  ['DIA:16', (acc) => `enter next parameter, ${diaSectorOf(acc)}`],
  ['DIA:17', () => 'select special mode/status'],
];

const MEANINGS = new Map([...DKA_MEANINGS, ...DIA_MEANINGS]);

function describeFunction(item: unknown): string {
  const fn = item as Partial<ChannelFunction> | null;
  const [type, acc] = [String(fn?.type), Number(fn?.acc)];
  const meaning = MEANINGS.get(type);
  if (meaning === undefined) return type;
  return typeof meaning === 'string' ? `${type} ${meaning}` : `${type} ${octal(acc)} ${meaning(acc)}`;
}

function describeDriveFunction(name: unknown, busOut: number): string | undefined {
  if (typeof name !== 'string' || !Object.hasOwn(DRIVE_FUNCTIONS, name)) return undefined;
  const options = name === 'read' ? READ_OPTIONS : name === 'write' ? WRITE_OPTIONS : undefined;
  const meaning = options ? transferOf(options, busOut) : DRIVE_FUNCTIONS[name as DriveFunctionName];
  return `${meaning}, bus-out ${octal(busOut)}`;
}

function describeDcu5Cable(line: TraceLine): string | undefined {
  if (line.type === 'drive-done') return `drive done, ${statusOf(line)}`;
  if (line.type === 'read-data') return `${Number(line.parcels)} parcels read, ${statusOf(line)}`;
  if (line.type === 'write-data') return 'data to write';
  if (line.type === 'garbled-data') return 'data to write, with bad parity';
  if (line.type === 'data-stopped') return 'no more data to write';
  if (line.type === 'sense-ready') return 'sense Ready';
  if (line.type === 'ready') return 'Ready';
  if (line.type !== 'garbled') return describeDriveFunction(line.type, Number(line.busOut));
  return `${describeDriveFunction(line.sent, Number(line.busOut)) ?? 'function'}, with bad parity`;
}

function listOf(field: unknown): unknown[] {
  return Array.isArray(field) ? field : [];
}

function describeFlags({ busy, done, interrupt }: TraceLine): string {
  return [busy && 'Busy', done && 'Done', interrupt && 'interrupt'].filter(Boolean).join(', ') || 'flags clear';
}

function describeChannel(line: TraceLine): string | undefined {
  if (line.type === 'master-clear') return 'Master Clear';
  if (line.type === 'flags') return describeFlags(line);
  if (line.type === 'reply')
    return [...listOf(line.values).map((acc) => `A = ${octal(acc)}`), describeFlags(line)].join(', ');
  return line.type === 'functions' ? listOf(line.list).map(describeFunction).join('; ') : undefined;
}

function describeDma(line: TraceLine): string | undefined {
  if (line.type === 'dma-data') return `data from Local Memory for channel ${Number(line.slot)}`;
  if (line.type !== 'dma-store' && line.type !== 'dma-fetch') return undefined;
  return `${line.type === 'dma-store' ? 'store' : 'fetch'} ${Number(line.parcels)} parcels at ${octal(line.address)}`;
}

export function describeCrayIos(line: TraceLine): string | undefined {
  const link = kindOf(line.subject);
  if (link === CHANNEL_KIND) return describeChannel(line);
  if (link === DMA_KIND) return describeDma(line);
  if (link === DCU_4_CABLE.kind) return describeCable(line, octal);
  return link === DCU_5_CABLE.kind ? describeDcu5Cable(line) : undefined;
}

/** The functions that set Busy and clear Done, and those that clear both. The DCU says nothing until they end. */
const STARTS = /^(DIA:(1|2|3|4|5|17)|DKA:(1|2|3|5))$/;
const CLEARS = /^D[IK]A:0$/;

export function crayIosSignals(line: TraceLine): Record<string, boolean> | undefined {
  if (kindOf(line.subject) !== CHANNEL_KIND) return undefined;
  if (line.type === 'flags' || line.type === 'reply') return { busy: line.busy === true, done: line.done === true };
  const types = listOf(line.list).map((item) => String((item as ChannelFunction | null)?.type));
  const last = types.findLast((type) => STARTS.test(type) || CLEARS.test(type));
  return last === undefined ? undefined : { busy: STARTS.test(last), done: false };
}
