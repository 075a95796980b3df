/**
 * A sector's content, as an immutable value that survives JSON. Doing the byte work for every sector would cost more
 * than the rest of the simulation, so bytes are made only when something looks.
 *
 * - 0 or less: every byte is its negation (`filledWith`).
 * - Above 0: a stamp, naming a writer and its sequence number, which expands to bytes that differ from any other stamp's.
 * - A string: the bytes themselves, in base64.
 */
export type SectorValue = number | string;
