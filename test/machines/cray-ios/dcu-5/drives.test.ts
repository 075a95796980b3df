import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../../support/cli.js';
import { run } from '../../../support/simulation.js';
import { BUFFER, CLEAR_FAULTS, counting, DD_49, DRIVES, failure, GENERAL_STATUS, idOf, oneDrive } from './support.js';
import { RESET, RETURN_TO_ZERO, selected } from './support.js';

const [ID, ABSOLUTE, DEFECTIVE, DRIVE_BUFFER, ZERO_ECC] = [0o010000, 0o020000, 0o020000, 0o030000, 0o040000];
const ZEROS = Array(16).fill(0);

describe.each(DRIVES)('the functions of a $type', (model) => {
  const failed = (bits) => failure(model.sound | bits);

  it('echo their parameters', () => {
    const a = selected(model);
    expect(a.run(4, 0o125252)).toMatchObject({ busy: false, sr0: (0o252 << 8) | 1, sr1: 0o125252 });
    expect(a.run(5, 0o1234)).toMatchObject({ busy: false, sr0: (0o234 << 8) | 1, sr1: 0o1234 });
    expect(a.run(1, 0o042000)).toMatchObject({ busy: false, sr0: 1, sr1: 0o2000 });
    expect(a.write(0o1021, [1])).toMatchObject({ busy: false, sr0: (0o21 << 8) | 1, sr1: 0o1021 });
    expect(a.read(0o0422)).toMatchObject({ busy: false, sr0: (0o22 << 8) | 1, sr1: 0o0422 });
    for (const acc of [GENERAL_STATUS, CLEAR_FAULTS, RETURN_TO_ZERO]) {
      expect(a.run(1, acc)).toMatchObject({ busy: false, sr0: 3, sr1: model.sound });
    }
  });

  it('seek in the published times, and return to zero likewise, keeping the head', () => {
    const a = selected(model);
    const timesNs = [a.ok(5, 0), a.ok(5, 1), a.ok(1, RETURN_TO_ZERO), a.ok(5, model.cylinders - 1)].map(({ ns }) => ns);
    const oneNs = model === DD_49 ? 2.5e6 : 5.5e6;
    expect(timesNs.map((ns) => ns - 175)).toEqual([5000, oneNs, oneNs, model.fullStrokeNs]);
    a.head(3);
    expect(a.ok(1, RETURN_TO_ZERO).ns - 175).toBe(model.fullStrokeNs);
    expect(a.read(ID, 16).data).toEqual(idOf(model, 0, 3, 0));
  });

  it('use the next head only for the next transfer', () => {
    const a = selected(model);
    a.write(0o405, [10]);
    a.write(0o005, [11]);
    expect([a.read(0o405, 1).data, a.read(0o405, 1).data]).toEqual([[10], [11]]);
  });

  it('refuse illegal parameters, changing nothing, and keep the error until faults are cleared', () => {
    const a = selected(model, { heads: 5 });
    a.write(0, [77]);
    const sector = model.sectors + model.spares;
    const transfers = [sector, 0o100, 0o200, 0o2400, 0o4000, 0o060000, 0o070000, 0o110000];
    const illegal = [
      ...transfers.flatMap((acc) => [2, 3].map((number) => [number, acc])),
      ...[0o042400, 0o044000, 0o070030, 0o110040].map((acc) => [1, acc]),
      ...[0o2000, 0o4000, model.offsetIn | 1].map((acc) => [5, acc]),
      [3, 0o050000],
    ];
    for (const [number, acc] of illegal) {
      expect(a.run(number, acc), `${number} ${acc.toString(8)}`).toMatchObject(failed(model.invalidArgument));
      expect(a.read(0, 1)).toMatchObject({ busy: false, data: [77] });
      expect(a.ok(1, GENERAL_STATUS).sr1).toBe(model.sound | model.invalidArgument);
      expect(a.ok(1, CLEAR_FAULTS).sr1).toBe(model.sound);
    }
    for (const acc of [0o060000, 0o120000]) expect(a.run(1, acc)).toMatchObject(failed(model.invalidCommand));
  });

  it.each([
    ['a seek', 5, 400],
    ['a read', 2, 9],
    ['an echo', 4, 1],
  ])('lose a function that comes during %s', (_, number, acc) => {
    const a = selected(model);
    a.fn(number, acc);
    expect(a.write(0, [1])).toMatchObject(failed(model.functionLost));
    expect(a.read(0, 1).data).toEqual([0]);
  });

  it('fail a seek on a seek error, which blocks the arm and the heads until a return to zero or reset', () => {
    for (const cure of [RETURN_TO_ZERO, RESET]) {
      const a = selected(model);
      const inError = (model.sound & ~0o1000) | model.seekError;
      a.fault({ type: 'seek-error' });
      expect(a.run(5, 200)).toMatchObject(failure(inError));
      expect(a.run(5, 200)).toMatchObject(failure(inError));
      expect([a.read(0).busy, a.write(0, [1]).busy]).toEqual([true, true]);
      expect(a.ok(1, CLEAR_FAULTS).sr1).toBe(inError);
      expect(a.run(1, cure).sr1).toBe(model.sound);
      a.ok(5, 200);
      expect(a.read(0)).toMatchObject({ busy: false, data: [0, 0, 0, 0] });
    }
  });

  it('read but do not write with the heads offset, until a seek or a return to zero centres them', () => {
    const a = selected(model);
    a.write(0, [8]);
    for (const [number, acc] of [
      [5, 0],
      [1, RETURN_TO_ZERO],
    ]) {
      expect(a.ok(5, model.offsetIn).sr1).toBe(model.offsetIn);
      expect(a.write(0, [9])).toMatchObject(failed(model.writeInhibited));
      expect(a.read(0, 1)).toMatchObject({ busy: false, data: [8] });
      a.ok(number, acc);
      expect(a.write(0, [8]).busy).toBe(false);
    }
  });

  it('write nothing on the disk while it is protected', () => {
    const a = selected(model);
    a.fault({ type: 'write-protect', for: '1s' });
    a.ok(1, model.select);
    for (const option of [0, ID, DEFECTIVE, ZERO_ECC]) {
      expect(a.write(option, [1])).toMatchObject(failed(model.writeInhibited));
    }
    expect([a.write(DRIVE_BUFFER, [1]).busy, a.read(0, 1)]).toMatchObject([false, { busy: false, data: [0] }]);
    a.step('1s');
    a.ok(1, model.select);
    expect(a.write(0, [1]).busy).toBe(false);
  });

  it('fail without Ready while the drive is not ready, even in mid-write', () => {
    const a = selected(model);
    a.poke(BUFFER, [1]);
    a.fn(0o14, BUFFER);
    a.fn(3, 20);
    a.step('1ms');
    a.fault({ type: 'not-ready', for: '1s' });
    const stopped = model === DD_49 ? 1 << 13 : 0;
    expect(a.outcome()).toMatchObject(failure(stopped, 0o216));
    for (const number of [2, 3, 4, 5]) expect(a.run(number)).toMatchObject(failure(stopped, 0o216));
    const lines = 0o216;
    for (const acc of [model.release, model.select, GENERAL_STATUS]) {
      expect(a.run(1, acc)).toMatchObject({ busy: true, lines, sr1: stopped });
    }
    expect(a.run(0o17)).toMatchObject({ busy: false, lines });
    a.step('1s');
    expect(a.run(0o17).lines & 1).toBe(1);
    expect(a.read(20, 1)).toMatchObject({ busy: false, data: [0] });
  });

  it('underrun when the data for a write is lost', () => {
    for (const option of [0, ID, DRIVE_BUFFER]) {
      const a = selected(model);
      a.poke(0, [1]);
      a.fn(3, option | 1);
      a.step('100ns');
      a.fault({ type: 'cable-cut', port: 'a', for: '100us' });
      expect(a.outcome()).toMatchObject(failed(model.underrun));
      expect(a.read(1, 1)).toMatchObject({ busy: false, data: [0] });
    }
  });

  it.each([
    [1, 0o241],
    [2, 0o221],
    [3, 0o261],
    [0, 0o001],
  ])('force parity errors for one diagnostic select of %d', (bits, lines) => {
    const a = selected(model);
    expect(a.run(1, 0o110000 + bits)).toMatchObject({ busy: bits > 0, sr0: (bits << 8) | lines, sr1: bits });
    expect(a.run(1, GENERAL_STATUS)).toMatchObject({ busy: false, sr1: model.sound });
  });

  it('echo 16 parcels through the drive buffer', () => {
    const a = selected(model);
    expect(a.write(DRIVE_BUFFER, counting(17))).toMatchObject({ busy: false, sr1: DRIVE_BUFFER, ns: 5175 });
    expect(a.fn(0o10).acc).toBe(BUFFER + 16);
    a.poke(BUFFER, Array(17).fill(99));
    expect(a.read(DRIVE_BUFFER, 17).data).toEqual([...counting(16), 99]);
  });
});

describe.each(DRIVES)('the IDs of a $type', (model) => {
  const failed = (bits) => failure(model.sound | bits);
  const physicalSectors = model.sectors + model.spares;

  /** Formats the track as the diagnostic of figures 3-3 and 4-4 does. */
  function slip(a, flawed) {
    for (let physical = 0, logical = 0; physical < physicalSectors; physical++) {
      const written = flawed.includes(physical)
        ? a.write(DEFECTIVE + physical, ZEROS)
        : a.write(ID + physical, idOf(model, 0, 0, logical++));
      expect(written.busy).toBe(false);
    }
  }

  it("are laid out as the manual's table, the spares' too", () => {
    const a = selected(model);
    for (let n = 0; n < physicalSectors; n++) {
      const [cylinder, head] = [(n * 331) % model.cylinders, n % model.heads];
      a.ok(5, cylinder);
      a.head(head);
      expect(a.read(ID + n, 16).data).toEqual(idOf(model, cylinder, head, n));
    }
  });

  it('slip sectors past a flaw, which stays on its spot', () => {
    const a = selected(model);
    a.fault({ type: 'flaw', sector: 10, xor: [0xff] });
    a.write(11, [111]);
    const flawed = [10, 15].slice(0, model.spares);
    slip(a, flawed);
    expect(a.read(10, 1)).toMatchObject({ busy: false, data: [111] });
    for (const sector of [9, 10, 20, model.sectors - 1]) a.write(sector, [sector]);
    const physicals = [9, 11, 20 + model.spares, physicalSectors - 1];
    expect(physicals.flatMap((n) => a.read(ABSOLUTE + n, 1).data)).toEqual([9, 10, 20, model.sectors - 1]);
    expect(a.read(ABSOLUTE + 10, 1)).toMatchObject({ busy: true, data: [0xff00] });
    a.ok(1, CLEAR_FAULTS);
    expect(a.read(ID + 10)).toMatchObject(failed(model.syncTimeOut));
    a.fault({ type: 'flaw', sector: 20, xor: [0xff] });
    expect([a.read(20).busy, a.read(19).busy]).toEqual([true, false]);
  });

  it('find a slipped sector one sector later, and chain through it', () => {
    const a = selected(model);
    slip(a, [10]);
    const { t } = a.read(8);
    a.fn(2, 9);
    a.fn(0o16, 10);
    expect((a.outcome().t - t) / model.sectorNs).toBeCloseTo(3, 2);
  });

  it('are not found one sector beyond the spares', () => {
    const a = selected(model);
    slip(a, counting(model.spares + 1, 5));
    expect(a.read(4).busy).toBe(false);
    expect(a.read(5)).toMatchObject(failed(model.idNotFound));
    expect(a.write(6, [1])).toMatchObject(failed(model.idNotFound));
  });

  it('must match on every channel, and can be rewritten without harm to the data', () => {
    const a = selected(model);
    a.write(7, [70]);
    const wrong = idOf(model, 0, 0, 7).with(7, idOf(model, 0, 0, 7)[7] ^ 0x0100);
    a.write(ID + 7, wrong);
    expect(a.read(ID + 7, 16).data).toEqual(wrong);
    expect(a.read(7)).toMatchObject(failed(model.idNotFound));
    expect(model === DD_49 ? a.status(20) : a.status(4)).toBe(model === DD_49 ? 0xf401 : 0xf400);
    a.write(ID + 7, idOf(model, 0, 0, 7));
    expect(a.read(7, 1)).toMatchObject({ busy: false, data: [70] });
  });

  it('can be bad, when only read absolute reaches the data', () => {
    const a = selected(model);
    a.write(7, [70]);
    a.fault({ type: 'bad-id', sector: 7 });
    expect(a.write(7, [71])).toMatchObject(failed(model.idNotFound));
    expect(a.read(7, 1)).toMatchObject({ ...failed(model.idNotFound), data: [71] });
    expect(a.read(ID + 7, 16).data).not.toEqual(idOf(model, 0, 0, 7));
    expect(a.read(ABSOLUTE + 7, 1)).toMatchObject({ busy: false, data: [70] });
  });

  it('are missing on a blank drive until written, as are the data fields', () => {
    const a = selected(model, { formatted: false });
    const afresh = (result) => (a.ok(1, CLEAR_FAULTS), result);
    expect(afresh(a.write(3, [1]))).toMatchObject(failed(model.idNotFound));
    expect(afresh(a.read(ID + 3))).toMatchObject(failed(model.syncTimeOut));
    a.write(ID + 3, idOf(model, 0, 0, 3));
    expect(afresh(a.read(3))).toMatchObject(failed(model.syncTimeOut));
    expect([a.write(3, [33]).busy, a.read(3, 1).data]).toEqual([false, [33]]);
  });

  it('order the sectors of an image, in and out', async () => {
    const drive = { cylinders: 2, heads: 2, sectorsPerTrack: 3, image: '', saveImage: '' };
    const count = 12 * (model === DD_49 ? 1 : 3);
    const image = Buffer.concat(counting(count).map((n) => Buffer.alloc(4096, n)));
    const folder = scratch({ 'in.img': image });
    Object.assign(drive, { image: join(folder, 'in.img'), saveImage: join(folder, 'out.img') });
    const a = selected(model, { ...drive, saveImage: undefined });
    a.ok(1, model === DD_49 ? model.select : model.select + 2);
    a.ok(5, 1);
    expect(a.read(2, 1).data).toEqual([(count - 3) * 0x0101]);

    await run(oneDrive(model, { start: count - 2, requests: 1, writes: 1 }, [], drive));
    const saved = readFileSync(drive.saveImage);
    const isKept = (n) => saved.subarray(4096 * n, 4096 * (n + 1)).equals(Buffer.alloc(4096, n + 1));
    expect([saved.length, counting(count, 0).filter((n) => !isKept(n))]).toEqual([image.length, [count - 2]]);
  });
});
