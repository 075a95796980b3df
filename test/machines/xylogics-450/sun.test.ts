import { describe, expect, it } from 'vitest';
import * as m from './rig.js';
import { ASR, AUD, DERR, EEF, ERR, GBSY, IEN, IPND, pattern, READ, RELO, rig, system, WRITE } from './rig.js';

/** The habits of the NetBSD and SunOS `xy` drivers, through a Sun's exchanged bytes. They poll, and never `wait`. */

const [RESET_PORT, CSR_PORT] = [0xee44, 0xee45];
const [FIRST, SECOND, DATA] = [0x400, 0x418, 0xfc00];
const exchanged = (bytes) => bytes.map((_, i) => bytes[i ^ 1]);

function sun(drive = {}) {
  const drives = { disk: { type: 'cdc-9762', a: 'xy/0', ...drive }, second: { type: 'cdc-9762', a: 'xy/1' } };
  const xy = rig(system({ host: { byteOrder: 'sun' }, controller: { addressing: 24 }, drives }));
  const read = (port) => xy.send(`inb ${port}`).value;
  const write = (port, value) => xy.send(`outb ${port} ${value}`);
  const os = {
    xy,
    read,
    write,
    /** Both keep ASR, EEF, ECC mode 2, AUD, RELO and bursts of 32 in every IOPB. */
    put(address, command, { comm = 0, ...fields } = {}) {
      const usual = { comm: AUD | RELO | comm, mode: ASR | EEF | 2, throttle: 4, data: DATA };
      xy.poke(address, exchanged(m.iopbBytes(command, { ...usual, ...fields })));
    },
    look: (address) => m.iopbFields(exchanged(xy.peek(address, 24))),
    poll() {
      for (let polls = 0; read(CSR_PORT) & GBSY; polls++) {
        if (polls > 1000) throw new Error('the 450 stayed busy');
        xy.send('step 1ms');
      }
    },
    /** Starts a chain, reading each register back as SunOS does. Then clears ERR and IPND, each by its own write. */
    execute(address = FIRST) {
      expect(read(CSR_PORT) & (GBSY | IPND)).toBe(0);
      for (const [port, value] of [
        [0xee42, address >> 8],
        [0xee43, address & 0xff],
      ]) {
        write(port, value);
        expect(read(port)).toBe(value);
      }
      write(CSR_PORT, GBSY);
      expect(read(CSR_PORT) & GBSY).toBe(GBSY);
      os.poll();
      const csr = read(CSR_PORT);
      for (const bit of [ERR, IPND]) if (csr & bit) write(CSR_PORT, bit);
      return csr & (ERR | DERR | IPND);
    },
    run(command, fields) {
      os.put(FIRST, command, fields);
      os.execute();
      return os.look(FIRST);
    },
    /** NetBSD clears the status, and leaves the rest of the IOPB as the 450 updated it. Gives each try's code. */
    runWithRetries(command, fields, beforeRetry = () => undefined) {
      const codes = [os.run(command, fields).code];
      while (os.look(FIRST).stat1 & 0x80 && codes.length <= 4) {
        beforeRetry();
        xy.poke(FIRST + 2, [0, 0x04]);
        os.execute();
        codes.push(os.look(FIRST).code);
      }
      return codes;
    },
  };
  return os;
}

describe("a Sun's drivers", () => {
  it('probe as SunOS does, without EEF', () => {
    const os = sun();
    expect([os.read(RESET_PORT), os.read(CSR_PORT) & GBSY]).toEqual([0, 0]);
    for (const values of [
      [0x67, 0x89],
      [0, 0],
    ]) {
      values.forEach((value, i) => os.write(0xee40 + i, value));
      expect([os.read(0xee40), os.read(0xee41)]).toEqual(values);
    }
    const probe = (command, unit = 0) => os.run(command, { mode: ASR | 2, type: 0, count: 0, unit });
    expect([probe(m.NOP).stat1, probe(m.SELF_TEST).stat1, os.read(CSR_PORT) & m.ADRM]).toEqual([5, 5, m.ADRM]);
    expect([0, 1, 2, 3].map((unit) => probe(m.DRIVE_RESET, unit).code)).toEqual([0, 0, 0x16, 0x16]);
  });

  it("find the label of an Eagle of Drive Type 0 by retrying, before the type's size is set", () => {
    const os = sun({ type: 'fujitsu-2351', driveType: 0 });
    expect(os.runWithRetries(READ, { type: 0 })).toEqual([0x05, 0]);
    os.run(m.SET_SIZE, { type: 0, cylinder: 841, head: 19, sector: 45, count: 0 });
    expect(os.runWithRetries(READ, { type: 0, cylinder: 841, head: 19 })).toEqual([0]);
  });

  it.each([
    [[0x1f], { type: 'flaw', sector: 161, xor: [1] }],
    [[0x06, 0x06, 0], { type: 'flaw', sector: 161, xor: [0xff, 0xff, 0xff], reads: 2 }],
    [[0x05, 0], { type: 'bad-id', sector: 161, for: '35ms' }],
    [[0x25, 0x13], { type: 'seek-error', count: 2 }],
    [[0x16, 0], { type: 'not-ready', for: '1ms' }],
  ])('get the right data, and no more, from an updated IOPB that is run again: %j', (codes, fault) => {
    const os = sun();
    // The buffer crosses a 64 KiB boundary, and the sectors a cylinder's.
    const where = { head: 4, sector: 30, count: 6 };
    os.xy.poke(0x8000, pattern(6 * 512));
    os.run(WRITE, { ...where, data: 0x8000 });
    os.xy.fault(fault);
    expect(os.runWithRetries(READ, where)).toEqual(codes);
    expect(os.xy.peek(DATA, 7 * 512)).toEqual([...pattern(6 * 512), ...new Array(512).fill(0)]);
  });

  it('reset the controller and then the drive after a fault, and go on from the sector that failed', () => {
    const os = sun();
    os.xy.poke(DATA, pattern(8 * 512));
    os.xy.fault({ type: 'smd-fault', at: '18ms', for: '5ms' });
    const recover = () => {
      os.read(RESET_PORT);
      os.poll();
      os.xy.send('step 5ms');
      os.put(SECOND, m.DRIVE_RESET);
      expect(os.execute(SECOND)).toBe(0);
    };
    expect(os.runWithRetries(WRITE, { count: 8 }, recover)).toEqual([0x18, 0]);
    os.run(READ, { count: 8, data: 0x4000 });
    expect(os.xy.peek(0x4000, 8 * 512)).toEqual(pattern(8 * 512));
  });

  it('chain again the IOPB that an error left undone, while its drive is still seeking', () => {
    const os = sun();
    os.xy.fault({ type: 'write-protect' });
    os.put(FIRST, READ, { comm: IEN, unit: 1, cylinder: 822, next: SECOND });
    os.put(SECOND, WRITE, { comm: IEN });
    expect([os.execute(), os.look(FIRST).stat1, os.look(SECOND).code]).toEqual([ERR | IPND, 0, 0x14]);
    os.put(FIRST, READ, { comm: IEN, unit: 1, cylinder: 822 });
    expect([os.execute(), os.look(FIRST).stat1]).toEqual([IPND, 0x05]);
  });

  it('take a busy controller by a reset, after which the abandoned read stores nothing', () => {
    const os = sun();
    os.put(FIRST, READ, { comm: IEN, count: 60 });
    os.xy.send(`outb 0xEE42 4\noutb ${CSR_PORT} ${GBSY}\nstep 20.3ms`);
    os.read(RESET_PORT);
    os.poll();
    os.xy.poke(DATA, pattern(60 * 512));
    expect(os.run(READ, { unit: 1, data: 0x4000 }).stat1).toBe(0x05);
    expect(os.xy.peek(DATA, 60 * 512)).toEqual(pattern(60 * 512));
  });
});
