import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../../shared/package.js';
import { scratch, spindle } from '../../support/cli.js';
import * as rd from './support.js';
import { ascii, booted, decmate, directoryBlock, entry, inSpecialMode, pattern, range, ZEROS } from './support.js';

const TWO_UNITS = decmate([{}, { type: 'st-506' }]);
const FIRMWARE = entry('FIRMWARE', 0, 64, 0o20);
const SYSTEM = entry('SYSTEM', 64, 4096, 0o24, 0o11);
const USER = entry('USER', 4160, 15_424, 0o20, 0o11);
const flagged = (bytes, flags) => bytes.with(16, bytes[16] | flags);

describe('a formatted unit', () => {
  it('holds its control block and directory in its sectors', () => {
    const pc = inSpecialMode();
    const blocks = [
      rd.controlBlock(306, 4),
      directoryBlock(FIRMWARE, SYSTEM, USER),
      directoryBlock(),
      directoryBlock(),
    ];
    expect([1, 13, 14, 15].map((block) => pc.read(8, block))).toEqual(blocks);
    expect([0, 12, 16].map((block) => pc.read(8, block))).toEqual([ZEROS, ZEROS, ZEROS]);
  });

  it.each([
    [{ cylinders: 1, heads: 1 }, [entry('FIRMWARE', 0, 16, 0o20)]],
    [{ cylinders: 1 }, [FIRMWARE]],
    [{ cylinders: 10 }, [FIRMWARE, entry('SYSTEM', 64, 576, 0o24, 0o11)]],
    [{ cylinders: 4096, heads: 8 }, [FIRMWARE, SYSTEM, entry('USER', 4160, 524_288 - 4160, 0o20, 0o11)]],
  ])('fits its volumes to %j', (keys, entries) => {
    expect(booted(decmate([keys])).get(rd.DIRECTORIES)).toEqual(entries.flat());
  });
});

describe('MOUNT VOLUME and DISMOUNT VOLUME', () => {
  it('mounts by name, by the startup flag and on either unit, at block 0', () => {
    const pc = inSpecialMode(TWO_UNITS);
    pc.write(9, 4160, pattern(1));
    expect(pc.mount(0o200, 'USER')).toBe(0);
    expect(pc.get(rd.GET_VOLUME)).toEqual(flagged(USER, 0o200));
    expect(pc.mount(0o121, 'NONSENSE')).toBe(0);
    expect(pc.get(rd.GET_VOLUME)).toEqual(flagged(SYSTEM, 0o100));
    expect(pc.mount(0o357, 'USER')).toBe(0);
    expect(pc.get(rd.GET_VOLUME)).toEqual(entry('USER', 4160, 5632, 0o360, 0o11));
    pc.ok(rd.READ);
    expect(pc.get(rd.EMPTY_8)).toEqual(pattern(1));
    pc.setBlock(0, 0);
    expect(pc.get(rd.GET_VOLUME)).toEqual(flagged(USER, 0o200));
  });

  it('matches all eight bytes, and on failure leaves the old volume but no address', () => {
    const pc = booted();
    for (const name of ['USER   X', 'user', 'USE', 'USER\0\0\0\0']) {
      expect([pc.mount(0o300, 'USER'), pc.mount(0o300, name)]).toEqual([0, 0o23]);
      expect([pc.run(rd.WRITE), pc.setBlock(0, 0), pc.get(rd.GET_VOLUME)]).toEqual([0o24, 0, flagged(USER, 0o300)]);
    }
    pc.ok(rd.MOUNT, [0o7700, ...ascii('USER').map((byte) => byte | 0o7400)]);
    expect(pc.mount(0o340, 'USER')).toBe(0o20);
  });

  it('reads the disk each time: 60 entries, the unused ones passed over', () => {
    const pc = inSpecialMode();
    const entries = range(60, (n) => entry(`V${n}`, 64 + 16 * n, 16, n === 30 ? 0o04 : 0o20));
    range(3).forEach((n) => pc.write(8, 13 + n, directoryBlock(...entries.slice(20 * n, 20 * n + 20))));
    expect(pc.get(rd.DIRECTORIES)).toEqual(entries.toSpliced(30, 1).flat());
    expect(['USER', 'V30', 'V59'].map((name) => pc.mount(0o300, name))).toEqual([0o23, 0o23, 0]);
    expect(pc.get(rd.EMPTY_8)).toEqual(directoryBlock(...entries.slice(40)));
    pc.write(0, 15, pattern(2));
    expect(pc.read(8, 64 + 16 * 59 + 15)).toEqual(pattern(2));
    expect(pc.read(8, 15)[32 + 19 * 24 + 16]).toBe(0o22);
    expect(pc.mount(0o320)).toBe(0o23);
  });

  it('dismounts one device, empty or not, and forgets the address', () => {
    const pc = booted();
    expect([pc.mount(0o301, 'USER'), pc.mount(0o302, 'USER'), pc.run(rd.DISMOUNT, [5])]).toEqual([0, 0, 0]);
    expect([pc.run(rd.READ), pc.get(rd.GET_VOLUME)[16]]).toEqual([0o24, 0]);
    pc.ok(rd.DISMOUNT, [1]);
    expect([pc.setBlock(1, 0), pc.setBlock(2, 0), pc.run(rd.DISMOUNT, [16])]).toEqual([0o24, 0, 0o22]);
  });
});

describe('SET BLOCK, READ and WRITE', () => {
  it('counts blocks from the start of the volume, and never advances', () => {
    const pc = inSpecialMode();
    pc.mount(0o320);
    pc.write(0, 6, pattern(3));
    expect([pc.get(rd.EMPTY_8), pc.status().slice(1, 4)]).toEqual([pattern(3), [1, 0, 6]]);
    pc.ok(rd.FILL_8, pattern(4));
    pc.ok(rd.WRITE);
    expect([pc.read(8, 70), pc.read(8, 71)]).toEqual([pattern(4), ZEROS]);
  });

  it('checks the device and the block, and leaves no address after an error', () => {
    const pc = booted();
    expect([pc.run(rd.READ), pc.run(rd.WRITE)]).toEqual([0o24, 0o24]);
    pc.mount(0o300, 'USER');
    for (const [device, block, error] of [
      [0, 15_424, 0o02],
      [0, 2 ** 20 - 1, 0o02],
      [16, 0, 0o22],
      [1, 0, 0o24],
      [8, 0, 0o26],
    ]) {
      expect([pc.setBlock(0, 15_423), pc.setBlock(device, block), pc.run(rd.WRITE)]).toEqual([0, error, 0o24]);
    }
    pc.setBlock(1, 0);
    expect(pc.get(rd.GET_VOLUME)[16] & 0o20).toBe(0);
    pc.ok(rd.SET_BLOCK, [0, 15_423 % 4096, 0o7403]);
    pc.ok(rd.READ);
    expect(pc.status().slice(1, 4)).toEqual([305, 3, 15]);
  });

  it.each([
    [0o000, 0o25, 0o25],
    [0o100, 0o25, 0],
    [0o200, 0, 0o25],
    [0o300, 0, 0],
  ])('obeys the access bits %i', (options, readError, writeError) => {
    const pc = booted();
    pc.mount(options, 'USER');
    expect([pc.run(rd.READ), pc.run(rd.WRITE)]).toEqual([readError, writeError]);
    expect(pc.get(rd.DIRECTORIES)[48 + 16]).toBe(writeError ? 0o20 : 0o22);
  });

  it('marks a volume modified at its first WRITE only, and never through a master volume', () => {
    const pc = inSpecialMode();
    pc.write(8, 70, pattern(5));
    pc.ok(rd.SET_PHYSICAL, [0, 1, 0, 0]);
    pc.ok(rd.WRITE);
    expect(pc.read(8, 13)).toEqual(directoryBlock(FIRMWARE, SYSTEM, USER));
    pc.mount(0o320);
    expect(pc.cable(() => pc.write(0, 0, pattern(6)))).toEqual(['read', 'write', 'seek', 'write']);
    expect(pc.cable(() => pc.ok(rd.WRITE))).toEqual(['write']);
    expect([pc.get(rd.GET_VOLUME), pc.read(0, 0)]).toEqual([flagged(SYSTEM, 0o302), pattern(6)]);
    expect(pc.read(8, 13)).toEqual(directoryBlock(FIRMWARE, flagged(SYSTEM, 2), USER));
  });

  it('gives 0001 for a volume that runs off the disk', () => {
    const pc = inSpecialMode();
    pc.write(8, 13, directoryBlock(entry('BIG', 19_568, 32, 0o20), entry('EMPTY', 64, 0, 0o20)));
    expect([pc.mount(0o300, 'BIG'), pc.setBlock(0, 16), pc.run(rd.READ)]).toEqual([0, 0, 0o01]);
    expect([pc.mount(0o300, 'EMPTY'), pc.run(rd.WRITE), pc.setBlock(0, 0)]).toEqual([0, 0o24, 0o02]);
  });
});

describe('UPDATE VOLUME DATA and READ DISK DIRECTORIES', () => {
  const CHANGED = [...ascii('LETTERS'), 1, 2, 3, 4, 9, 9, 9, 9, 0o244, 0o210, 2, 3, 4, 5, 6, 7];
  const onDisk = (flags) => [...CHANGED.slice(0, 12), ...USER.slice(12, 16), flags, ...CHANGED.slice(17)];

  it('changes all but place and size, on the disk and at once, keeping the access bits off the disk', () => {
    const pc = inSpecialMode();
    pc.mount(0o303, 'USER');
    pc.ok(rd.WRITE);
    pc.ok(rd.UPDATE, [3, ...CHANGED]);
    expect(pc.get(rd.EMPTY_8)).toEqual(directoryBlock(FIRMWARE, SYSTEM, onDisk(0o24)));
    expect([pc.get(rd.GET_VOLUME), pc.run(rd.WRITE), pc.run(rd.READ)]).toEqual([onDisk(0o224), 0o25, 0]);
    expect(pc.read(8, 13)).toEqual(directoryBlock(FIRMWARE, SYSTEM, onDisk(0o24)));
    pc.ok(rd.UPDATE, [3, ...CHANGED.with(16, 0o102)]);
    expect([pc.setBlock(3, 0), pc.run(rd.READ), pc.get(rd.GET_VOLUME)]).toEqual([0, 0o25, onDisk(0o122)]);
    expect([pc.mount(0o300, 'USER'), pc.mount(0o300, 'LETTERS')]).toEqual([0o23, 0]);
  });

  it('changes nothing when it fails', () => {
    const pc = inSpecialMode();
    pc.mount(0o303, 'USER');
    pc.fault({ type: 'write-protect' });
    expect([8, 0, 3].map((device) => pc.run(rd.UPDATE, [device, ...CHANGED]))).toEqual([0o22, 0o24, 0o10]);
    expect([pc.run(rd.WRITE), pc.get(rd.GET_VOLUME)]).toEqual([0o10, flagged(USER, 0o300)]);
  });

  it('lists unit 0, then unit 1, passing over an empty slot', () => {
    const second = [FIRMWARE, SYSTEM, entry('USER', 4160, 5632, 0o20, 0o11)].flatMap((each) => flagged(each, 0o40));
    expect(booted(TWO_UNITS).get(rd.DIRECTORIES)).toEqual([...FIRMWARE, ...SYSTEM, ...USER, ...second]);
    const pc = booted(decmate([null, { type: 'st-506' }]));
    pc.start(rd.DIRECTORIES);
    expect([pc.take(), pc.outcome()]).toEqual([second, 0]);
  });

  it('gives 0034 at a block that is no directory, and 0020 for a unit that has gone', () => {
    const pc = inSpecialMode();
    pc.mount(0o300, 'USER');
    pc.write(8, 14, ZEROS);
    pc.start(rd.DIRECTORIES);
    expect([pc.take().length, pc.outcome()]).toEqual([72, 0o34]);
    expect([pc.mount(0o301, 'USER'), pc.mount(0o301, 'OTHER')]).toEqual([0, 0o34]);
    pc.write(8, 13, rd.padded(ascii('DIRECTORZ')));
    expect([pc.run(rd.UPDATE, [0, ...CHANGED]), pc.setBlock(0, 0), pc.run(rd.WRITE)]).toEqual([0o34, 0, 0o34]);
    pc.fault({ type: 'not-ready' });
    expect([pc.run(rd.DIRECTORIES), booted(decmate([]), 0o17).run(rd.DIRECTORIES)]).toEqual([0o20, 0o20]);
  });
});

describe('normal and special mode', () => {
  it.each([
    ['MOUNT VOLUME', rd.MOUNT, [0o312, ...ascii('USER')]],
    ['DISMOUNT VOLUME', rd.DISMOUNT, [15]],
    ['SET BLOCK', rd.SET_BLOCK, [8, 0, 0]],
    ['SET PHYSICAL ADDRESS', rd.SET_PHYSICAL, [0, 0, 0, 0]],
    ['RESTORE', rd.RESTORE, []],
    ['FORMAT', rd.FORMAT, []],
  ])('%s takes its words, then needs special mode', (_name, code, words) => {
    const pc = booted();
    pc.ok(rd.SET_SEQUENCE, rd.IN_ORDER);
    pc.mount(0o320);
    expect(pc.run(code, words)).toBe(0o26);
    for (const leave of [rd.NORMAL, rd.SELF_TEST]) {
      expect([pc.run(rd.SPECIAL), pc.run(code, words), pc.run(leave), pc.run(code, words)]).toEqual([0, 0, 0, 0o26]);
    }
  });

  it('refuses in normal mode an address that was set in special mode', () => {
    const pc = booted();
    for (const [code, words] of [
      [rd.SET_BLOCK, [8, 1, 0]],
      [rd.SET_PHYSICAL, [0, 0, 0, 1]],
    ]) {
      expect([pc.run(rd.SPECIAL), pc.run(code, words), pc.run(rd.NORMAL)]).toEqual([0, 0, 0]);
      expect([pc.run(rd.READ), pc.run(rd.WRITE)]).toEqual([0o26, 0o26]);
    }
  });
});

describe('a saved image', () => {
  async function saved(script, keys) {
    const folder = scratch({ 'scenario.json': decmate([{ ...keys, saveImage: 'disk.img' }]) });
    const { status, stderr } = await spindle(['console', 'scenario.json'], { cwd: folder, input: script });
    expect([status, stderr]).toEqual([0, expect.stringMatching(/cannot hold.*sector headers/)]);
    return join(folder, 'disk.img');
  }

  it('mounts again, with the volume that was made on a blank unit', async () => {
    const script = readFileSync(packagePath('examples', 'rd51-format.console'), 'utf8');
    const image = await saved(script, { formatted: false });
    const bytes = readFileSync(image);
    expect([bytes.length, bytes.readUInt16LE(69 * 512 + 2)]).toEqual([10_027_008, 0o1234]);
    const pc = booted(decmate([{ image }]));
    expect(pc.get(rd.DIRECTORIES)).toEqual([...FIRMWARE, ...entry('NOTES', 64, 16, 0o22, 0o10)]);
    expect([pc.mount(0o200, 'USER'), pc.mount(0o200, 'NOTES'), pc.setBlock(0, 5)]).toEqual([0o23, 0, 0]);
    pc.ok(rd.READ);
    expect(pc.get(rd.EMPTY_12).slice(0, 3)).toEqual([0o7777, 0o1234, 0o4321]);
  });

  it('keeps the bad-block map, and the data of a block that was formatted bad', async () => {
    const control = rd.controlBlock(306, 4, [1, 0, 0, 6, 0, 0, 3, 0]);
    const commands = [
      [rd.SPECIAL],
      [rd.SET_BLOCK, 8, 1, 0],
      [rd.FILL_8, ...control],
      [rd.WRITE],
      [rd.SELF_TEST],
      [rd.SPECIAL],
      [rd.SET_SEQUENCE, ...rd.IN_ORDER.with(6, 255)],
      [rd.SET_PHYSICAL, 0, 1, 0, 6],
      [rd.FORMAT],
      [rd.FILL_8, ...pattern(7)],
      [rd.WRITE],
    ].map(
      ([code, ...words]) =>
        `poke 0 ${words.join(' ')} 0\niot RDSC ${code}\ntransfer hd out 0 ${words.length}\nwait hd\nexpect error false\n`,
    );
    const image = await saved(`wait hd\n${commands.join('')}`, {});
    for (const faults of [[], [{ type: 'bad-id', drive: 'd0', sector: 70 }]]) {
      const pc = inSpecialMode(decmate([{ image }], { faults }));
      expect([pc.read(8, 1), pc.read(8, 48), pc.read(8, 70)]).toEqual([control, pattern(7), pattern(7)]);
    }
  });
});
