import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/cli.js';
import { openConsole } from '../../support/simulation.js';
import { DD_39 as DD_39_FORMAT, DD_49 as DD_49_FORMAT, idOf } from './dcu-5/support.js';
import { DD_29, DD_39, DD_49, DRIVES, sharedDrive } from './drives.js';

const filled = (parcel) => ({ failed: false, data: Array(2048).fill(parcel) });

/** Runs each of `sessions` on the same pack of four cylinders, opened afresh, and gives its raw image. */
function onPack(drive, disk, ...sessions) {
  const pack = join(scratch({}), 'disk.pack');
  for (const work of sessions) {
    const session = openConsole(sharedDrive(drive, { disk: { cylinders: 4, pack, ...disk } }));
    try {
      const a = drive.on(session, 'A');
      a.reserve();
      work(a);
    } finally {
      session.simulation.close();
    }
  }
  return readFileSync(pack);
}

describe.each(DRIVES)("a $type's pack", (drive) => {
  it('keeps data, a zero correction code and a torn sector', () => {
    const image = onPack(
      drive,
      {},
      (a) => {
        a.write(1, 0x0102);
        a.write((drive === DD_29 ? 0o100 : 0o040000) | 2, 9);
        a.write(3, 5);
        a.stepTo(drive.revolutionNs);
        a.startWrite(3, 6);
        a.stepTo(drive.revolutionNs + drive.dataNs(3, 16 * 2000 + 4));
        a.say('master-clear\nstep 1ms');
        a.stepTo(3 * drive.revolutionNs);
        a.recover();
        // The pack is closed the moment that this is Done.
        a.write(4, 8);
      },
      (a) => {
        expect([a.read(1), a.read(4), a.read(2)]).toEqual([filled(0x0102), filled(8), { ...filled(9), failed: true }]);
        expect(a.read(3)).toEqual({ failed: true, data: [...Array(2000).fill(6), ...Array(48).fill(5)] });
        for (const sector of [2, 3]) a.write(sector, 7);
      },
      (a) => expect([a.read(2), a.read(3)]).toEqual([filled(7), filled(7)]),
    );
    expect([...image.subarray(4095, 4098)]).toEqual([0, 1, 2]);
  });
});

it("keeps a DD-29's IDs, format blocks and blank sectors", () => {
  onPack(
    DD_29,
    { formatted: false },
    (a) => (a.write(0o42, [0o440, 0x2c00, 5]), a.write(3, 7)),
    (a) => {
      expect(a.read(0o42).data.slice(0, 4)).toEqual([0o440, 0x2c00, 5, 0]);
      expect([a.read(2), a.read(3), a.read(4).failed]).toEqual([filled(0), filled(7), true]);
    },
  );
});

describe.each([
  { drive: DD_49, format: DD_49_FORMAT, ce1: 5 },
  { drive: DD_39, format: DD_39_FORMAT, ce1: 4 },
])("a $drive.type's pack", ({ drive, format, ce1 }) => {
  const [ID, ABSOLUTE, DEFECTIVE] = [0o010000, 0o020000, 0o020000];
  const last = format.sectors - 1;

  it('keeps a slipped sector, with the data fields where they lay', () => {
    const image = onPack(
      drive,
      {},
      (a) => {
        a.write(last - 1, 0x0101);
        a.write(last, 0x0202);
        a.write(DEFECTIVE | (last - 1), 0);
        for (const at of [last, last + 1]) a.write(ID | at, idOf(format, 0, 0, at - 1));
        a.write(last, 0x0303);
      },
      (a) => {
        expect([a.read(last - 1), a.read(last)]).toEqual([filled(0x0202), filled(0x0303)]);
        expect([a.read(ABSOLUTE | (last - 1)), a.read(ABSOLUTE | (last + 1))]).toEqual([
          filled(0x0101),
          filled(0x0303),
        ]);
        expect(a.read(ID | (last - 1)).failed).toBe(true);
      },
    );
    expect([image[4096 * (last - 1)], image[4096 * last]]).toEqual([2, 3]);
  });

  it('keeps the flaw tables of its CE cylinder', () => {
    onPack(
      drive,
      {},
      (a) => {
        if (drive === DD_49) a.ok(1, 0o110004);
        a.ok(5, ce1);
        a.write(1, 0);
      },
      (a) => (a.ok(5, ce1), expect([a.read(0), a.read(1)]).toEqual([filled(0o177777), filled(0)])),
    );
  });

  it('keeps what is blank, what has only an ID, and what has data', () => {
    onPack(
      drive,
      { formatted: false },
      (a) => {
        for (const sector of [1, 2]) a.write(ID | sector, idOf(format, 0, 0, sector));
        a.write(2, 0);
      },
      (a) => {
        expect([ID | 0, ID | 1, 1].map((acc) => a.read(acc).failed)).toEqual([true, false, true]);
        expect(a.read(2)).toEqual(filled(0));
      },
    );
  });
});

it("keeps a DD-39's track header", () => {
  onPack(
    DD_39,
    {},
    (a) => a.write(0o100000, 3),
    (a) => expect(a.read(0o100000)).toEqual(filled(3)),
  );
});
