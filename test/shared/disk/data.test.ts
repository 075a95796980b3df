import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Memory } from '../../../shared/disk/memory.js';
import { SectorStore } from '../../../shared/disk/sector-store.js';
import { bytesOf, filledWith, sameSector, sectorOf } from '../../../shared/disk/sector.js';

const value = fc.oneof(
  fc.nat(255).map(filledWith),
  fc.integer({ min: 1, max: 2 ** 50 }),
  fc.uint8Array({ minLength: 2, maxLength: 40 }).map(sectorOf),
);

describe('sector values', () => {
  it('equal their own bytes, and no other stamp', () => {
    const bytes = bytesOf(7, 512);
    expect(sameSector(7, sectorOf(bytes), 512)).toBe(true);
    expect(sameSector(8, sectorOf(bytes), 512)).toBe(false);
    bytes[511] ^= 1;
    expect(sameSector(7, sectorOf(bytes), 512)).toBe(false);
    expect(sectorOf(Buffer.alloc(512, 0xff))).toBe(filledWith(0xff));
  });

  it('are kept by a store as by a map', () => {
    const key = fc.oneof(fc.constantFrom(0, 1, 15, 16, 70_000, 2 ** 35 - 1), fc.nat(3000));
    fc.assert(
      fc.property(fc.array(fc.tuple(key, value, key), { minLength: 300 }), (steps) => {
        const [store, map] = [new SectorStore(), new Map()];
        for (const [written, content, read] of steps) {
          store.set(written, content);
          map.set(written, content);
          expect(store.get(read)).toBe(map.get(read));
        }
        for (const [written, content] of map) expect(store.get(written)).toBe(content);
      }),
      { seed: 1, numRuns: 20 },
    );
  });
});

describe('host memory', () => {
  it('behaves as a flat array that wraps, however blocks overlap', () => {
    const size = 3 * 4096;
    const address = fc.oneof(fc.constantFrom(0, 512, 4096, size - 512), fc.nat(size - 1));
    const step = fc.tuple(
      fc.constantFrom('put', 'write', 'get', 'read'),
      address,
      fc.constantFrom(1, 512, 4096),
      value,
    );
    fc.assert(
      fc.property(fc.array(step, { minLength: 30 }), (steps) => {
        const [memory, flat] = [new Memory(size), Buffer.alloc(size)];
        for (const [kind, at, length, content] of steps) {
          if (kind === 'put' || kind === 'write') {
            const bytes = bytesOf(content, length);
            bytes.forEach((byte, i) => (flat[(at + i) % size] = byte));
            if (kind === 'put') memory.putBlock(at, length, content);
            else memory.write(at, bytes);
          } else {
            const found = kind === 'get' ? bytesOf(memory.getBlock(at, length), length) : memory.read(at, length);
            expect(
              Buffer.concat([flat, flat])
                .subarray(at, at + length)
                .equals(found),
            ).toBe(true);
          }
        }
      }),
      { seed: 2, numRuns: 60 },
    );
  });
});

it("gives back a sector of four bytes, which the store keeps as a number, and its neighbours' values", () => {
  const store = new SectorStore();
  const counters = [0, 1, 255, 256, 0x01020304, 0xffffffff].map((n) =>
    Buffer.from(n.toString(16).padStart(8, '0'), 'hex'),
  );
  const values = [...counters.map((bytes) => bytes.toString('base64')), filledWith(255), 0, 257, 'AQIDBAU='];
  values.forEach((value, key) => store.set(key, value));
  expect(values.map((_, key) => store.get(key))).toEqual(values);
});
