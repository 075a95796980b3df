import { octal } from '../../../../shared/text/numbers.js';
import type { ChannelFunction } from '../../links/channel.js';
import { CYLINDER_BITS, HEAD_BITS, SELECT, selectionOf, TRANSFER } from '../../codes.js';

/** HR-0077 table 2-2. */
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

function sectorOf(acc: number, modes: Readonly<Record<string, number>>): string {
  const chosen = Object.keys(modes).filter((name) => acc & modes[name]);
  return [`sector ${acc & TRANSFER.SECTOR}`, ...chosen].join(', ');
}

const READ_MODES = {
  'format mode': TRANSFER.FORMAT,
  'correction code': TRANSFER.CODE,
  early: TRANSFER.EARLY,
  late: TRANSFER.LATE,
};
const WRITE_MODES = { 'format mode': TRANSFER.FORMAT, 'zero correction code': TRANSFER.CODE };

/** Appendix D. Those given as functions take the accumulator. */
const FUNCTIONS = new Map<string, string | ((acc: number) => string)>([
  ['DKA:0', 'clear channel'],
  ['DKA:1', (acc) => SELECTIONS.get(selectionOf(acc)) as string],
  ['DKA:2', (acc) => `read disk data, ${sectorOf(acc, READ_MODES)}`],
  ['DKA:3', (acc) => `write disk data, ${sectorOf(acc, WRITE_MODES)}`],
  ['DKA:4', (acc) => `select head group ${acc & HEAD_BITS}`],
  ['DKA:5', (acc) => `select cylinder ${acc & CYLINDER_BITS}`],
  ['DKA:6', 'clear interrupt enable'],
  ['DKA:7', 'set interrupt enable'],
  ['DKA:10', 'read Local Memory address'],
  ['DKA:11', 'read status response'],
  ['DKA:14', () => 'enter Local Memory address'],
  ['DKA:15', () => 'enter status response'],
]);

export function describeDkaFunction({ type, acc }: ChannelFunction): string {
  const meaning = FUNCTIONS.get(type) ?? '';
  return typeof meaning === 'string' ? `${type} ${meaning}` : `${type} ${octal(acc)} ${meaning(acc)}`;
}
