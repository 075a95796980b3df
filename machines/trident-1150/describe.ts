import { kindOf, type TraceLine } from '../../shared/sim/link.js';
import { hex } from '../../shared/text/numbers.js';
import { CABLE } from './links/cable.js';
import { commandOf, COMMANDS, countIn, OPERAND, type CommandName } from './codes.js';
import { errorInWords, LINE, STATUS, unitIn } from './links/status.js';
import { cylinderIn, FIELD } from './links/table.js';
import { USER_BUS } from './links/user-bus.js';

type Phrase = string | false | 0;

function joined(...phrases: Phrase[]): string {
  return phrases.filter(Boolean).join(', ');
}

const record = (word: number): string => `record ${word & OPERAND.RECORD}`;
const buffered = (word: number): string => joined(record(word), word & OPERAND.BUFFERED && 'buffered');
const tableCount = (word: number): string => `${countIn(word, OPERAND.TABLE_COUNT)} words`;
const tableAddress = (word: number): string => `address ${word & OPERAND.TABLE_ADDRESS}`;
const device = (word: number): string => `device ${word & OPERAND.UNIT}`;
const bufferCount = (word: number): string => `${countIn(word, OPERAND.BUFFER_COUNT)} words`;
const unit = (word: number): string => `unit ${word & OPERAND.UNIT}`;

const OPERANDS: Partial<Record<CommandName, (word: number) => Phrase>> = {
  'load-table': tableCount,
  'load-word': tableAddress,
  'load-device': device,
  'read-table': tableCount,
  'read-word': tableAddress,
  'read-device': device,
  'load-buffer': bufferCount,
  'read-buffer': bufferCount,
  seek: (word) => joined(`cylinder ${word & OPERAND.CYLINDER}`, word & OPERAND.SEEK_NO_INTERRUPT && 'no interrupt'),
  'write-id-and-data': (word) => `${buffered(word)}, flags ${hex((word & OPERAND.ID_FLAGS) >> 8, 1)}`,
  select: (word) =>
    joined(unit(word), word & OPERAND.RELEASE && 'release', word & OPERAND.UNIT_STATUS && 'unit status'),
  sequence: (word) => `${unit(word)} ${word & OPERAND.POWER_UP ? 'up' : 'down'}`,
  rezero: (word) => word & OPERAND.REZERO_NO_INTERRUPT && 'no interrupt',
  'rps-target': (word) => (word & OPERAND.SET_TARGET ? `sector ${word & OPERAND.SECTOR}` : 'reset'),
  'set-strobe': (word) =>
    joined(word & OPERAND.STROBE_EARLY && 'early', word & OPERAND.STROBE_LATE && 'late') || 'on time',
  diagnostic: (word) => `test ${word & OPERAND.TEST}`,
  'write-data': buffered,
  'read-id': record,
  'verify-id': record,
  'read-data': buffered,
  'verify-data': record,
  'select-head': (word) =>
    joined(
      `head ${word & OPERAND.HEAD}`,
      word & OPERAND.OFFSET && `${word & OPERAND.OFFSET_FORWARD ? 'forward' : 'reverse'} offset`,
    ),
};

function describeCommand(word: number): string {
  const name = commandOf(word);
  return joined(`${hex(word)} ${COMMANDS[name].title}`, OPERANDS[name]?.(word) ?? false);
}

function describeLines(lines: unknown): string {
  const names = Object.entries(LINE).filter(([, bit]) => Number(lines) & bit);
  return names.map(([name]) => name.toLowerCase().replaceAll('_', ' ')).join(', ') || 'off line';
}

function unitsIn(label: string, word: number): Phrase {
  const units = [0, 1, 2, 3, 4, 5, 6, 7].filter((n) => word & (1 << n));
  return units.length > 0 && `${label} ${units.join(' ')}`;
}

function describeStatus(kind: unknown, word: number): string {
  const named = `unit ${unitIn(word)}`;
  switch (kind) {
    case 'unit':
      return joined(`unit status ${hex(word)}`, word >> 8 && errorInWords(word >> 8), describeLines(word));
    case 'sector':
      return `status ${hex(word)}, ${named} at RPS sector ${word & STATUS.SECTOR}`;
    case 'diagnostic':
      return `status ${hex(word)}, test ${word >> 8} passed`;
    case 'attention':
      return joined(`attention interrupt ${hex(word)}`, named, unitsIn('attention', word));
    case 'rps':
      return joined(`RPS interrupt ${hex(word)}`, named, unitsIn('on target', word));
    default:
      return joined(
        `status ${hex(word)}`,
        named,
        word & STATUS.BUSY && 'Busy',
        word & STATUS.ERROR && 'Error',
        unitsIn('attention', word),
      );
  }
}

function trackIn(address: unknown): string {
  return `cylinder ${cylinderIn(Number(address))}, head ${Number(address) & FIELD.HEAD}`;
}

function describeId({ id, burstBits }: TraceLine): string {
  const [first, address] = Array.isArray(id) ? id.map(Number) : [];
  const flags = first & FIELD.FLAGS && `flags ${hex(first & FIELD.FLAGS, 2)}`;
  return joined(
    `ID: ${trackIn(address)}, record ${first >> FIELD.RECORD_SHIFT}`,
    flags,
    Number(burstBits) > 0 && 'ECC error',
  );
}

type Wording = Map<string, string | ((line: TraceLine) => string)>;

const ON_USER_BUS: Wording = new Map(
  Object.entries({
    command: (line: TraceLine) => describeCommand(Number(line.word)),
    status: (line: TraceLine) => describeStatus(line.kind, Number(line.word)),
    'data-in': (line: TraceLine) => `${Number(line.words)} words to the user`,
    'data-out': (line: TraceLine) => `${Number(line.words)} words from the user`,
    'data-wanted': (line: TraceLine) => `ready for ${Number(line.words)} words`,
    acknowledge: 'ACK/',
    sysint: 'SYSINT/',
    input: 'INPUT/',
    'last-word': 'LSTWD/',
    withdrawn: 'RPS interrupt withdrawn',
    ready: 'READY',
  }),
);

const ON_CABLE: Wording = new Map(
  Object.entries({
    select: 'select',
    sense: 'sense status',
    release: 'release',
    reset: 'release and rezero',
    rezero: 'rezero',
    rezeroing: 'rezeroing',
    seek: (line: TraceLine) => `seek to cylinder ${Number(line.cylinder)}`,
    'select-head': (line: TraceLine) =>
      joined(
        `select head ${Number(line.head)}`,
        line.offset === 'forward' && 'forward offset',
        line.offset === 'reverse' && 'reverse offset',
      ),
    'advance-head': 'head advance',
    'clear-head': 'clear head',
    'clear-device-check': 'clear device check',
    'power-up': 'power up',
    'power-down': 'power down',
    'sense-sector': 'sense sector pulses',
    'sector-pulse': 'sector pulse',
    reserved: 'reserved by the other port',
    'end-operation': 'end of operation',
    'drive-status': (line: TraceLine) => `drive status: ${describeLines(line.lines)}`,
    attention: (line: TraceLine) => `attention: ${describeLines(line.lines)}`,
    search: (line: TraceLine) => `search for ${trackIn(line.address)}, record ${Number(line.record)}`,
    'await-index': 'wait for index',
    index: 'index',
    id: describeId,
    read: (line: TraceLine) => `read ${Number(line.words)} words`,
    write: (line: TraceLine) => `write ${line.id ? 'ID and ' : ''}${Number(line.words)} words`,
    format: (line: TraceLine) => `format ${Number(line.records)} records of ${Number(line.words)} words`,
    'data-field': (line: TraceLine) =>
      line.check || line.misframed || line.torn ? 'data field, with errors' : 'data field',
    written: (line: TraceLine) => `end of write: ${describeLines(line.lines)}`,
  }),
);

export function describeTrident(line: TraceLine): string | undefined {
  const link = kindOf(line.subject);
  if (link !== USER_BUS && link !== CABLE.kind) return undefined;
  const wording = (link === USER_BUS ? ON_USER_BUS : ON_CABLE).get(line.type);
  return typeof wording === 'function' ? wording(line) : wording;
}

const AT_REST = { ready: true, input: false, status: false, lastWord: false };
const WORKING = { ...AT_REST, ready: false };
const USER_BUS_LEVELS = new Map<string, Record<string, boolean>>([
  ['command', WORKING],
  ['sysint', WORKING],
  ['input', { input: true }],
  ['last-word', { lastWord: true }],
  ['status', { ...WORKING, input: true, status: true }],
  ['acknowledge', AT_REST],
  ['withdrawn', AT_REST],
  ['ready', AT_REST],
]);

/** Levels are true when active, whichever way up the line is. */
export function tridentSignals(line: TraceLine): Readonly<Record<string, boolean>> | undefined {
  const link = kindOf(line.subject);
  if (link === USER_BUS) return USER_BUS_LEVELS.get(line.type);
  if (link !== CABLE.kind) return undefined;
  if (line.type === 'seek' || line.type === 'rezero' || line.type === 'rezeroing') return { ready: false };
  const { lines } = line;
  if (typeof lines !== 'number') return undefined;
  return {
    ready: (lines & LINE.READY) !== 0,
    onLine: (lines & LINE.ON_LINE) !== 0,
    seekIncomplete: (lines & LINE.SEEK_INCOMPLETE) !== 0,
    deviceCheck: (lines & LINE.DEVICE_CHECK) !== 0,
  };
}
