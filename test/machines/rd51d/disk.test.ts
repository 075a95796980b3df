import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { models } from '../../../index.js';
import * as rd from './support.js';
import {
  booted,
  decmate,
  IN_ORDER,
  inSpecialMode,
  pattern,
  range,
  REVOLUTION_MS,
  SECTOR_MS,
  ZEROS,
} from './support.js';

const BLANK = decmate([{ formatted: false }]);
const FOUR_TO_ONE = [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15];

function readError(pc, block) {
  expect(pc.setBlock(8, block)).toBe(0);
  return pc.run(rd.READ);
}

function withMap(map) {
  const pc = inSpecialMode();
  pc.write(8, 1, rd.controlBlock(306, 4, map));
  pc.ok(rd.SELF_TEST);
  pc.ok(rd.SPECIAL);
  return pc;
}

describe('self-test', () => {
  it.each([
    ['no unit', decmate([]), 0o17],
    ['an unready unit', decmate([{}], { faults: [{ type: 'not-ready', drive: 'd0' }] }), 0o17],
    ['a cut cable', decmate([{}], { faults: [{ type: 'cable-cut', drive: 'd0', port: 'a' }] }), 0o17],
    ['a blank unit', BLANK, 0o07],
    ['a flawed control block', decmate([{}], { faults: [{ type: 'flaw', drive: 'd0', sector: 1, xor: [1] }] }), 0o05],
  ])('reports %s within a second, and mounts no master volume', (_name, scenario, error) => {
    const pc = inSpecialMode(scenario, error);
    expect(pc.simulation.now).toBeLessThan(1e9);
    expect([pc.setBlock(8, 0), pc.run(rd.SELF_TEST)]).toEqual([0o24, error]);
  });

  it('goes on to the other unit', () => {
    const first = inSpecialMode(decmate([{ formatted: false }, {}]), 0o07);
    expect([first.setBlock(8, 0), first.setBlock(9, 0)]).toEqual([0o24, 0]);
    const second = inSpecialMode(decmate([{}, { formatted: false }]), 0o07);
    expect([second.setBlock(8, 0), second.setBlock(9, 0)]).toEqual([0, 0o24]);
  });

  it.each([
    ['no DRIVEHDR', rd.controlBlock(306, 4).with(7, 0)],
    ['no heads', rd.controlBlock(306, 0)],
    ['nine heads', rd.controlBlock(306, 9)],
    ['4097 cylinders', rd.controlBlock(4097, 4)],
  ])('gives 0035 for a control block with %s, which FIRMWARE can mend', (_name, block) => {
    const pc = inSpecialMode();
    pc.write(8, 1, block);
    // With limits of 8 heads, SYSTEM's first block, 64, is sought under head 4.
    expect([pc.run(rd.SELF_TEST), pc.mount(0o320), pc.run(rd.READ)]).toEqual([0o35, 0, 0o07]);
    expect(pc.mount(0o300, 'FIRMWARE')).toBe(0);
    pc.write(0, 1, rd.controlBlock(306, 4));
    expect([pc.run(rd.SELF_TEST), pc.mount(0o320), pc.run(rd.READ)]).toEqual([0, 0, 0]);
  });

  it('takes the geometry from the disk', () => {
    const pc = inSpecialMode();
    pc.write(8, 1, rd.controlBlock(100, 2, [], 'SMALL'));
    expect(pc.setBlock(8, 19_583)).toBe(0);
    pc.ok(rd.SELF_TEST);
    pc.ok(rd.SPECIAL);
    expect([pc.setBlock(8, 3200), readError(pc, 3199), pc.status().slice(1, 4)]).toEqual([0o02, 0, [99, 1, 15]]);
    expect(pc.get(rd.GET_VOLUME)).toEqual(rd.entry('SMALL', 0, 3200, 0o320));
  });

  it('dismounts volumes, remounts the masters, and forgets the sequence and retry count', () => {
    const pc = inSpecialMode();
    pc.mount(0o320);
    for (const [code, ...words] of [
      [rd.DISMOUNT, 8],
      [rd.SET_SEQUENCE, ...IN_ORDER],
      [rd.SET_RETRIES, 0],
    ])
      pc.ok(code, words);
    expect(pc.setBlock(8, 0)).toBe(0o24);
    expect([pc.run(rd.SELF_TEST), pc.run(rd.SPECIAL), pc.run(rd.READ), pc.setBlock(0, 0)]).toEqual([0, 0, 0o24, 0o24]);
    pc.fault({ type: 'flaw', sector: 70, xor: [1], reads: 1 });
    expect([readError(pc, 70), pc.format(1, 0)]).toEqual([0, 0o30]);
  });
});

describe('physical addresses, RESTORE and GET STATUS', () => {
  it('stores an address without seeking, and checks it on use', () => {
    const pc = inSpecialMode();
    pc.write(8, (200 * 4 + 2) * 16 + 9, pattern(1));
    pc.ok(rd.RESTORE);
    expect(pc.cable(() => pc.ok(rd.SET_PHYSICAL, [0o7776, 200, 0o7772, 0o7771]))).toEqual([]);
    expect(pc.status()).toEqual([0o125, 200, 2, 9, 13]);
    pc.ok(rd.FILL_8, ZEROS);
    pc.ok(rd.READ);
    expect([pc.get(rd.EMPTY_8), pc.status()]).toEqual([pattern(1), [0o025, 200, 2, 9, 13]]);
    pc.ok(rd.SET_SEQUENCE, IN_ORDER);
    for (const [address, error] of [
      [[0, 306, 0, 0], 0o01],
      [[0, 0, 4, 0], 0o16],
      [[1, 0, 0, 0], 0o20],
    ]) {
      pc.ok(rd.SET_PHYSICAL, address);
      expect([rd.READ, rd.WRITE, rd.FORMAT].map((code) => pc.run(code))).toEqual([error, error, error]);
    }
    expect([pc.run(rd.RESTORE), pc.status()[0]]).toEqual([0o20, 0]);
  });

  it('shows which unit is selected, whether it is ready, and a write fault', () => {
    const pc = inSpecialMode(decmate([{}, {}]));
    expect([pc.status(), booted(decmate([null, {}])).status()[0]]).toEqual([[0o125, 0, 0, 1, 13], 0o126]);
    pc.fault({ type: 'write-protect', drive: 'd1' });
    pc.setBlock(9, 70);
    expect([pc.run(rd.WRITE), pc.status()[0], pc.status()[0]]).toEqual([0o10, 0o066, 0o066]);
    expect([pc.run(rd.READ), pc.status()[0], pc.get(rd.EMPTY_8)]).toEqual([0, 0o026, ZEROS]);
    pc.fault({ type: 'not-ready', drive: 'd1' });
    expect([pc.status()[0], pc.run(rd.READ), pc.run(rd.RESTORE)]).toEqual([0o002, 0o20, 0o20]);
  });

  it('shows the index pulse at the start of a revolution only', () => {
    const pc = booted();
    const indexAt = (ns) => (pc.send(`step ${ns - pc.simulation.now}ns`), pc.get(rd.GET_STATUS)[0] & 0o200);
    expect([1e9 + 100_000, 2e9 + 300_000, 3e9 - 100_000].map(indexAt)).toEqual([0o200, 0, 0]);
  });

  it.each([
    ['rd51', 305, 930],
    ['st-506', 152, 471],
  ])('restores a %s from cylinder %i in %i ms', (type, cylinder, ms) => {
    const pc = inSpecialMode(decmate([{ type }]));
    readError(pc, cylinder * 64);
    expect(pc.timeMs(rd.RESTORE)).toBeCloseTo(ms + 0.2, 2);
    expect(pc.status().slice(0, 2)).toEqual([0o125, 0]);
  });

  it('gives 0021 for a failed seek, with no retry, and 0012 for a failed RESTORE; the next access restores', () => {
    const pc = inSpecialMode();
    pc.fault({ type: 'seek-error', count: 3 });
    expect(pc.cable(() => expect(readError(pc, 700)).toBe(0o21))).toEqual(['seek']);
    expect([pc.status()[0], pc.run(rd.RESTORE), pc.run(rd.READ)]).toEqual([0o021, 0o12, 0o21]);
    expect(pc.cable(() => pc.ok(rd.READ))).toEqual(['restore', 'seek', 'read']);
  });

  it.each([{ type: 'not-ready' }, { type: 'cable-cut', port: 'a' }])(
    'gives 0020 and writes nothing, whenever in a WRITE %j comes',
    (fault) => {
      for (const [at, length] of range(12, (i) => [`${1 + 6 * (i >> 1)}ms`, i % 2 ? '10us' : '2s'])) {
        const pc = inSpecialMode();
        pc.setBlock(8, 64 * 40 + 15);
        pc.fault({ ...fault, at, for: length });
        expect(pc.run(rd.WRITE)).toBe(0o20);
        pc.send('step 2s');
        expect(pc.read(8, 64 * 40 + 15)).toEqual(ZEROS);
      }
    },
  );
});

describe('FORMAT', () => {
  it('takes a revolution from index, zeroes one track, and keeps its sequence', () => {
    const pc = inSpecialMode();
    for (const block of [79, 80, 95, 96]) pc.write(8, block, pattern(block));
    pc.ok(rd.SET_SEQUENCE, FOUR_TO_ONE);
    pc.ok(rd.SET_PHYSICAL, [0, 1, 1, 0]);
    pc.send(`step ${1e9 + 5e6 - pc.simulation.now}ns`);
    expect(pc.timeMs(rd.FORMAT)).toBeCloseTo(2 * REVOLUTION_MS - 5, 2);
    expect([79, 80, 95, 96].map((block) => pc.read(8, block))).toEqual([pattern(79), ZEROS, ZEROS, pattern(96)]);
    expect([pc.format(1, 2), pc.read(8, 96)]).toEqual([0, ZEROS]);
  });

  it('gives 0030 for no sequence, no address or a repeated sector, and 0010 when protected', () => {
    const pc = inSpecialMode();
    expect([pc.run(rd.SET_SEQUENCE, IN_ORDER), pc.run(rd.FORMAT)]).toEqual([0, 0o30]);
    expect([inSpecialMode().format(1, 0), pc.format(1, 0, IN_ORDER.with(3, 4))]).toEqual([0o30, 0o30]);
    expect(pc.format(1, 0, IN_ORDER.with(3, 255).with(4, 0o7777).with(5, 0o25))).toBe(0);
    expect([67, 68, 69].map((block) => readError(pc, block))).toEqual([0o07, 0o07, 0]);
    pc.fault({ type: 'write-protect' });
    expect([pc.format(1, 0, IN_ORDER), readError(pc, 67)]).toEqual([0o10, 0o07]);
  });

  it('formats the whole of a blank unit, and finds where it ends', () => {
    const pc = inSpecialMode(decmate([{ type: 'st-506', formatted: false }]), 0o07);
    expect(pc.mount(0o320)).toBe(0o07);
    pc.ok(rd.SET_SEQUENCE, FOUR_TO_ONE);
    expect(new Set(range(153 * 4, (track) => pc.format(track >> 2, track & 3)))).toEqual(new Set([0]));
    expect([pc.format(153, 0), pc.format(0, 4), pc.run(rd.READ)]).toEqual([0o21, 0o10, 0o07]);
    expect([pc.run(rd.SELF_TEST), pc.mount(0o320)]).toEqual([0o35, 0o34]);
  });
});

describe('retries and the bad-block map', () => {
  it.each([
    [undefined, 1, 0],
    [undefined, 2, 0o05],
    [0, 1, 0o05],
    [0o7405, 5, 0],
    [0o7405, 6, 0o05],
  ])('with a retry count of %s, a flaw of %i reads gives %i, staying on track', (count, reads, error) => {
    const pc = inSpecialMode();
    if (count !== undefined) pc.ok(rd.SET_RETRIES, [count]);
    pc.fault({ type: 'flaw', sector: 20, offset: 3, xor: [0x81], reads });
    const attempts = pc.cable(() => expect(readError(pc, 20)).toBe(error));
    expect(attempts).toEqual(range(((count ?? 1) & 255) + 1, () => 'read'));
    expect(pc.get(rd.EMPTY_8)).toEqual(error ? ZEROS.with(3, 0x81) : ZEROS);
    expect(readError(pc, 20)).toBe(0);
  });

  it('detects any burst of up to 16 bits, in the data or the CRC', () => {
    const pc = inSpecialMode();
    pc.write(8, 20, pattern(9));
    pc.ok(rd.SET_RETRIES, [0]);
    const bursts = fc.tuple(fc.integer({ min: 1, max: 0xffff }), fc.nat(8), fc.nat(511));
    fc.assert(
      fc.property(bursts, ([bits, shift, offset]) => {
        const xor = [16, 8, 0].map((place) => ((bits << shift) >> place) & 0xff);
        pc.fault({ type: 'flaw', sector: 20, offset, xor, reads: 1 });
        expect([pc.run(rd.READ), pc.run(rd.READ)]).toEqual([0o05, 0]);
      }),
      { seed: 51, numRuns: 150, examples: [[[1, 0, 511]], [[0x8001, 8, 0]]] },
    );
  });

  it('restores before each retry for a missing header', () => {
    const pc = inSpecialMode();
    pc.ok(rd.SET_RETRIES, [2]);
    pc.fault({ type: 'bad-id', sector: 70 });
    const attempts = pc.cable(() => expect(readError(pc, 70)).toBe(0o07));
    expect(attempts).toEqual(['seek', 'read', 'restore', 'seek', 'read', 'restore', 'seek', 'read']);
    expect([pc.run(rd.WRITE), readError(pc, 71)]).toEqual([0o07, 0]);
  });

  it('uses the alternate only when the header is missing, through any kind of address', () => {
    // The last of the sixteen entries: cylinder 300, head 1, sector 2 is replaced by block 49.
    const pc = withMap([...ZEROS.slice(0, 120), 44, 1, 1, 2, 0, 0, 3, 1]);
    const block = (300 * 4 + 1) * 16 + 2;
    pc.ok(rd.SET_RETRIES, [0]);
    pc.write(8, block, pattern(1));
    expect(pc.read(8, 49)).toEqual(ZEROS);
    pc.fault({ type: 'bad-id', sector: block });
    pc.mount(0o300, 'USER');
    pc.write(0, block - 4160, pattern(2));
    expect(pc.status().slice(1, 4)).toEqual([0, 3, 1]);
    expect([pc.read(8, 49), pc.read(8, block)]).toEqual([pattern(2), pattern(2)]);
    pc.ok(rd.SET_PHYSICAL, [0, 300, 1, 2]);
    expect(pc.cable(() => pc.ok(rd.READ))).toEqual(['seek', 'read', 'seek', 'read']);
  });

  it('escapes a flaw by formatting its sector bad, once self-test has read the map', () => {
    const pc = inSpecialMode();
    pc.fault({ type: 'flaw', sector: 70, xor: [1] });
    pc.write(8, 1, rd.controlBlock(306, 4, [1, 0, 0, 6, 0, 0, 3, 0]));
    expect([readError(pc, 70), pc.format(1, 0, IN_ORDER.with(6, 255)), readError(pc, 70)]).toEqual([0o05, 0, 0o07]);
    expect([pc.run(rd.SELF_TEST), pc.run(rd.SPECIAL), readError(pc, 70)]).toEqual([0, 0, 0]);
    pc.fault({ type: 'flaw', sector: 70, xor: [1] });
    expect([readError(pc, 70), readError(pc, 48)]).toEqual([0o05, 0o05]);
  });

  it('leaves a flaw where it is when the interleave changes', () => {
    const pc = inSpecialMode();
    pc.fault({ type: 'flaw', sector: 65, xor: [1] });
    pc.format(1, 0, FOUR_TO_ONE);
    expect([readError(pc, 65), readError(pc, 68)]).toEqual([0, 0o05]);
  });

  it('ends at a map that loops or points off the disk, and passes over unused entries', () => {
    const pc = withMap([0, 0, 1, 0, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0, 1, 2, 0, 2, 0, 0]);
    for (const sector of [0, 16, 17, 18]) pc.fault({ type: 'bad-id', sector });
    expect([16, 18].map((block) => readError(pc, block))).toEqual([0o07, 0o01]);
    expect(pc.cable(() => readError(pc, 0))).toEqual(['read', 'restore', 'read']);
  });
});

describe('the figures', () => {
  it('has the capacities of 306 and 153 cylinders', () => {
    expect(models().rd51).toMatchObject({ sectors: 19_584, capacityBytes: 10_027_008 });
    expect(models()['st-506']).toMatchObject({ sectors: 9792, capacityBytes: 5_013_504 });
  });

  it.each([
    ['in order, emptying each', IN_ORDER, true, 17],
    ['in order, READs alone', IN_ORDER, false, 17],
    ['4:1, READs alone', FOUR_TO_ONE, false, 4],
    ['4:1, emptying each', FOUR_TO_ONE, true, 20],
  ])('reads consecutive blocks %s', (_name, sequence, empties, sectorTimes) => {
    const pc = inSpecialMode();
    pc.format(1, 0, sequence);
    const endsMs = [64, 65, 66, 67].map((block) => {
      pc.setBlock(8, block);
      pc.start(rd.READ);
      const { t } = pc.send('wait hd');
      if (empties) pc.get(rd.EMPTY_8);
      return t / 1e6;
    });
    for (const n of [1, 2, 3]) expect(endsMs[n] - endsMs[n - 1]).toBeCloseTo(sectorTimes * SECTOR_MS, 4);
  });
});
