import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { InputError } from '../../../shared/errors.js';
import { decodeText } from '../../../shared/text/decode.js';
import { ENCODERS } from './support.js';

test.each(Object.entries(ENCODERS))('%s decodes, with every line end as LF', (_name, encode) => {
  expect(decodeText(encode('a: 6µs\r\nb\rc\n\r\n💾\ufffd'), 'x')).toBe('a: 6µs\nb\nc\n\n💾\ufffd');
  expect(decodeText(encode(''), 'x')).toBe('');
  expect(decodeText(encode('a'), 'x')).toBe('a');
});

test.each([
  [Buffer.from('a\r\nb: 6\xb5s\n', 'latin1'), 'x.yaml:2: this is not valid UTF-8'],
  [Buffer.from('\ufeffab', 'utf16le').subarray(0, 5), 'x.yaml:1: this is not valid UTF-16LE'],
  [Buffer.from('abc\n\n\0\0'), 'x.yaml:3: it holds NUL bytes'],
  [Buffer.from([0xff, 0xfe, 0, 0, 97, 0, 0, 0]), 'x.yaml: this is UTF-32'],
  [Buffer.from('PK\x03\x04'), 'x.yaml: this is a zip archive'],
  [gzipSync('a'), 'x.yaml: this is a gzip file'],
])('what is not text is refused with its cause (%#)', (bytes, message) => {
  expect(() => decodeText(bytes, 'x.yaml')).toThrow(InputError);
  expect(() => decodeText(bytes, 'x.yaml')).toThrow(message);
});
