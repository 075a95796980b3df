import { createHash } from 'node:crypto';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../shared/errors.js';
import { LineReader, LineSplitter } from '../../../shared/text/lines.js';
import { ENCODERS, scratchFiles } from './support.js';

const save = scratchFiles();
const texts = (lines) => lines.map((line) => line.text);

function readAll(path) {
  const reader = new LineReader(path);
  const lines = [];
  for (let line = reader.next(); line; line = reader.next()) lines.push(line.text);
  return lines;
}

describe('LineSplitter', () => {
  test.each(Object.entries(ENCODERS))('%s gives the same lines however it is cut into chunks', (_name, encode) => {
    const rest = fc.string({ unit: fc.constantFrom('a', 'µ', '€', '💾', '\u0a0d', '\r', '\n'), maxLength: 30 });
    const sizes = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1 });
    const property = fc.property(fc.constantFrom('#', '\n', '\r'), rest, sizes, (first, rest, sizes) => {
      const bytes = encode(first + rest);
      const splitter = new LineSplitter('x', 8);
      const lines = [];
      for (let at = 0, turn = 0; at < bytes.length; turn++) {
        lines.push(...splitter.push(bytes.subarray(at, (at += sizes[turn % sizes.length]))));
      }
      const expected = (first + rest).replace(/(\r\n|\r|\n)$/, '').split(/\r\n|\r|\n/);
      expect([...lines, ...splitter.end()]).toEqual(
        expected.map((text, index) => {
          const tooLong = Buffer.byteLength(text) > 8;
          return { number: index + 1, text: tooLong ? '' : text, tooLong };
        }),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('hands a line over as soon as its end arrives', () => {
    const splitter = new LineSplitter('x', 100);
    const replies = ['\n', 'a\r', '\n', 'b', '\n'].map((chunk) => texts(splitter.push(Buffer.from(chunk))));
    expect(replies).toEqual([[''], ['a'], [], [], ['b']]);
    expect(splitter.end()).toEqual([]);
  });

  test('goes on after bytes that are not UTF-8', () => {
    const lines = new LineSplitter('x', 100).push(Buffer.from('a\xe9\nb\n', 'latin1'));
    expect(texts(lines)).toEqual(['a\ufffd', 'b']);
  });
});

describe('LineReader', () => {
  // Hashes pack badly, so that the gzip spans many chunks.
  const lines = Array.from({ length: 3000 }, (_, n) => createHash('sha256').update(String(n)).digest('hex'));
  const content = lines.join('\r\n');

  test.each(Object.entries(ENCODERS))('reads %s, plain and gzipped', (_name, encode) => {
    expect(readAll(save(encode(content)))).toEqual(lines);
    expect(readAll(save(gzipSync(encode(content))))).toEqual(lines);
    expect(readAll(save(gzipSync(encode(content), { level: 0 })))).toEqual(lines);
  });

  test('an empty file has no lines', () => {
    expect(readAll(save(''))).toEqual([]);
    expect(readAll(save(gzipSync('')))).toEqual([]);
  });

  test('reads gzip members wherever they meet the edge of a 16 KiB chunk', () => {
    const rest = [gzipSync(''), gzipSync(lines.slice(0, 9).join('\n'))];
    for (let length = 16384 - 130; length < 16384; length++) {
      const first = 'x'.repeat(length);
      const file = Buffer.concat([gzipSync(first + '\n', { level: 0 }), ...rest]);
      expect(readAll(save(file))).toEqual([first, ...lines.slice(0, 9)]);
    }
  });

  test('reads a gzip that is padded with zeros, wherever it meets the edge of a chunk', () => {
    for (let length = 16384 - 40; length < 16384 - 10; length++) {
      const text = 'x'.repeat(length);
      for (const level of [0, 9])
        for (const zeros of [1, 4, 512, 40_000]) {
          const file = Buffer.concat([gzipSync(text, { level }), Buffer.alloc(zeros)]);
          expect(readAll(save(file)), `${length} ${level} ${zeros}`).toEqual([text]);
        }
    }
  });

  test('refuses a gzip whose end was overwritten with zeros, or that has anything else after it', () => {
    const file = gzipSync(content);
    for (const lost of [4, 8, 9, 500])
      expect(() => readAll(save(Buffer.concat([file.subarray(0, -lost), Buffer.alloc(1024)])))).toThrow(InputError);
    for (const zeros of [0, 512, 40_000])
      expect(() => readAll(save(Buffer.concat([file, Buffer.alloc(zeros), Buffer.from('more')])))).toThrow(InputError);
  });

  test('refuses a gzip cut short anywhere but between members', () => {
    const first = gzipSync('one\ntwo\n');
    const file = Buffer.concat([first, gzipSync(lines[0])]);
    for (let length = 2; length < file.length; length++) {
      if (length === first.length) continue;
      expect(() => readAll(save(file.subarray(0, length))), `${length}`).toThrow(/input: the gzip data is cut short/);
    }
  });

  test('refuses a gzip with a changed byte, in the data or the trailer of any member', () => {
    const member = gzipSync('one\ntwo\n', { level: 0 });
    const dataStart = 15;
    for (const base of [0, member.length]) {
      for (let at = dataStart; at < member.length; at++) {
        const file = Buffer.concat([member, member]);
        file[base + at] ^= 1;
        expect(() => readAll(save(file))).toThrow(InputError);
      }
    }
  });

  test('names the file and the cause where it cannot be read as text', () => {
    const path = save('ab\nc\0\n');
    expect(() => readAll(path)).toThrow(`${path}:2: it holds NUL bytes`);
    expect(() => readAll(path + '.gone')).toThrow(`${path}.gone: cannot be read: no such file or folder`);
    expect(() => readAll(dirname(path))).toThrow('it is a folder');
  });

  test('gives nothing once closed', () => {
    const reader = new LineReader(save(content));
    expect(reader.next()).toEqual({ number: 1, text: lines[0], tooLong: false });
    reader.close();
    reader.close();
    expect(reader.next()).toBeUndefined();
  });
});
