import { SECOND } from '../../shared/sim/time.js';
import { hex } from '../../shared/text/numbers.js';

/** The registers and the I/O Parameter Block, from the Xylogics Model 450 User's Manual, sections 2.3 and 2.4. */

export const SECTOR_BYTES = 512;
export const UNITS = 4;

/** Offsets from the board's base address (table 2-1). */
export const REGISTER = { RELOCATION_LOW: 0, RELOCATION_HIGH: 1, ADDRESS_LOW: 2, ADDRESS_HIGH: 3, CSR: 4, RESET: 5 };

/** The Control and Status Register (2.3.2.3). */
export const CSR = { GBSY: 0x80, ERR: 0x40, DERR: 0x20, IPND: 0x10, ADRM: 0x08, AREQ: 0x04, AACK: 0x02, DRDY: 0x01 };

export const IOPB_BYTES = 24;

/** The IOPB's bytes (figure 2-2). A word is named for its low byte, which comes first. */
export const BYTE = {
  COMM: 0x00,
  IMODE: 0x01,
  STAT1: 0x02,
  STAT2: 0x03,
  THROT: 0x04,
  DRIVE: 0x05,
  HEAD: 0x06,
  SECT: 0x07,
  CYL: 0x08,
  SCNT: 0x0a,
  DATA: 0x0c,
  DATAR: 0x0e,
  HDOFST: 0x10,
  SUBFUN: 0x11,
  NIOP: 0x12,
  ECCM: 0x14,
  ECCA: 0x16,
};

export const COMM = { AUD: 0x80, RELO: 0x40, CHEN: 0x20, IEN: 0x10, CODE: 0x0f };
export const IMODE = { IEI: 0x40, HDP: 0x10, ASR: 0x08, EEF: 0x04, ECM: 0x03 };
export const STAT1 = { ERRS: 0x80, TYPE_450: 0x04, DONE: 0x01 };
export const THROT = { BWM: 0x80, INTF: 0x78, INTF_SHIFT: 3, THRO: 0x07 };
export const DRIVE = { TYPE_SHIFT: 6, AFE: 0x10, UNIT: 0x03 };
export const HDOFST = { ESD: 0x80, EHDT: 0x40, OFFSET: 0x3f };
export const CYLINDER_MASK = 0x7ff;

/** Byte A after Read Drive Status (2.5.10.3.2). ONCL and DRDY are active low. */
export const DRIVE_STATUS = { ONCL: 0x80, DRDY: 0x40, WRPT: 0x20, DPB: 0x10, SKER: 0x08, DFLT: 0x04 };

/** The ECM field: report a burst, ignore it, correct it in memory, or only flag it (2.4.2). */
export const ECC_MODE = { REPORT: 0, IGNORE: 1, CORRECT: 2, FLAG: 3 };

/** Table 2-5: DMA cycles in a burst, by throttle setting. */
export const THROTTLE_CYCLES = [2, 4, 8, 16, 32, 64, 128, 128];

/** The command codes in the COMM byte (2.4.1). */
export const COMMAND = {
  NOP: 0x0,
  WRITE: 0x1,
  READ: 0x2,
  WRITE_TRACK_HEADERS: 0x3,
  READ_TRACK_HEADERS: 0x4,
  SEEK: 0x5,
  DRIVE_RESET: 0x6,
  WRITE_FORMAT: 0x7,
  READ_HDE: 0x8,
  READ_DRIVE_STATUS: 0x9,
  WRITE_HDE: 0xa,
  SET_DRIVE_SIZE: 0xb,
  SELF_TEST: 0xc,
  DMA_TEST: 0xd,
  BUFFER_LOAD: 0xe,
  BUFFER_DUMP: 0xf,
};

/** The subfunction that makes command 8 Read Defect Map (2.5.17). */
export const DEFECT_MAP = 0x01;

/** Completion codes. Table 2-3 calls 15 reserved; NetBSD's driver knows it as an unimplemented command. */
export const CODE = {
  SUCCESS: 0x00,
  INTERRUPT_PENDING: 0x01,
  BUSY_CONFLICT: 0x03,
  OPERATION_TIMEOUT: 0x04,
  HEADER_NOT_FOUND: 0x05,
  HARD_ECC_ERROR: 0x06,
  ILLEGAL_CYLINDER: 0x07,
  ILLEGAL_SECTOR: 0x0a,
  LAST_SECTOR_TOO_SMALL: 0x0d,
  SLAVE_ACK_ERROR: 0x0e,
  CYLINDER_AND_HEAD_ERROR: 0x12,
  SEEK_RETRY_REQUIRED: 0x13,
  WRITE_PROTECT_ERROR: 0x14,
  UNIMPLEMENTED_COMMAND: 0x15,
  DRIVE_NOT_READY: 0x16,
  SECTOR_COUNT_ZERO: 0x17,
  DRIVE_FAULTED: 0x18,
  ILLEGAL_SECTOR_SIZE: 0x19,
  SELF_TEST_A: 0x1a,
  SELF_TEST_B: 0x1b,
  SELF_TEST_C: 0x1c,
  SOFT_ECC_ERROR: 0x1e,
  SOFT_ECC_RECOVERED: 0x1f,
  ILLEGAL_HEAD: 0x20,
  DISK_SEQUENCER_ERROR: 0x21,
  SEEK_ERROR: 0x25,
};

/** The longest that the 450 waits for the other port or for a seek (2.4.4.1, code 04). */
export const OPERATION_TIMEOUT_NS = 2 * SECOND;

/** The errors that a recalibration may cure (2.6.3.3). */
export const OFF_CYLINDER_CODES = [CODE.CYLINDER_AND_HEAD_ERROR, CODE.DRIVE_FAULTED, CODE.SEEK_ERROR];

export function wordAt(bytes: ArrayLike<number>, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

export function setWord(bytes: number[], at: number, word: number): void {
  bytes[at] = word & 0xff;
  bytes[at + 1] = (word >> 8) & 0xff;
}

export function blankIopb(): number[] {
  return new Array<number>(IOPB_BYTES).fill(0);
}

export type Addressing = 20 | 24;

/** How far a relocation word is shifted (2.2). */
export function relocationShift(addressing: Addressing): number {
  return addressing === 24 ? 16 : 4;
}

export function physicalAddress(addressing: Addressing, relocation: number, offset: number): number {
  return ((relocation << relocationShift(addressing)) + offset) & ((1 << addressing) - 1);
}

/** The relocation word for the 64 KiB block that holds `address`. */
export function relocationOf(addressing: Addressing, address: number): number {
  return (address & ~0xffff) >> relocationShift(addressing);
}

/** A constant's name as words: `header not found`. */
export function wordsFor(names: Readonly<Record<string, number>>, value: unknown): string | undefined {
  const name = Object.keys(names).find((key) => names[key] === value);
  return name
    ?.toLowerCase()
    .replaceAll('_', ' ')
    .replace(/\b(ecc|ack|dma|nop|hde|csr|[abc])\b/g, (word) => word.toUpperCase());
}

export function describeCode(code: unknown): string {
  return `${wordsFor(CODE, code) ?? 'reserved'} (${hex(code, 2)})`;
}
