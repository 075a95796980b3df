import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { run } from '../../support/simulation.js';
import * as m from './rig.js';
import { BUFFER, pattern, READ, rig, system, WRITE } from './rig.js';

/** A flaw that inverts `bits` from bit `first` of the field; bytes go to the disk low bit first. */
function flawOf(first, bits) {
  const xor = new Array((((first & 7) + bits.length - 1) >> 3) + 1).fill(0);
  bits.forEach((isWrong, i) => (xor[((first & 7) + i) >> 3] |= Number(isWrong) << ((first + i) & 7)));
  return { type: 'flaw', offset: first >> 3, xor };
}

const bursts = (least, most) =>
  fc
    .tuple(
      fc.integer({ min: 0, max: 4128 - 1 }),
      fc.array(fc.boolean(), { minLength: least, maxLength: most, size: 'max' }),
    )
    .map(([at, bits]) => [Math.min(at, 4128 - bits.length), bits.with(0, true).with(-1, true)]);

/** The procedure of 2.6.3.7 for word-oriented systems. */
function repair(bytes, { eccPattern, eccAddress }) {
  const mask = parseInt([...eccPattern.toString(2).padStart(16, '0')].reverse().join(''), 2) << ((eccAddress - 1) & 15);
  const words = new Uint16Array(Uint8Array.from(bytes).buffer);
  words[(eccAddress - 1) >> 4] ^= mask & 0xffff;
  words[((eccAddress - 1) >> 4) + 1] ^= mask >>> 16;
  return [...new Uint8Array(words.buffer)];
}

function written(sectors = 1) {
  const xy = rig();
  xy.poke(BUFFER, pattern(sectors * 512));
  xy.run(WRITE, { count: sectors });
  xy.poke(BUFFER, new Array(sectors * 512).fill(0));
  return xy;
}

describe('error correction', () => {
  const [soft, hard] = [flawOf(803, [1, 0, 1]), flawOf(803, new Array(12).fill(1))];
  const stopped = { sector: 1, count: 3, data: BUFFER + 1024 };
  const finished = { sector: 4, count: 0, data: BUFFER + 2048 };

  it.each([
    [0, soft, { stat1: 0x85, code: 0x1e, ...stopped, eccPattern: 0xa000, eccAddress: 804 }, false],
    [0, hard, { stat1: 0x85, code: 0x06, ...stopped }, false],
    [1, soft, { stat1: 0x05, code: 0x00, ...finished }, false],
    [2, soft, { stat1: 0x05, code: 0x1f, ...finished }, true],
    [2, hard, { stat1: 0x85, code: 0x06, ...stopped, data: BUFFER + 512 }, false],
    [3, soft, { stat1: 0x05, code: 0x06, ...finished }, false],
  ])('in mode %d treats %j as 2.4.2 says', (mode, flaw, result, isMended) => {
    const xy = written(4);
    const transfers = xy.facts('transfer');
    xy.fault({ ...flaw, sector: 1 });
    xy.put(0x1020, m.NOP);
    expect(xy.run(READ, { mode, count: 4, next: 0x1020 })).toMatchObject(result);
    expect(xy.peek(BUFFER + 612, 1)).toEqual([pattern(1024)[612] ^ (isMended ? 0 : flaw.xor[0])]);
    const goesOn = result.stat1 === 0x05;
    expect([xy.look(0x1020).stat1, xy.csr() & m.ERR]).toEqual(goesOn ? [0x05, 0] : [0, m.ERR]);
    const lost = transfers().filter(({ sector, rotationNs }) => sector > 0 && rotationNs > 1e6);
    expect(lost.map(({ sector }) => sector)).toEqual(mode === 2 && goesOn ? [2] : []);
  });

  it('lets a later error hide a recovered one (2.4.2)', () => {
    const xy = written(5);
    xy.fault({ ...soft, sector: 1 });
    xy.fault({ type: 'bad-id', sector: 4 });
    expect(xy.run(READ, { mode: 2, count: 5 })).toMatchObject({ code: 0x05, count: 1 });
  });

  it('gives the ECC words without AUD, and the place on an IOPB update (2.5.3.3.9)', () => {
    const xy = written(4);
    xy.fault({ ...soft, sector: 1, reads: 1 });
    expect(xy.run(READ, { comm: 0, count: 4 })).toMatchObject({ code: 0x1e, count: 4, eccAddress: 804 });
    xy.out(5, 0);
    xy.wait();
    expect(xy.look()).toMatchObject({ code: 0x1e, ...stopped, eccAddress: 804 });
    expect(xy.run(READ, { count: 4 }).code).toBe(0);
  });

  it("mends any burst of up to 11 bits, by the manual's procedure and in mode 2", () => {
    const xy = written();
    const property = fc.property(bursts(1, 11), ([first, bits]) => {
      xy.fault({ ...flawOf(first, bits), sector: 0, reads: 2 });
      const result = xy.run(READ);
      expect([result.code, result.eccAddress, result.eccPattern & 0x1f]).toEqual([0x1e, first + 1, 0]);
      expect(repair(xy.peek(BUFFER, 512), result)).toEqual(pattern(512));
      expect([xy.run(READ, { mode: 2 }).code, xy.peek(BUFFER, 513)]).toEqual([0x1f, [...pattern(512), 0]]);
    });
    const eleven = new Array(11).fill(true);
    fc.assert(property, { seed: 450, numRuns: 150, examples: [0, 4087, 4090, 4117].map((at) => [[at, eleven]]) });
  });

  it('has the driver fail at least 99% of longer bursts, and mend every short one', async () => {
    const readThrough = async (arbitrary) => {
      const faults = fc
        .sample(arbitrary, { seed: 450, numRuns: 300 })
        .map(([first, bits], sector) => ({ ...flawOf(first, bits), drive: 'disk', sector }));
      return run(system({ faults, workloads: { load: { host: 'bus', pattern: 'sequential', requests: 300 } } }));
    };
    expect((await readThrough(bursts(12, 64))).total.failed).toBeGreaterThanOrEqual(297);
    expect(await readThrough(bursts(1, 11))).toMatchObject({ total: { corrected: 300, failed: 0 }, violations: [] });
  });
});
