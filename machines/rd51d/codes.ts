import { octal } from '../../shared/text/numbers.js';

/** The codes of "Programming the DECMATE II for the RD51D Disk Subsystem", whose pages and tables are cited here. */

export const WORD_MASK = 0o7777;
export const BYTE_MASK = 0o377;

/** The instructions (table 1). 6700 and 6707 are reserved. */
export const IOT = { RDSR: 0o6701, RDSC: 0o6702, RDSD: 0o6703, RDTD: 0o6704, RDWE: 0o6705, RDSE: 0o6706 } as const;
export const FIRST_IOT = 0o6700;
export const IOT_NAMES = ['reserved', 'RDSR', 'RDSC', 'RDSD', 'RDTD', 'RDWE', 'RDSE', 'reserved'] as const;
export type IotName = (typeof IOT_NAMES)[number];

/** Table 2: each command's code, the direction of its data words as the 6120 sees it, and how many there are. */
const COMMAND_TABLE = [
  ['MOUNT VOLUME', 0o000, 'out', 9],
  ['GET VOLUME DATA', 0o030, 'in', 24],
  ['UPDATE VOLUME DATA', 0o006, 'out', 25],
  ['READ DISK DIRECTORIES', 0o033, 'in', 24],
  ['DISMOUNT VOLUME', 0o005, 'out', 1],
  ['SET BLOCK', 0o001, 'out', 3],
  ['FILL BUFFER (8-bit)', 0o102, 'out', 512],
  ['FILL BUFFER (12-bit)', 0o002, 'out', 256],
  ['WRITE', 0o003, 'none', 0],
  ['READ', 0o004, 'none', 0],
  ['EMPTY BUFFER (8-bit)', 0o125, 'in', 512],
  ['EMPTY BUFFER (12-bit)', 0o025, 'in', 256],
  ['GET ERROR', 0o027, 'in', 1],
  ['TEST ERROR', 0o021, 'none', 0],
  ['GET STATUS', 0o026, 'in', 5],
  ['EXECUTE SELF-TEST', 0o011, 'none', 0],
  ['SET RETRY-COUNT', 0o013, 'out', 1],
  ['SET NORMAL MODE', 0o020, 'none', 0],
  ['SET SPECIAL MODE', 0o007, 'none', 0],
  ['SET FORMAT SEQUENCE', 0o015, 'out', 16],
  ['SET PHYSICAL ADDRESS', 0o014, 'out', 4],
  ['RESTORE', 0o016, 'none', 0],
  ['FORMAT', 0o017, 'none', 0],
] as const;

export type CommandName = (typeof COMMAND_TABLE)[number][0] | 'illegal command';

export interface Command {
  readonly name: CommandName;
  readonly code: number;
  readonly direction: 'in' | 'out' | 'none';
  /** For READ DISK DIRECTORIES, the words for each volume. */
  readonly words: number;
}

const COMMANDS = COMMAND_TABLE.map(([name, code, direction, words]): Command => ({ name, code, direction, words }));
const BY_CODE = new Map(COMMANDS.map((command) => [command.code, command]));

export const COMMAND = Object.fromEntries(COMMANDS.map((command) => [command.name, command])) as Readonly<
  Record<Exclude<CommandName, 'illegal command'>, Command>
>;

export function commandOf(code: number): Command {
  return BY_CODE.get(code) ?? { name: 'illegal command', code, direction: 'none', words: 0 };
}

/** The codes of table 3 that can arise here. */
export const ERROR = {
  NONE: 0o00,
  CYLINDER: 0o01,
  BLOCK: 0o02,
  DATA_CRC: 0o05,
  ID_NOT_FOUND: 0o07,
  WRITE_FAULT: 0o10,
  ILLEGAL_COMMAND: 0o11,
  NO_CYLINDER_0: 0o12,
  HEAD: 0o16,
  NO_UNITS: 0o17,
  UNIT: 0o20,
  SEEK_INCOMPLETE: 0o21,
  DEVICE: 0o22,
  NAME_NOT_FOUND: 0o23,
  NOT_MOUNTED: 0o24,
  ACCESS_DENIED: 0o25,
  SPECIAL_MODE: 0o26,
  BAD_FORMAT: 0o30,
  DIRECTORY: 0o34,
  CONTROL_BLOCK: 0o35,
} as const;

const ERROR_NAMES = new Map<number, string>([
  [ERROR.CYLINDER, 'invalid cylinder number'],
  [ERROR.BLOCK, 'invalid block number'],
  [ERROR.DATA_CRC, 'data CRC error'],
  [ERROR.ID_NOT_FOUND, 'ID not found'],
  [ERROR.WRITE_FAULT, 'write fault'],
  [ERROR.ILLEGAL_COMMAND, 'illegal command code'],
  [ERROR.NO_CYLINDER_0, 'unable to find cylinder 0'],
  [ERROR.HEAD, 'invalid head selected'],
  [ERROR.NO_UNITS, 'no units in system'],
  [ERROR.UNIT, 'unit not ready or not installed'],
  [ERROR.SEEK_INCOMPLETE, 'seek incomplete'],
  [ERROR.DEVICE, 'invalid device number'],
  [ERROR.NAME_NOT_FOUND, 'volume name not found in directory'],
  [ERROR.NOT_MOUNTED, 'device has no volume mounted'],
  [ERROR.ACCESS_DENIED, 'read or write access denied'],
  [ERROR.SPECIAL_MODE, 'special mode required'],
  [ERROR.BAD_FORMAT, 'bad format command'],
  [ERROR.DIRECTORY, 'invalid volume directory'],
  [ERROR.CONTROL_BLOCK, 'invalid disk control block'],
]);

/** A word as the manual prints it. */
export function octalWord(value: unknown): string {
  return octal(value, 4);
}

export function errorInWords(code: number): string {
  return `${ERROR_NAMES.get(code) ?? 'error'} (${octalWord(code)})`;
}

/** Word 1 of MOUNT VOLUME (page 12). */
export const MOUNT = { READ: 0o200, WRITE: 0o100, UNIT_1: 0o040, STARTUP: 0o020, DEVICE: 0o017 };

/** Word 17 of GET VOLUME DATA (page 13). The last three are also byte 16 of a directory entry (page 5). */
export const VOLUME = { READ: 0o200, WRITE: 0o100, UNIT_1: 0o040, ACTIVE: 0o020, STARTUP: 0o004, MODIFIED: 0o002 };

/** Word 1 of GET STATUS (page 24). */
export const STATUS = {
  INDEX: 0o200,
  CYLINDER_0: 0o100,
  WRITE_FAULT: 0o040,
  READY: 0o020,
  SEEK_COMPLETE: 0o004,
  UNIT_1: 0o002,
  UNIT_0: 0o001,
};

/** The limits of page 1. The master volumes of units 0 and 1 are on the first two special devices. */
export const UNITS = 2;
export const DEVICES = 16;
export const FIRST_SPECIAL_DEVICE = 8;
export const BLOCK_BYTES = 512;
export const TRACK_SECTORS = 16;
export const MAX_GEOMETRY = { cylinders: 4096, heads: 8, sectorsPerTrack: TRACK_SECTORS };

/** In a format sequence, and in the header that it makes (page 29). */
export const BAD_SECTOR = 255;
