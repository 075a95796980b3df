import {
  BYTE,
  CODE,
  COMM,
  COMMAND,
  CYLINDER_MASK,
  DRIVE,
  DRIVE_STATUS,
  HDOFST,
  IMODE,
  STAT1,
  THROT,
} from '../codes.js';
import {
  DEFECT_MAP,
  physicalAddress,
  relocationShift,
  SECTOR_BYTES,
  setWord,
  THROTTLE_CYCLES,
  wordAt,
} from '../codes.js';
import { DEFAULT_SIZES, type Board, type DriveSize } from './board.js';

/** The internal registers that follow a transfer. */
export interface Progress {
  cylinder: number;
  head: number;
  sector: number;
  count: number;
  /** Bytes read from the disk or written to it. */
  moved: number;
}

export function copyProgress(to: Progress, from: Progress): void {
  to.cylinder = from.cylinder;
  to.head = from.head;
  to.sector = from.sector;
  to.count = from.count;
  to.moved = from.moved;
}

/** An IOPB in the 450's RAM. */
export interface Work extends Progress {
  /** Its 16-bit address. */
  readonly offset: number;
  readonly iopb: number[];
  readonly request: number;
  readonly command: number;
  readonly unit: number;
  size: DriveSize;
  /** The hard error that ends it, and the latest soft one. */
  code: number;
  softCode: number;
  recalibrated: boolean;
  /** The ECC words in `iopb` are the 450's own. */
  hasEcc: boolean;
  /** When its drive came on cylinder. */
  readyNs: number;
}

/** Revision E. */
const FIRMWARE_REVISION = 5;

export function workOf(offset: number, values: readonly number[], request: number): Work {
  return {
    offset,
    iopb: values.slice(),
    request,
    command: values[BYTE.COMM] & COMM.CODE,
    unit: values[BYTE.DRIVE] & DRIVE.UNIT,
    size: DEFAULT_SIZES[0],
    cylinder: wordAt(values, BYTE.CYL) & CYLINDER_MASK,
    head: values[BYTE.HEAD],
    sector: values[BYTE.SECT],
    count: wordAt(values, BYTE.SCNT),
    moved: 0,
    code: 0,
    softCode: 0,
    recalibrated: false,
    hasEcc: false,
    readyNs: 0,
  };
}

export function hasComm({ iopb }: Work, bit: number): boolean {
  return (iopb[BYTE.COMM] & bit) !== 0;
}

export function hasMode({ iopb }: Work, bit: number): boolean {
  return (iopb[BYTE.IMODE] & bit) !== 0;
}

export function interruptsEach(work: Work): boolean {
  return hasComm(work, COMM.IEN) && hasMode(work, IMODE.IEI);
}

export function driveTypeOf({ iopb }: Work): number {
  return iopb[BYTE.DRIVE] >> DRIVE.TYPE_SHIFT;
}

/** 2.6.6.5. */
export function headerTypeOf(work: Work): number {
  return work.size.hdofst & HDOFST.EHDT ? 0 : driveTypeOf(work);
}

export function throttleOf({ iopb }: Work): number {
  return THROTTLE_CYCLES[iopb[BYTE.THROT] & THROT.THRO];
}

export function interleaveOf({ iopb }: Work): number {
  return ((iopb[BYTE.THROT] & THROT.INTF) >> THROT.INTF_SHIFT) + 1;
}

/** An odd address forces Byte mode (2.7.3.1). */
export function movesWords({ iopb }: Work): boolean {
  return (iopb[BYTE.THROT] & THROT.BWM) === 0 && (iopb[BYTE.DATA] & 1) === 0;
}

/** Where the byte `offset` into its buffer lies (2.2.4). */
export function dataAddress({ options }: Board, work: Work, offset: number): number {
  const relocation = hasComm(work, COMM.RELO) ? wordAt(work.iopb, BYTE.DATAR) : 0;
  return physicalAddress(options.addressing, relocation, wordAt(work.iopb, BYTE.DATA) + offset);
}

const commands = (...codes: number[]): number => codes.reduce((set, code) => set | (1 << code), 0);
const TRACK_HEADERS = commands(COMMAND.WRITE_TRACK_HEADERS, COMMAND.READ_TRACK_HEADERS);
const TRANSFERS =
  TRACK_HEADERS | commands(COMMAND.WRITE, COMMAND.READ, COMMAND.WRITE_FORMAT, COMMAND.READ_HDE, COMMAND.WRITE_HDE);
const POSITIONING = TRANSFERS | commands(COMMAND.SEEK, COMMAND.DRIVE_RESET);
const SELECTING = POSITIONING | commands(COMMAND.NOP, COMMAND.READ_DRIVE_STATUS);

function isAmong(set: number, { command }: Work): boolean {
  return (set & (1 << command)) !== 0;
}

export const isTransfer = (work: Work): boolean => isAmong(TRANSFERS, work);
export const movesHeads = (work: Work): boolean => isAmong(POSITIONING, work);
export const selectsDrive = (work: Work): boolean => isAmong(SELECTING, work);

export function readsDefectMap({ command, iopb }: Work): boolean {
  return command === COMMAND.READ_HDE && iopb[BYTE.SUBFUN] === DEFECT_MAP;
}

/** Read Header, Data, and ECC is bounded by the track's slots instead (2.5.9.3.8), so it reaches the spares. */
function checksSector(work: Work): boolean {
  return work.command === COMMAND.READ_HDE ? readsDefectMap(work) : !isAmong(TRACK_HEADERS, work);
}

/** The error in its parameters, or 0. */
export function parameterError(work: Work): number {
  const { size, command } = work;
  if (!isTransfer(work) && command !== COMMAND.SEEK) return 0;
  if (isAmong(TRACK_HEADERS, work) && !hasMode(work, IMODE.EEF)) return CODE.UNIMPLEMENTED_COMMAND;
  if (work.cylinder > size.maxCylinder) return CODE.ILLEGAL_CYLINDER;
  if (command === COMMAND.SEEK) return 0;
  if (work.head > size.maxHead) return CODE.ILLEGAL_HEAD;
  if (work.sector > size.maxSector && checksSector(work)) return CODE.ILLEGAL_SECTOR;
  return work.count === 0 ? CODE.SECTOR_COUNT_ZERO : 0;
}

export function sizeIn({ iopb, head, sector, cylinder }: Work): DriveSize {
  return { maxHead: head, maxSector: sector, maxCylinder: cylinder, hdofst: iopb[BYTE.HDOFST] };
}

/** What Read Drive Status returns (2.5.10.3). */
export function enterDriveStatus({ options, units }: Board, { iopb, size, unit }: Work): void {
  const { lines, sectoring } = units[unit];
  iopb[BYTE.DRIVE] = (iopb[BYTE.DRIVE] & ~DRIVE.AFE) | (options.format === 450 ? DRIVE.AFE : 0);
  iopb[BYTE.HEAD] = size.maxHead;
  iopb[BYTE.SECT] = size.maxSector;
  setWord(iopb, BYTE.CYL, size.maxCylinder);
  iopb[BYTE.SCNT] = lines ^ (DRIVE_STATUS.ONCL | DRIVE_STATUS.DRDY);
  iopb[BYTE.SCNT + 1] = FIRMWARE_REVISION;
  setWord(iopb, BYTE.DATA, SECTOR_BYTES);
  iopb[BYTE.DATAR] = sectoring.slots;
  iopb[BYTE.HDOFST] = size.hdofst;
}

/** Enters its status, and the addresses and count as a transfer has left them, in the 450's copy. */
export function enterResult({ options }: Board, work: Work): void {
  const { iopb, code } = work;
  iopb[BYTE.STAT1] = STAT1.DONE | STAT1.TYPE_450 | (code === 0 ? 0 : STAT1.ERRS);
  iopb[BYTE.STAT2] = code || work.softCode;
  if (!isTransfer(work)) return;
  iopb[BYTE.HEAD] = work.head;
  iopb[BYTE.SECT] = work.sector;
  setWord(iopb, BYTE.CYL, work.cylinder);
  setWord(iopb, BYTE.SCNT, work.count);
  const end = wordAt(iopb, BYTE.DATA) + work.moved;
  const carry = hasComm(work, COMM.RELO) ? (end & ~0xffff) >> relocationShift(options.addressing) : 0;
  setWord(iopb, BYTE.DATA, end);
  setWord(iopb, BYTE.DATAR, wordAt(iopb, BYTE.DATAR) + carry);
  work.moved = 0;
}

/** The end of the bytes from STAT1 that go back to memory. */
export function resultEnd(work: Work, updates: boolean): number {
  if (work.command === COMMAND.READ_DRIVE_STATUS) return BYTE.HDOFST + 1;
  return updates ? BYTE.HDOFST : BYTE.STAT2 + 1;
}
