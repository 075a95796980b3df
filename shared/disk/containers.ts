import { crc32 } from 'node:zlib';
import { isTarHeader } from '../text/tar.js';

/** Files that people keep disks in. A raw image may begin with any bytes, so each is known by more than its signature. */

export const HEAD_BYTES = 512;

const UNPACK = 'unpack it first';
const QEMU = 'convert it with: qemu-img convert -O raw';
/** By version, from 1. */
const CHD_HEADER_BYTES = [76, 80, 120, 108, 124];
const ZIP_METHODS = [0, 1, 6, 8, 9, 12, 14, 93, 95, 98, 99];

function has(head: Buffer, signature: string, at = 0): boolean {
  return head.toString('latin1', at, at + signature.length) === signature;
}

/** RFC 1952: deflate, and no reserved flag. */
export function isGzip(head: Buffer): boolean {
  return (
    has(head, '\x1f\x8b\x08') && head[3] < 0x20 && [0, 2, 4].includes(head[8]) && (head[9] < 20 || head[9] === 255)
  );
}

function isZipEntry(head: Buffer): boolean {
  const nameBytes = head.readUInt16LE(26);
  const name = head.subarray(30, 30 + nameBytes);
  const isNamed = nameBytes > 0 && name.every((byte) => byte >= 0x20);
  return has(head, 'PK\x03\x04') && head[4] <= 63 && ZIP_METHODS.includes(head.readUInt16LE(8)) && isNamed;
}

/** An empty one is only its end record, which counts nothing. The first part of a split one has a mark before its entry. */
function isZip(head: Buffer): boolean {
  if (has(head, 'PK\x05\x06')) return has(head, '\0'.repeat(16), 4);
  return isZipEntry(has(head, 'PK\x07\x08') || has(head, 'PK00') ? head.subarray(4) : head);
}

/** The checksum is the complement of the sum of the other bytes. */
function isVhd(block: Buffer): boolean {
  const sum = block.reduce((total, byte, at) => (at >= 64 && at < 68 ? total : total + byte), 0);
  return has(block, 'conectix') && block.readInt32BE(64) === ~sum;
}

const CONTAINERS: readonly (readonly [what: string, advice: string, test: (head: Buffer, tail: Buffer) => boolean])[] =
  [
    [
      'a MAME CHD file',
      'convert it with: chdman extractraw',
      (head) => has(head, 'MComprHD') && head.readUInt32BE(8) === CHD_HEADER_BYTES[head.readUInt32BE(12) - 1],
    ],
    ['a zip archive', UNPACK, isZip],
    ['a tar archive', UNPACK, isTarHeader],
    ['a gzip file', UNPACK, isGzip],
    ['a bzip2 file', UNPACK, (head) => /^BZh[1-9]1AY&SY/.test(head.toString('latin1', 0, 10))],
    ['an xz file', UNPACK, (head) => has(head, '\xfd7zXZ\0') && head.readUInt32LE(8) === crc32(head.subarray(6, 8))],
    [
      'a 7-Zip archive',
      UNPACK,
      (head) => has(head, '7z\xbc\xaf\x27\x1c') && head.readUInt32LE(8) === crc32(head.subarray(12, 32)),
    ],
    ['a zstd file', UNPACK, (head) => has(head, '\x28\xb5\x2f\xfd') && (head[4] & 0x18) === 0],
    ['an LZ4 file', UNPACK, (head) => has(head, '\x04\x22\x4d\x18') && (head[4] & 0xc2) === 0x40],
    ['a RAR archive', UNPACK, (head) => has(head, 'Rar!\x1a\x07\0') || has(head, 'Rar!\x1a\x07\x01\0')],
    ['a qcow image', QEMU, (head) => has(head, 'QFI\xfb') && [1, 2, 3].includes(head.readUInt32BE(4))],
    ['a VMDK image', QEMU, (head) => has(head, 'KDMV') && [1, 2, 3].includes(head.readUInt32LE(4))],
    ['a VDI image', QEMU, (head) => has(head, '<<< ') && has(head, '\x7f\x10\xda\xbe', 64)],
    ['a VHDX image', QEMU, (head) => has(head, 'vhdxfile') && head[9] === 0],
    ['a VHD image', QEMU, (head, tail) => isVhd(head) || isVhd(tail)],
    ['an ImageDisk file', 'convert it with: IMDU /B', (head) => /^IMD \d\.\d\d: /.test(head.toString('latin1', 0, 10))],
  ];

/** What a file is and what to do about it, from its first and last `HEAD_BYTES`; undefined if it may be raw sectors. */
export function containerOf(head: Buffer, tail: Buffer): string | undefined {
  const found = CONTAINERS.find(([, , test]) => test(head, tail));
  return found && `${found[0]}, not raw sectors; ${found[1]}`;
}

export function isSimhFooter(tail: Buffer): boolean {
  return has(tail, 'simh');
}
