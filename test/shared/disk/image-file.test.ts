import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { ImageReader } from '../../../shared/disk/image.js';
import { openImage } from '../../../shared/disk/image-file.js';
import { bytesOf } from '../../../shared/disk/sector.js';
import { scratch } from '../../support/cli.js';

const LAYOUT = { sectors: 32, sectorBytes: 512, swapped: false };
const CAPACITY = 32 * 512;
const DATA = Buffer.alloc(CAPACITY).map((_, at) => 1 + (at % 251));
const FOOTER = Buffer.alloc(512, 0xaa).fill('simh', 0, 4);
const padded = (bytes, size = CAPACITY) => Buffer.concat([bytes], size);

function sectorsOf(file) {
  const [path, reader] = [join(scratch({ file }), 'file'), new ImageReader()];
  const sectors = Array.from({ length: 32 }, (_, sector) => bytesOf(reader.read(path, LAYOUT, sector), 512));
  reader.close();
  return Buffer.concat(sectors);
}

const open = (file) => openImage(join(scratch({ file }), 'file'), CAPACITY, 'file');

function chd() {
  const head = Buffer.alloc(124).fill('MComprHD', 0, 8);
  head.writeUInt32BE(124, 8);
  head.writeUInt32BE(5, 12);
  return head;
}

const tar = () => execFileSync('tar', ['-c', 'disk'], { cwd: scratch({ disk: 'sectors' }) });

describe('an image', () => {
  const short = DATA.subarray(0, 700);
  it.each([
    ['gzipped', gzipSync(DATA), DATA],
    ['gzipped, and padded with zeros', padded(gzipSync(DATA), 10_240), DATA],
    ['blank, and gzipped without compression', gzipSync(Buffer.alloc(CAPACITY), { level: 0 }), Buffer.alloc(CAPACITY)],
    ['in two gzip members', Buffer.concat([gzipSync(short), gzipSync(DATA.subarray(700))]), DATA],
    ["with SIMH's footer", Buffer.concat([DATA, FOOTER]), DATA],
    ['short, with the footer', Buffer.concat([short, FOOTER]), padded(short)],
    ['gzipped with the footer', gzipSync(Buffer.concat([DATA, FOOTER])), DATA],
  ])('is read %s', (_, file, expected) => expect(sectorsOf(file).equals(expected)).toBe(true));

  it.each([
    ['a whole drive that begins as a gzip', padded(gzipSync(short))],
    ['a whole drive that begins as a CHD', padded(chd())],
    ["a whole drive whose last sector is like SIMH's footer", Buffer.concat([DATA.subarray(512), FOOTER])],
    ["a short file with only gzip's signature", Buffer.from('\x1f\x8b\x01 and more', 'latin1')],
    ["a short file with only a zip's signature", Buffer.from('PK\x03\x04 and more')],
    ["a short file with only a CHD's signature", Buffer.from('MComprHD and more')],
  ])('is raw if it is %s', (_, file) => expect(sectorsOf(file).equals(padded(file))).toBe(true));

  it.each([
    ['file is a MAME CHD file', chd],
    ['file is a zip archive', () => zipSync({ 'disk.img': DATA })],
    ['file is a zip archive', () => zipSync({})],
    ['file is a zip archive', () => Buffer.concat([Buffer.from('PK\x07\x08'), zipSync({ 'disk.img': DATA })])],
    ['file is a tar archive', tar],
    ['file, once unzipped, is a tar archive', () => gzipSync(tar())],
    ['the gzip data is cut short or damaged', () => gzipSync(DATA).subarray(0, -9)],
  ])('is refused with "%s"', (message, make) => expect(() => open(make())).toThrow(message));

  it('is unpacked no further than shows it to be too large', () => {
    expect(open(gzipSync(Buffer.alloc(2 ** 24)))).toMatchObject({ bytes: CAPACITY + 512, isCutOff: true });
  });
});
