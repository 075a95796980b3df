import { describe, expect, it } from 'vitest';
import { parseScenario } from '../../../index.js';
import { runExampleScript } from '../../support/simulation.js';
import * as rd from './support.js';
import { booted, decmate, powerOn, range } from './support.js';

const CLEAR = { dataRequest: false, done: false, error: false, interrupt: false };

describe('the IOTs and flags', () => {
  it('starts with clear flags, and ends its self-test within a second', () => {
    const { send } = powerOn();
    expect(send('wait hd 0s')).toMatchObject({ ...CLEAR, timedOut: true, t: 0 });
    const reply = send('wait hd');
    expect(reply).toMatchObject({ ...CLEAR, done: true, timedOut: false });
    // 100 ms is six revolutions, so block 1 ends two sectors later.
    expect(reply.t / 1e6).toBeCloseTo(100 + 2 * rd.SECTOR_MS, 2);
    expect(send('wait hd')).toEqual(reply);
  });

  it.each([0o6700, 0o6701, 0o6704, 0o6705, 0o6706, 0o6707])('IOT %i takes 3 µs, clears AC and leaves DONE', (code) => {
    const { send } = powerOn();
    const { t } = send('wait hd');
    expect(send(`iot ${code} 0o7776`)).toEqual({ ok: true, t: t + 3000, ac: 0, skip: false });
    expect(send('wait hd')).toMatchObject({ ...CLEAR, done: true });
  });

  it('skips on each flag once, and clears only that one', () => {
    const { send } = booted();
    const skips = (code) => [0, 1].map(() => send(`iot ${code} 0o7777`)).map(({ ac, skip }) => [ac, skip]);
    const ONCE = [
      [0, true],
      [0, false],
    ];
    expect(send('iot 0o6702 0o77\nwait hd')).toMatchObject({ done: true, error: true });
    expect(skips(0o6703)).toEqual(ONCE);
    expect(send('wait hd 1ms')).toMatchObject({ ...CLEAR, error: true, timedOut: true });
    expect(skips(0o6706)).toEqual(ONCE);
    send(`iot 0o6702 ${rd.GET_ERROR}\nwait hd`);
    expect(skips(0o6701)).toEqual(ONCE);
    expect(send('iot 0o6704 0o7777').ac).toBe(0o11);
  });

  it('sets DATA REQUEST 10 µs after RDSC or RDTD, and DONE 200 µs after the last word', () => {
    const { send } = booted();
    let { t } = send(`iot 0o6702 ${rd.GET_STATUS}`);
    for (let word = 0; word < 5; word++) {
      expect(send('wait hd')).toMatchObject({ ...CLEAR, dataRequest: true, t: t + 10_000 });
      expect(send('step 1s\nwait hd').done).toBe(false);
      ({ t } = send('iot 0o6704'));
      expect(send('wait hd 0s').dataRequest).toBe(false);
    }
    expect(send('wait hd')).toMatchObject({ ...CLEAR, done: true, t: t + 200_000 });
  });

  it('moves no word for an RDTD that comes too soon', () => {
    const pc = booted();
    expect(pc.send(`iot 0o6702 ${rd.GET_STATUS}\niot 0o6704 5`).ac).toBe(0);
    expect(pc.take().slice(1)).toEqual([0, 0, 1, 13]);
  });

  it('clears the flags with RDSC, but ignores RDSC during a command', () => {
    const pc = powerOn();
    expect(pc.send('iot 0o6702 0o77').ac).toBe(0);
    expect(pc.outcome()).toBe(0);
    pc.send('iot 0o6702 0o77\nwait hd');
    expect(pc.send(`iot 0o6702 ${rd.GET_STATUS}\nwait hd 0s`)).toMatchObject(CLEAR);
    expect(pc.send('wait hd\niot 0o6702 0o77\nwait hd 0s').dataRequest).toBe(true);
    expect([pc.take().length, pc.outcome()]).toEqual([5, 0]);
  });

  it('interrupts while DONE is set, if AC<11> set the mask', () => {
    const { send } = powerOn();
    const interrupt = (script) => send(`${script}\nwait hd 1s`).interrupt;
    expect(interrupt('wait hd\niot 0o6705 0o7776')).toBe(false);
    expect(interrupt('iot 0o6705 1')).toBe(true);
    expect(interrupt('iot 0o6703')).toBe(false);
    expect(interrupt(`iot 0o6702 ${rd.SELF_TEST}`)).toBe(true);
    expect(interrupt('iot 0o6705 0')).toBe(false);
    expect(interrupt(`iot 0o6705 1\niot 0o6702 ${rd.GET_ERROR}`)).toBe(false);
  });

  it('gives 0011 for every code that table 2 lacks', () => {
    const pc = booted();
    const legal = [...range(8), 0o11, ...range(7, (i) => 0o13 + i), 0o25, 0o26, 0o27, 0o30, 0o33, 0o102, 0o125];
    expect(legal).toHaveLength(23);
    for (const code of [...range(0o200), 0o202, 0o4004, 0o7777].filter((each) => !legal.includes(each)))
      expect([code, pc.run(code)]).toEqual([code, 0o11]);
  });

  it('keeps the error register through GET ERROR and TEST ERROR, which both set ERROR from it', () => {
    const pc = booted();
    expect(pc.run(0o32)).toBe(0o11);
    pc.start(rd.GET_ERROR);
    expect([pc.take(), pc.outcome(), pc.run(rd.TEST_ERROR)]).toEqual([[0o11], 0o11, 0o11]);
    pc.ok(rd.NORMAL);
    pc.start(rd.GET_ERROR);
    expect([pc.take(), pc.outcome(), pc.run(rd.TEST_ERROR)]).toEqual([[0], 0, 0]);
  });
});

describe('the buffer', () => {
  it('takes and gives 512 bytes from AC<4:11>, and keeps them', () => {
    const pc = booted();
    pc.ok(
      rd.FILL_8,
      rd.pattern(1).map((byte) => byte | 0o7400),
    );
    expect([pc.get(rd.EMPTY_8), pc.get(rd.EMPTY_8)]).toEqual([rd.pattern(1), rd.pattern(1)]);
  });

  it('packs 256 words into two bytes each, low first', () => {
    const pc = booted();
    const words = range(256, (i) => (0o7654 + 1111 * i) % 4096);
    pc.ok(rd.FILL_12, words);
    expect(pc.get(rd.EMPTY_12)).toEqual(words);
    expect(pc.get(rd.EMPTY_8)).toEqual(words.flatMap((word) => [word % 256, Math.floor(word / 256)]));
    pc.ok(rd.FILL_8, rd.padded([0x21, 0xf3]));
    expect(pc.get(rd.EMPTY_12).slice(0, 2)).toEqual([0x321, 0]);
  });
});

describe('the console', () => {
  it('moves a word in 16 µs, stops at DONE, and times out when nothing is due', () => {
    const { send } = booted();
    const { t } = send(`iot RDSC ${rd.EMPTY_8}`);
    expect(send('transfer hd in 0 500')).toEqual({ ok: true, t: t + 500 * 16_000, words: 500, timedOut: false });
    expect(send('transfer hd in 32000 768')).toMatchObject({ words: 12, timedOut: false });
    expect(send('iot rdsd').skip).toBe(true);
    expect(send('transfer hd out 0 1')).toMatchObject({ words: 0, timedOut: true });
  });

  it.each([
    ['iot 6702', /0o6700 to 0o6707/],
    ['iot 0o6710', /0o6700 to 0o6707/],
    ['iot RDXX', /RDSR, RDSC/],
    ['iot 0o6702 4096', /AC must be from 0 to 4095/],
    ['wait rx', /use hd/],
    ['transfer hd up 0 1', /use in, out/],
    ['transfer hd in 32767 2', /past the end of memory/],
    ['poke 0 4096', /0 to 4095/],
    ['peek 32768', /0 to 32767/],
  ])('refuses %s, and no time passes', (line, message) => {
    const { simulation } = powerOn();
    expect(simulation.command(line)).toEqual({ ok: false, error: expect.stringMatching(message) });
    expect(simulation.now).toBe(0);
  });

  it('refuses an IOT on a host with no controller', () => {
    const { simulation } = powerOn({ hosts: { pc: { type: 'decmate-ii' } } });
    expect(simulation.command('iot 0o6703').error).toMatch(/has no rd51d/);
  });

  it('takes a blank RD51 through format, a directory, mount, write and read', () =>
    runExampleScript('rd51-blank.yaml', 'rd51-format.console'));

  it("follows appendix A's bootstrap", () => runExampleScript('rd51.yaml', 'rd51-boot.console'));
});

describe('scenarios', () => {
  it.each([
    [decmate([{ b: 'hd/1' }]), /one port only/],
    [decmate([{ a: 'hd/2' }]), /no slot 2/],
    [decmate([{ sectorsPerTrack: 15 }]), /sectorsPerTrack.*must be 16/],
    [decmate([{ heads: 9 }]), /1 to 8/],
    [decmate([{ cylinders: 4097 }]), /1 to 4096/],
    [decmate([], { controllers: { hd: { type: 'rd51d', host: 'pc', count: 2 } } }), /at most 1/],
    [decmate([{}], { workloads: { w: { host: 'pc', pattern: 'random', onBusy: 'steal' } } }), /cannot steal/],
  ])('refuses what the hardware could not have (%#)', (scenario, message) => {
    expect(() => parseScenario(scenario)).toThrow(message);
  });
});
