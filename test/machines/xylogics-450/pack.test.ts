import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/cli.js';
import * as m from './rig.js';
import { BUFFER, EEF, order, pattern, range, READ, rig, system, WRITE } from './rig.js';

/** Runs `work` on a small 9762 whose pack is `file`, and closes it. */
function withPack(file, drive, work) {
  const xy = rig(system({ drive: { cylinders: 2, pack: file, ...drive } }));
  try {
    work(xy);
  } finally {
    xy.simulation.close();
  }
}

function writeHeaders(xy, head, headers) {
  xy.poke(BUFFER, headers.flat());
  expect(xy.run(m.WRITE_HEADERS, { mode: EEF, head }).code).toBe(0);
}

const read = (xy, fields) => [xy.run(READ, fields).code, xy.peek(BUFFER, 512)];
const DATA = pattern(64 * 512);
const sectorOf = (sector) => DATA.slice(sector * 512, (sector + 1) * 512);

describe('a pack that is opened again', () => {
  it('has its slipped and mapped sectors, their data, and its check bits and torn sectors', () => {
    const file = join(scratch({}), 'disk.pack');
    let mappedTrack;
    withPack(file, {}, (xy) => {
      xy.poke(BUFFER, DATA);
      xy.run(WRITE, { count: 64 });
      const slipped = xy.headers();
      writeHeaders(xy, 0, [...slipped.slice(0, 4), [0xee, 0xee, 0xee, 0xee], ...slipped.slice(4, 32)]);
      mappedTrack = xy.headers({ head: 1 });
      // Head 1 is skewed by a slot, so this is its sector 7.
      writeHeaders(xy, 1, mappedTrack.with(8, [0xff, 0xff, 0xff, 0xff]));
      xy.run(m.READ_HDE, { head: 2 });
      xy.poke(BUFFER + 4, [0x01]);
      xy.run(m.WRITE_HDE, { head: 2 });
      xy.run(READ, { head: 3 });
      // Sector 0 has just passed, so sector 10 is half written 9.5 slots, or 4.8 ms, from now.
      xy.put(m.IOPB, WRITE, { head: 3, sector: 10 });
      xy.go();
      xy.send('step 4.7ms\ninb 0xEE45');
    });
    // The raw file has each sector's data under its new header.
    expect([...readFileSync(file).subarray(9 * 512, 10 * 512)]).toEqual(sectorOf(10));
    withPack(file, {}, (xy) => {
      expect(order(xy.headers())).toEqual([0, 1, 2, 3, 'EE', ...range(4, 32)]);
      expect([read(xy, { sector: 3 }), read(xy, { sector: 9 })]).toEqual([
        [0, sectorOf(3)],
        [0, sectorOf(10)],
      ]);
      const codes = [{ head: 1, sector: 7 }, { head: 2 }, { head: 3, sector: 10 }].map(
        (where) => xy.run(READ, where).code,
      );
      expect(codes).toEqual([0x05, 0x1e, 0x06]);
      writeHeaders(xy, 1, mappedTrack);
      expect(read(xy, { head: 1, sector: 7 })).toEqual([0, sectorOf(32 + 7)]);
    });
  });

  it('is blank, with its defect map, only where it has not been formatted', () => {
    const file = join(scratch({}), 'disk.pack');
    withPack(file, { formatted: false }, (xy) => {
      xy.run(m.FORMAT, { count: 32 });
      xy.run(m.FORMAT, { head: 1, count: 32, throttle: 0x0f });
      xy.poke(BUFFER, DATA);
      xy.run(WRITE, { count: 64 });
    });
    withPack(file, { formatted: false }, (xy) => {
      expect([xy.run(READ, { count: 64 }).code, xy.peek(BUFFER, 64 * 512)]).toEqual([0, DATA]);
      expect(order(xy.headers({ head: 1 })).slice(1, 4)).toEqual([0, 16, 1]);
      const defectMap = (head) => xy.run(m.READ_HDE, { head, subfunction: 1 }).code;
      expect([xy.run(READ, { head: 2 }).code, ...[0, 1, 2].map(defectMap)]).toEqual([0x05, 0x21, 0x21, 0]);
    });
    expect([...readFileSync(file).subarray(0, 64 * 512)]).toEqual(DATA);
  });

  it('is refused under keys that lay its tracks out differently', () => {
    const file = join(scratch({}), 'disk.pack');
    withPack(file, {}, (xy) => xy.run(WRITE));
    expect(() => withPack(file, { interleave: 2 }, () => undefined)).toThrow(/interleave/);
  });
});
