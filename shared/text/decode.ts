import { InputError } from '../errors.js';
import { encodingOf, NUL_BYTES } from './encoding.js';

/** The text of a file in UTF-8 or UTF-16, without its BOM and with LF for every line end. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes, name);
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  const refuse = (index: number, cause: string): never => {
    throw new InputError(`${name}:${text.slice(0, index).split('\n').length}: ${cause}`);
  };
  if (text.includes('\0')) refuse(text.indexOf('\0'), NUL_BYTES);
  if (text.includes('\ufffd')) {
    // The replacement character may be the file's own, which only a strict pass can tell.
    try {
      new TextDecoder(encoding, { fatal: true }).decode(bytes);
    } catch {
      refuse(text.indexOf('\ufffd'), `this is not valid ${encoding.toUpperCase()}; save the file as UTF-8 or UTF-16`);
    }
  }
  return text;
}
