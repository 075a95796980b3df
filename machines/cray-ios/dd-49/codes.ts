/** Guards select and release against an open cable (HR-0077 section 3, parameter 012524). */
export const PORT_PATTERN = 0o2524;

/** The parameter of DIA:5. */
export const SEEK = { CYLINDER: 0o001777 };

/** General status (table 3-9). */
export const GENERAL = {
  UNDERRUN: 0o000004,
  SEEK_ERROR: 0o000010,
  INVALID_ARGUMENT: 0o000020,
  ID_NOT_FOUND: 0o001000,
  FUNCTION_LOST: 0o004000,
  INVALID_COMMAND: 0o010000,
};

/** A track, in bits of all four heads (figure 3-1). */
export const TRACK = { SECTOR_BITS: 36160, ID_PREAMBLE_BITS: 1792, DATA_PAD_BITS: 288, END_GAP_BITS: 6400, SPARES: 2 };
