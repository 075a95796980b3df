import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();

export const ENCODERS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a BOM': (text) => Buffer.from('\ufeff' + text),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16LE with a BOM': (text) => Buffer.from('\ufeff' + text, 'utf16le'),
  'UTF-16BE': utf16be,
  'UTF-16BE with a BOM': (text) => utf16be('\ufeff' + text),
};

/** Gives a function that saves content in a folder which is removed after the file's tests, and returns its path. */
export function scratchFiles() {
  const folder = mkdtempSync(join(tmpdir(), 'spindle-test-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (content, name = 'input') => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}
