import {
  BYTE,
  CODE,
  COMM,
  COMMAND,
  CYLINDER_MASK,
  DEFECT_MAP,
  DRIVE,
  DRIVE_STATUS,
  HDOFST,
  IMODE,
  physicalAddress,
  relocationShift,
  SECTOR_BYTES,
  setWord,
  STAT1,
  THROT,
  THROTTLE_CYCLES,
  wordAt,
} from '../codes.js';
import { type Board, DEFAULT_SIZES, type DriveSize } from './board.js';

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
export interface Iopb extends Progress {
  /** Its 16-bit address. */
  readonly offset: number;
  readonly bytes: number[];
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

/** Assumed, from the manual's revision E. */
const FIRMWARE_REVISION = 5;

export function iopbOf(offset: number, values: readonly number[], request: number): Iopb {
  return {
    offset,
    bytes: values.slice(),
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

export function hasComm({ bytes }: Iopb, bit: number): boolean {
  return (bytes[BYTE.COMM] & bit) !== 0;
}

export function hasMode({ bytes }: Iopb, bit: number): boolean {
  return (bytes[BYTE.IMODE] & bit) !== 0;
}

export function interruptsEach(iopb: Iopb): boolean {
  return hasComm(iopb, COMM.IEN) && hasMode(iopb, IMODE.IEI);
}

export function driveTypeOf({ bytes }: Iopb): number {
  return bytes[BYTE.DRIVE] >> DRIVE.TYPE_SHIFT;
}

/** With EHDT, headers carry Drive Type 0 whatever the IOPB's is (2.6.6.5). */
export function headerTypeOf(iopb: Iopb): number {
  return iopb.size.hdofst & HDOFST.EHDT ? 0 : driveTypeOf(iopb);
}

export function throttleOf({ bytes }: Iopb): number {
  return THROTTLE_CYCLES[bytes[BYTE.THROT] & THROT.THRO];
}

export function interleaveOf({ bytes }: Iopb): number {
  return ((bytes[BYTE.THROT] & THROT.INTF) >> THROT.INTF_SHIFT) + 1;
}

/** An odd address forces Byte mode (2.7.3.1). */
export function movesWords({ bytes }: Iopb): boolean {
  return (bytes[BYTE.THROT] & THROT.BWM) === 0 && (bytes[BYTE.DATA] & 1) === 0;
}

/** Where the byte `offset` into its buffer lies (2.2.4). */
export function dataAddress({ options }: Board, iopb: Iopb, offset: number): number {
  const relocation = hasComm(iopb, COMM.RELO) ? wordAt(iopb.bytes, BYTE.DATAR) : 0;
  return physicalAddress(options.addressing, relocation, wordAt(iopb.bytes, BYTE.DATA) + offset);
}

const commands = (...codes: number[]): number => codes.reduce((set, code) => set | (1 << code), 0);
const TRACK_HEADERS = commands(COMMAND.WRITE_TRACK_HEADERS, COMMAND.READ_TRACK_HEADERS);
const TRANSFERS =
  TRACK_HEADERS | commands(COMMAND.WRITE, COMMAND.READ, COMMAND.WRITE_FORMAT, COMMAND.READ_HDE, COMMAND.WRITE_HDE);
const POSITIONING = TRANSFERS | commands(COMMAND.SEEK, COMMAND.DRIVE_RESET);
const SELECTING = POSITIONING | commands(COMMAND.NOP, COMMAND.READ_DRIVE_STATUS);

function isAmong(set: number, { command }: Iopb): boolean {
  return (set & (1 << command)) !== 0;
}

export const isTransfer = (iopb: Iopb): boolean => isAmong(TRANSFERS, iopb);
export const movesHeads = (iopb: Iopb): boolean => isAmong(POSITIONING, iopb);
export const selectsDrive = (iopb: Iopb): boolean => isAmong(SELECTING, iopb);

export function readsDefectMap({ command, bytes }: Iopb): boolean {
  return command === COMMAND.READ_HDE && bytes[BYTE.SUBFUN] === DEFECT_MAP;
}

/** Read Header, Data, and ECC is bounded by the track's slots instead (2.5.9.3.8), so it reaches the spares. */
function checksSector(iopb: Iopb): boolean {
  return iopb.command === COMMAND.READ_HDE ? readsDefectMap(iopb) : !isAmong(TRACK_HEADERS, iopb);
}

/** The error in its parameters, or 0. */
export function parameterError(iopb: Iopb): number {
  const { size, command } = iopb;
  if (!isTransfer(iopb) && command !== COMMAND.SEEK) return 0;
  if (isAmong(TRACK_HEADERS, iopb) && !hasMode(iopb, IMODE.EEF)) return CODE.UNIMPLEMENTED_COMMAND;
  if (iopb.cylinder > size.maxCylinder) return CODE.ILLEGAL_CYLINDER;
  if (command === COMMAND.SEEK) return 0;
  if (iopb.head > size.maxHead) return CODE.ILLEGAL_HEAD;
  if (iopb.sector > size.maxSector && checksSector(iopb)) return CODE.ILLEGAL_SECTOR;
  return iopb.count === 0 ? CODE.SECTOR_COUNT_ZERO : 0;
}

export function sizeIn({ bytes, head, sector, cylinder }: Iopb): DriveSize {
  return { maxHead: head, maxSector: sector, maxCylinder: cylinder, hdofst: bytes[BYTE.HDOFST] };
}

/** What Read Drive Status returns (2.5.10.3). */
export function enterDriveStatus({ options, units }: Board, { bytes, size, unit }: Iopb): void {
  const { lines, sectoring } = units[unit];
  bytes[BYTE.DRIVE] = (bytes[BYTE.DRIVE] & ~DRIVE.AFE) | (options.format === 450 ? DRIVE.AFE : 0);
  bytes[BYTE.HEAD] = size.maxHead;
  bytes[BYTE.SECT] = size.maxSector;
  setWord(bytes, BYTE.CYL, size.maxCylinder);
  bytes[BYTE.SCNT] = lines ^ (DRIVE_STATUS.ONCL | DRIVE_STATUS.DRDY);
  bytes[BYTE.SCNT + 1] = FIRMWARE_REVISION;
  setWord(bytes, BYTE.DATA, SECTOR_BYTES);
  bytes[BYTE.DATAR] = sectoring.slots;
  bytes[BYTE.HDOFST] = size.hdofst;
}

/** Enters its status, and the addresses and count as a transfer has left them, in the 450's copy. */
export function enterResult({ options }: Board, iopb: Iopb): void {
  const { bytes, code } = iopb;
  bytes[BYTE.STAT1] = STAT1.DONE | STAT1.TYPE_450 | (code === 0 ? 0 : STAT1.ERRS);
  bytes[BYTE.STAT2] = code || iopb.softCode;
  if (!isTransfer(iopb)) return;
  bytes[BYTE.HEAD] = iopb.head;
  bytes[BYTE.SECT] = iopb.sector;
  setWord(bytes, BYTE.CYL, iopb.cylinder);
  setWord(bytes, BYTE.SCNT, iopb.count);
  const end = wordAt(bytes, BYTE.DATA) + iopb.moved;
  const carry = hasComm(iopb, COMM.RELO) ? (end & ~0xffff) >> relocationShift(options.addressing) : 0;
  setWord(bytes, BYTE.DATA, end);
  setWord(bytes, BYTE.DATAR, wordAt(bytes, BYTE.DATAR) + carry);
  iopb.moved = 0;
}

/** The end of the bytes from STAT1 that go back to memory. */
export function resultEnd(iopb: Iopb, updates: boolean): number {
  if (iopb.command === COMMAND.READ_DRIVE_STATUS) return BYTE.HDOFST + 1;
  return updates ? BYTE.HDOFST : BYTE.STAT2 + 1;
}
