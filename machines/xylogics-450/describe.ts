import { kindOf, type TraceLine } from '../../shared/sim/link.js';
import { hex } from '../../shared/text/numbers.js';
import { BYTE, COMM, COMMAND, CSR, describeCode, DRIVE, IMODE, REGISTER, wordAt, wordsFor } from './codes.js';
import { sectorIn } from './drive/format.js';
import { CABLE, LINE } from './links/cable.js';
import { DMA_KIND, IO_KIND, type RegisterAccess } from './links/multibus.js';

/** Messages in the manual's words, and in hexadecimal. */

function listOf(field: unknown): unknown[] {
  return Array.isArray(field) ? field : [];
}

function bitsOf(names: Readonly<Record<string, number>>, value: unknown): string[] {
  return Object.keys(names).filter((name) => Number(value) & names[name]);
}

function accessesOf(line: TraceLine): Partial<RegisterAccess>[] {
  return listOf(line.accesses).map((item) => (typeof item === 'object' && item !== null ? item : {}));
}

function describeAccess({ register, value }: Partial<RegisterAccess>): string {
  if (register === REGISTER.RESET) return value === null ? 'Controller Reset' : 'update IOPB';
  const name = wordsFor(REGISTER, register) ?? 'no register';
  if (value === null) return `read ${name}`;
  return [`${name} = ${hex(value, 2)}`, ...(register === REGISTER.CSR ? bitsOf(CSR, value) : [])].join(' ');
}

function describeIo(line: TraceLine): string | undefined {
  const lines = `${line.busy === true ? 'busy' : 'idle'}${line.irq === true ? ', interrupt' : ''}`;
  if (line.type === 'io') return accessesOf(line).map(describeAccess).join('; ');
  if (line.type === 'xack') return `XACK ${hex(line.value, 2)}, ${lines}`;
  if (line.type === 'init') return 'INIT';
  return line.type === 'lines' ? lines : undefined;
}

function describeIopb(line: TraceLine): string {
  const iopb = listOf(line.values).map(Number);
  const { AUD, RELO, CHEN, IEN } = COMM;
  const { IEI, HDP, ASR, EEF } = IMODE;
  const bits = [
    ...bitsOf({ AUD, RELO, CHEN, IEN }, iopb[BYTE.COMM]),
    ...bitsOf({ IEI, HDP, ASR, EEF }, iopb[BYTE.IMODE]),
  ];
  return (
    `IOPB: ${wordsFor(COMMAND, iopb[BYTE.COMM] & COMM.CODE)}, unit ${iopb[BYTE.DRIVE] & DRIVE.UNIT}, ` +
    `cylinder ${wordAt(iopb, BYTE.CYL)}, head ${iopb[BYTE.HEAD] ?? 0}, sector ${iopb[BYTE.SECT] ?? 0}, ` +
    `count ${wordAt(iopb, BYTE.SCNT)}${bits.length > 0 ? `, ${bits.join(' ')}` : ''}`
  );
}

/** The lengths of what the firmware posts from STAT1 on; the ECC words and corrections are 4 bytes, or up to 3. */
const STATUS_LENGTHS = [BYTE.HDOFST - BYTE.STAT1, BYTE.HDOFST + 1 - BYTE.STAT1];

function describeDma(line: TraceLine): string | undefined {
  const where = `${Number(line.bytes)} bytes at ${hex(line.address, 6)}`;
  const how = `${line.words === true ? 'words' : 'bytes'} in bursts of ${Number(line.throttle)}`;
  const values = listOf(line.values);
  switch (line.type) {
    case 'fetch-iopb':
      return `fetch IOPB at ${hex(line.address, 6)}`;
    case 'iopb':
      return describeIopb(line);
    case 'fetch-data':
      return `fetch ${where}, as ${how}`;
    case 'store-data':
      return `store ${where}, as ${how}`;
    case 'store-bytes':
      if (STATUS_LENGTHS.includes(values.length)) return `post ${describeCode(values[1])}, ${where}`;
      return `store ${where}: ${values
        .slice(0, 4)
        .map((value) => hex(value, 2))
        .join(' ')}`;
    case 'fetched':
      return 'data from memory';
    case 'stored':
      return 'stored';
    case 'dma-timeout':
      return line.master === true ? 'no slave ACK in 10 ms' : 'not bus master in 10 ms';
    case 'dma-cancel':
      return 'DMA stopped by reset';
    default:
      return undefined;
  }
}

const PLAIN_CABLE_MESSAGES = new Map([
  ['release', 'Release'],
  ['recalibrate', 'Fault Clear, Recalibrate'],
  ['drop-gate', 'Read and Write Gate off'],
  ['sample', 'sample Unit Selected'],
  ['still-seeking', 'Unit Selected, seeking'],
  ['still-searching', 'Unit Selected, searching'],
  ['written', 'written'],
]);

const TRACK_GATES = new Map([
  ['read-headers', 'read track headers'],
  ['write-headers', 'write track headers'],
  ['format', 'format'],
  ['read-defects', 'read defect map'],
]);

function describeCable(line: TraceLine): string | undefined {
  const { type } = line;
  const lines = bitsOf(LINE, line.lines).map((name) => wordsFor(LINE, LINE[name as keyof typeof LINE]));
  const head = `head ${Number(line.head)}`;
  if (type === 'select') return line.release === true ? 'Unit Select, Release' : 'Unit Select';
  if (type === 'unit-selected') return ['Unit Selected', ...lines].join(', ');
  if (type === 'seek-end') return ['Seek End', ...lines].join(', ');
  if (type === 'seek') return `seek to cylinder ${Number(line.cylinder)}`;
  if (type === 'read' || type === 'write') return `${type} ${head}, sector ${sectorIn(Number(line.header))}`;
  if (type === 'read-slot' || type === 'write-slot')
    return `${type.split('-')[0]} header, data and ECC, ${head}, slot ${Number(line.slot)}`;
  if (type === 'read-data')
    return typeof line.check === 'number' ? `read data, ECC ${hex(line.check, 8)}` : 'read data';
  if (type === 'failed')
    return `failed: ${typeof line.reason === 'string' ? line.reason.replace('-', ' ') : 'unknown'}`;
  return TRACK_GATES.has(type) ? `${TRACK_GATES.get(type)}, ${head}` : PLAIN_CABLE_MESSAGES.get(type);
}

export function describeXylogics(line: TraceLine): string | undefined {
  const link = kindOf(line.subject);
  if (link === IO_KIND) return describeIo(line);
  if (link === DMA_KIND) return describeDma(line);
  return link === CABLE.kind ? describeCable(line) : undefined;
}

export function xylogicsSignals(line: TraceLine): Record<string, boolean> | undefined {
  const { type } = line;
  const link = kindOf(line.subject);
  if (link === IO_KIND && 'irq' in line) return { GBSY: line.busy === true, INT: line.irq === true };
  if (link === DMA_KIND) return { BREQ: 'address' in line };
  if (link !== CABLE.kind) return undefined;
  if (type === 'seek' || type === 'recalibrate') return { onCylinder: false };
  if (type === 'release') return { selected: false };
  if (type !== 'unit-selected' && type !== 'seek-end') return undefined;
  const has = (bit: number): boolean => (Number(line.lines) & bit) !== 0;
  const selected = !has(LINE.BUSY) && line.released !== true;
  return { selected, ready: has(LINE.READY), onCylinder: has(LINE.ON_CYLINDER) };
}
