/** The user commands (figure 3.5). Operand bits that the figure has lost are assumed. */

/** What the initial status check asks of the selected drive. Each includes those before it. */
export const NEEDS = { NOTHING: 0, ON_LINE: 1, AT_REST: 2, NO_FAULT: 3, WRITABLE: 4 } as const;

interface Command {
  /** The high byte; for a code such as 5X, with X zero. */
  readonly code: number;
  readonly needs: number;
  readonly title: string;
}

export const COMMANDS = {
  bite: { code: 0x00, needs: NEEDS.NOTHING, title: 'BITE' },
  'read-sector': { code: 0x10, needs: NEEDS.ON_LINE, title: 'read sector (RPS)' },
  'load-table': { code: 0x20, needs: NEEDS.NOTHING, title: 'load table' },
  'load-word': { code: 0x21, needs: NEEDS.NOTHING, title: 'load one word' },
  'load-device': { code: 0x22, needs: NEEDS.NOTHING, title: 'load physical device' },
  'read-table': { code: 0x30, needs: NEEDS.NOTHING, title: 'read table' },
  'read-word': { code: 0x31, needs: NEEDS.NOTHING, title: 'read one word' },
  'read-device': { code: 0x32, needs: NEEDS.NOTHING, title: 'read physical device' },
  'load-buffer': { code: 0x40, needs: NEEDS.NOTHING, title: 'load data buffer' },
  seek: { code: 0x50, needs: NEEDS.NO_FAULT, title: 'seek' },
  'write-id-and-data': { code: 0x60, needs: NEEDS.WRITABLE, title: 'write ID and data' },
  'read-buffer': { code: 0x70, needs: NEEDS.NOTHING, title: 'read data buffer' },
  select: { code: 0x80, needs: NEEDS.NOTHING, title: 'select' },
  sequence: { code: 0x81, needs: NEEDS.NOTHING, title: 'power sequence' },
  rezero: { code: 0x82, needs: NEEDS.AT_REST, title: 'rezero' },
  'clear-device-check': { code: 0x83, needs: NEEDS.AT_REST, title: 'clear device check' },
  'rps-target': { code: 0x84, needs: NEEDS.ON_LINE, title: 'RPS target' },
  'set-strobe': { code: 0x85, needs: NEEDS.ON_LINE, title: 'set read strobe' },
  'load-word-count': { code: 0x86, needs: NEEDS.ON_LINE, title: 'load user word count' },
  'clear-attention': { code: 0x87, needs: NEEDS.ON_LINE, title: 'clear attention' },
  diagnostic: { code: 0x88, needs: NEEDS.NOTHING, title: 'diagnostic test' },
  format: { code: 0xc0, needs: NEEDS.WRITABLE, title: 'format track' },
  'write-data': { code: 0xc1, needs: NEEDS.WRITABLE, title: 'write data' },
  'read-id': { code: 0xc2, needs: NEEDS.NO_FAULT, title: 'read ID' },
  'verify-id': { code: 0xc3, needs: NEEDS.NO_FAULT, title: 'verify ID' },
  'read-data': { code: 0xc4, needs: NEEDS.NO_FAULT, title: 'read data' },
  'verify-data': { code: 0xc5, needs: NEEDS.NO_FAULT, title: 'verify data' },
  'request-ecc': { code: 0xc6, needs: NEEDS.AT_REST, title: 'request ECC' },
  'advance-head': { code: 0xc7, needs: NEEDS.AT_REST, title: 'head advance' },
  'clear-head': { code: 0xc8, needs: NEEDS.AT_REST, title: 'clear head' },
  'select-head': { code: 0xc9, needs: NEEDS.AT_REST, title: 'select head and offset' },
  undefined: { code: 0xff, needs: NEEDS.NOTHING, title: 'undefined command' },
} as const satisfies Record<string, Command>;

export type CommandName = keyof typeof COMMANDS;

export const OPERAND = {
  TABLE_COUNT: 0x007f,
  TABLE_ADDRESS: 0x003f,
  UNIT: 0x0007,
  BUFFER_COUNT: 0x07ff,
  CYLINDER: 0x03ff,
  SEEK_NO_INTERRUPT: 0x0800,
  REZERO_NO_INTERRUPT: 0x0080,
  ID_FLAGS: 0x0f00,
  BUFFERED: 0x0080,
  RECORD: 0x007f,
  UNIT_STATUS: 0x0008,
  /** Ours: the manual has no dual access. */
  RELEASE: 0x0010,
  POWER_UP: 0x0008,
  SET_TARGET: 0x0080,
  SECTOR: 0x007f,
  STROBE_EARLY: 0x0002,
  STROBE_LATE: 0x0001,
  STROBE: 0x0003,
  TEST: 0x000f,
  OFFSET: 0x0080,
  OFFSET_FORWARD: 0x0040,
  HEAD: 0x001f,
} as const;

const NAMES = new Map(Object.entries(COMMANDS).map(([name, { code }]) => [code as number, name as CommandName]));

export function commandOf(word: number): CommandName {
  const code = word >> 8;
  // 4X to 7X keep operand bits in their second digit.
  return NAMES.get(code >= 0x40 && code < 0x80 ? code & 0xf0 : code) ?? 'undefined';
}

export function commandWord(name: CommandName, operand = 0): number {
  return (COMMANDS[name].code << 8) | operand;
}

/** A count field, in which zero stands for one more than the field can hold. */
export function countIn(word: number, mask: number): number {
  return word & mask || mask + 1;
}
