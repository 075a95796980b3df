import { kindOf, type TraceLine } from '../../shared/sim/link.js';
import { describeCable } from '../common/parallel-head-drive/cable.js';
import { FIELD, FUNCTION, headOf, hexParcel, READOUT, READOUT_REGISTERS, readoutOf, unitOf } from './codes.js';
import { CABLE } from './links/cable.js';
import { CHANNEL_KIND } from './links/channel.js';

function readoutName(word: number): string {
  const readout = readoutOf(word);
  if (readout === READOUT.FLAGS) return 'error flags';
  return readout === READOUT.CORRECTION ? 'error correction data' : `${READOUT_REGISTERS.get(readout)} register`;
}

const place = (word: number): string => `head group ${headOf(word)}, sector ${word & FIELD.SECTOR}`;

const FUNCTIONS = new Map<number, (word: number) => string>([
  [FUNCTION.READ, (word) => `begin disk read, ${place(word)}`],
  [FUNCTION.WRITE, (word) => `begin disk write, ${place(word)}`],
  [FUNCTION.RESERVE, () => 'unit reservation'],
  [FUNCTION.RELEASE, () => 'unit release'],
  [FUNCTION.CLEAR_FAULT, () => 'clear fault and return to zero'],
  [FUNCTION.CYLINDER, (word) => `cylinder selection ${word & FIELD.CYLINDER}`],
  [FUNCTION.MARGIN, (word) => `margin selection ${hexParcel(word & FIELD.MARGIN)}`],
  [FUNCTION.STATUS, (word) => `status readout, ${readoutName(word)}`],
]);

function describeChannel(line: TraceLine): string | undefined {
  switch (line.type) {
    case 'function': {
      const word = Number(line.word);
      return `${hexParcel(word)} unit ${unitOf(word)}: ${FUNCTIONS.get(word & FIELD.CODE)?.(word) ?? 'no such function'}`;
    }
    case 'accepted':
      return 'function accepted';
    case 'input-request':
      return 'input data request';
    case 'output':
      return 'disk write data block';
    case 'buffered':
      return 'block buffered';
    case 'withdrawn':
      return 'requests withdrawn';
    case 'master-clear':
      return 'master clear';
    case 'output-ready':
      return 'streaming to the disk, ready for the next block';
    case 'response': {
      const values: unknown[] = Array.isArray(line.values) ? line.values : [];
      return values.length > 4 ? 'error correction data' : `response ${hexParcel(values.at(-1))}`;
    }
    case 'block':
      return `disk read data block, ${Number(line.parcels)} parcels, ${line.overflow ? 'overflow' : 'disconnect'}`;
    default:
      return undefined;
  }
}

export function describe819(line: TraceLine): string | undefined {
  const link = kindOf(line.subject);
  if (link === CABLE.kind) return describeCable(line, hexParcel);
  return link === CHANNEL_KIND ? describeChannel(line) : undefined;
}

export function signals819(line: TraceLine): Record<string, boolean | number> | undefined {
  if (kindOf(line.subject) !== CHANNEL_KIND) return undefined;
  switch (line.type) {
    case 'function':
      return { function: Number(line.word) & 0xffff, inputActive: false, outputActive: false };
    case 'input-request':
      return { inputActive: true };
    case 'response':
    case 'block':
      return { inputActive: false, overflow: line.overflow === true };
    case 'output':
    case 'buffered':
      return { outputActive: line.type === 'output' };
    default:
      return undefined;
  }
}
