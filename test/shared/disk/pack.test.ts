import fs, { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Pack } from '../../../shared/disk/pack/pack.js';
import { filledWith } from '../../../shared/disk/sector.js';
import { InputError, MachineryError } from '../../../shared/errors.js';
import { scratch } from '../../support/cli.js';

const SECTORS = 4;
const DRIVE = {
  layout: { sectors: SECTORS, sectorBytes: 16, swapped: false },
  label: { drive: { type: 'toy', heads: 2 }, formatted: true },
  sectors: () => [],
};

const filesIn = (folder) => Object.fromEntries(readdirSync(folder).map((n) => [n, readFileSync(join(folder, n))]));
const stateOf = (pack) => ({
  sectors: Array.from({ length: SECTORS }, (_, sector) => pack.read(sector)),
  headers: Object.fromEntries(pack.table('headers')),
});

function withPack(folder, work, drive = DRIVE) {
  const pack = Pack.open(join(folder, 'disk'), drive);
  try {
    return work(pack);
  } finally {
    pack.close();
  }
}

/** Has `stand` take the place of every write to a file, until the function that this gives is called. */
function interceptWrites(stand) {
  const real = fs.writeSync;
  const set = (write) => void ((fs.writeSync = write), syncBuiltinESMExports());
  set((fd, bytes, at, length, position) => {
    set(real);
    const count = stand((some = length) => real(fd, bytes, at, some, position), { length, position });
    interceptWrites(stand);
    return count;
  });
  return () => set(ORIGINAL_WRITE);
}
const ORIGINAL_WRITE = fs.writeSync;

function usedPack() {
  const folder = scratch();
  withPack(folder, (pack) => {
    pack.write(1, filledWith(7));
    pack.record('headers', 0, [1, 0]);
    pack.record('headers', 5, 'spare');
  });
  return folder;
}

describe('a pack', () => {
  it('is a raw image with a side file, and opens with what was left in it', () => {
    const folder = usedPack();
    expect(Object.keys(filesIn(folder))).toEqual(['disk', 'disk.spindle']);
    expect(filesIn(folder).disk).toEqual(Buffer.alloc(64).fill(7, 16, 32));
    expect(withPack(folder, stateOf)).toEqual({ sectors: [0, -7, 0, 0], headers: { 0: [1, 0], 5: 'spare' } });
  });

  it('has all of a change or none, after whichever write to its files the process dies', () => {
    const folder = usedPack();
    const pack = Pack.open(join(folder, 'disk'), DRIVE);
    onTestFinished(() => pack.close());
    const changes = [
      () => (pack.write(0, filledWith(7)), pack.write(1, filledWith(0)), pack.record('headers', 0, [0, 1])),
      () => (pack.write(2, filledWith(9)), pack.write(3, filledWith(8))),
      () => pack.record('headers', 5),
    ];
    let opened = 0;
    for (const change of changes) {
      const [before, copies] = [stateOf(pack), []];
      const copy = () => copies.push(['disk', 'disk.spindle'].map((name) => [name, readFileSync(join(folder, name))]));
      const restore = interceptWrites((write, { length, position }) => {
        // The side file's head lies within one page, and so cannot be cut.
        for (const part of position > 0 ? [length >> 1, length] : [length]) {
          write(part);
          copy();
        }
        return length;
      });
      pack.together(change);
      restore();
      const states = copies.map((files) => withPack(scratch(Object.fromEntries(files)), stateOf));
      for (const state of states) expect([before, stateOf(pack)]).toContainEqual(state);
      expect(states.at(-1)).toEqual(stateOf(pack));
      expect(states.at(-1)).not.toEqual(before);
      opened += states.length;
    }
    expect(opened).toBeGreaterThan(15);
  });

  it('keeps a sector as it was when the disk fills in the middle of it', () => {
    const folder = usedPack();
    const before = filesIn(folder);
    withPack(folder, (pack) => {
      let writes = 0;
      const restore = interceptWrites((write) => {
        if (++writes !== 2) return writes === 1 ? write(5) : write();
        throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
      });
      onTestFinished(restore);
      expect(() => pack.write(1, filledWith(3))).toThrow(
        new MachineryError(`Cannot write the pack ${folder}/disk: the disk is full`),
      );
      restore();
    });
    expect(filesIn(folder)).toEqual(before);
  });

  it('does not grow with changes that have been superseded', () => {
    const folder = scratch();
    withPack(folder, (pack) => {
      for (let n = 0; n <= 25_000; n++) pack.record('headers', 1, n);
    });
    expect(filesIn(folder)['disk.spindle'].toString().split('\n').length).toBeLessThan(10_010);
    expect(withPack(folder, stateOf).headers).toEqual({ 1: 25_000 });
  });

  it('is refused to a second user, until the first lets go', () => {
    const folder = usedPack();
    withPack(folder, () => expect(() => withPack(folder, stateOf)).toThrow(`in use by process ${process.pid}`));
    expect(withPack(folder, stateOf).sectors[1]).toBe(-7);
  });

  it('is refused under the name of a hard link', () => {
    const [folder, other] = [usedPack(), scratch()];
    fs.linkSync(join(folder, 'disk'), join(other, 'disk'));
    expect(() => withPack(other, stateOf)).toThrow('is a hard link');
    expect(withPack(folder, stateOf).sectors[1]).toBe(-7);
  });

  it('is refused, unchanged, to another drive or without its other file', () => {
    const refused = (folder, drive, message) => {
      const before = filesIn(folder);
      expect(() => withPack(folder, stateOf, drive)).toThrow(message);
      expect(filesIn(folder)).toEqual(before);
    };
    const files = filesIn(usedPack());
    const label = { ...DRIVE.label, drive: { type: 'toy', heads: 4 } };
    refused(scratch(files), { ...DRIVE, label }, 'it has heads 2, and this drive heads 4');
    refused(scratch({ disk: Buffer.alloc(48) }), DRIVE, 'has 48 bytes, and a drive of this geometry holds 64');
    refused(scratch({ 'disk.spindle': files['disk.spindle'] }), DRIVE, 'is missing');
    const later = files['disk.spindle'].toString().replace('"version":1', '"version":2');
    refused(scratch({ ...files, 'disk.spindle': later }), DRIVE, 'has format version 2');
  });

  it('is refused, unchanged, after any damage to its side file', () => {
    const folder = usedPack();
    const side = filesIn(folder)['disk.spindle'];
    const at = fc.nat(side.length - 1);
    const damage = fc.oneof(
      at.map((end) => side.subarray(0, end)),
      fc.tuple(at, fc.integer({ min: 1, max: 255 })).map(([n, bits]) => side.map((b, i) => (i === n ? b ^ bits : b))),
      fc.uint8Array({ minLength: 1 }).map((more) => Buffer.concat([side, more])),
      fc.uint8Array({ maxLength: 300 }),
    );
    const property = fc.property(damage, (damaged) => {
      writeFileSync(join(folder, 'disk.spindle'), damaged);
      const before = filesIn(folder);
      expect(() => withPack(folder, stateOf)).toThrow(InputError);
      expect(filesIn(folder)).toEqual(before);
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
  });
});
