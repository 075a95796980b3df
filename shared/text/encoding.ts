import { InputError } from '../errors.js';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** Files that people hand over in place of text, by their first bytes as Latin-1. */
const NOT_TEXT: readonly (readonly [start: string, what: string])[] = [
  ['\x1f\x8b', 'a gzip file; unpack it first'],
  ['PK\x03\x04', 'a zip archive or a spreadsheet; unpack it, or save it as plain text'],
  ['BZh91AY', 'a bzip2 file; unpack it first'],
  ['\x07tae', 'a binary blktrace capture; turn it into text with blkparse'],
  ['\xfd7zXZ', 'an xz file; unpack it first'],
  ['\x28\xb5\x2f\xfd', 'a zstd file; unpack it first'],
  ['\xff\xfe\0\0', 'UTF-32; save it as UTF-8 or UTF-16'],
  ['\0\0\xfe\xff', 'UTF-32; save it as UTF-8 or UTF-16'],
];

export const NUL_BYTES = 'it holds NUL bytes, so it is binary or damaged; expected text in UTF-8 or UTF-16';

/** The encoding of the text that begins with `head`. Two bytes decide it; more only improve the refusal. */
export function encodingOf(head: Uint8Array, name: string): Encoding {
  const start = String.fromCharCode(...head.subarray(0, 8));
  const other = NOT_TEXT.find(([magic]) => start.startsWith(magic));
  if (other) throw new InputError(`${name}: this is ${other[1]}`);
  if (head.length < 2) return 'utf-8';
  // Without a BOM, UTF-16 shows in the zero half of its first character.
  if (start.startsWith('\xff\xfe') || (head[0] !== 0 && head[1] === 0)) return 'utf-16le';
  if (start.startsWith('\xfe\xff') || (head[0] === 0 && head[1] !== 0)) return 'utf-16be';
  return 'utf-8';
}
