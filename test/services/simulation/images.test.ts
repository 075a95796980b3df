import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch, spindle } from '../../support/cli.js';
import { oneDrive } from '../../support/simulation.js';

const SECTOR = 4096;
const SMALL = { cylinders: 2, heads: 2, sectorsPerTrack: 4 };
/** Sector n is filled with n + 1, but for its first byte. */
const image = (sectors) => Buffer.alloc(sectors * SECTOR).map((_, at) => (at % SECTOR ? 1 + at / SECTOR : 0xee));

describe('images', () => {
  it('are read but never changed, and saved with what was written', async () => {
    const write = { pattern: 'sequential', writes: 1, start: 5, span: 2, requests: 2 };
    const scenario = oneDrive(write, { drive: { ...SMALL, image: 'in.img', saveImage: 'out.img' } });
    const folder = scratch({ 's.json': scenario, 'in.img': image(16) });
    expect(await spindle(['run', join(folder, 's.json')])).toMatchObject({ status: 0, stderr: '' });
    const [input, output] = ['in.img', 'out.img'].map((name) => readFileSync(join(folder, name)));
    const sectorOf = (bytes, n) => bytes.subarray(n * SECTOR, (n + 1) * SECTOR);
    expect(input.equals(image(16))).toBe(true);
    expect(output.length).toBe(16 * SECTOR);
    expect([...Array(16).keys()].filter((n) => !sectorOf(input, n).equals(sectorOf(output, n)))).toEqual([5, 6]);
  });

  it('reach host memory high byte first, and are padded if short', async () => {
    const cwd = scratch({ 's.json': oneDrive(undefined, { drive: { image: 'in.img' } }), 'in.img': image(1.5) });
    const script = [
      'fn dcu/0 DIA:1 0o012524',
      'wait dcu/0',
      'fn dcu/0 DIA:2 1',
      'wait dcu/0',
      'peek 0 2',
      'peek 1023 2',
    ];
    const { stdout, stderr } = await spindle(['console', 's.json', '--json'], { cwd, input: script.join('\n') });
    const replies = stdout.trim().split('\n').map(JSON.parse);
    expect(replies.slice(-2).flatMap(({ values }) => values)).toEqual([0xee02, 0x0202, 0x0202, 0]);
    expect(stderr).toContain('the short image is padded with zeros');
  });

  it('are saved sparsely', async () => {
    const write = { pattern: 'sequential', writes: 1, start: 297_695, requests: 1 };
    const cwd = scratch({ 's.json': oneDrive(write, { drive: { saveImage: 'out.img' } }) });
    expect((await spindle(['run', 's.json'], { cwd })).status).toBe(0);
    const { size, blocks } = statSync(join(cwd, 'out.img'));
    expect(size).toBe(886 * 8 * 42 * SECTOR);
    expect(blocks * 512).toBeLessThan(2 ** 20);
    const [fd, last] = [openSync(join(cwd, 'out.img')), Buffer.alloc(SECTOR)];
    readSync(fd, last, 0, SECTOR, size - SECTOR);
    closeSync(fd);
    expect(last.some(Boolean)).toBe(true);
  });

  it.each([
    [{ image: 'in.img', ...SMALL, heads: 1 }, 'has 65536 bytes, and the drive holds 32768'],
    [{ image: 'in.img', saveImage: './in.img', ...SMALL }, 'it is also the input'],
    [{ saveImage: 's.json' }, 'it is also the input'],
    [{ saveImage: 'nowhere/out.img' }, 'no such file or folder'],
    [{ image: 'in.img', formatted: false }, 'needs a formatted drive'],
  ])('refuse %j', async (drive, message) => {
    const cwd = scratch({ 's.json': oneDrive(undefined, { drive }), 'in.img': image(16) });
    const { status, stderr } = await spindle(['run', 's.json'], { cwd });
    expect(stderr).toContain(message);
    expect([status, readFileSync(join(cwd, 'in.img')).equals(image(16))]).toEqual([2, true]);
  });
});
