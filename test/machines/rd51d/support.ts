import { expect, onTestFinished } from 'vitest';
import { openConsole } from '../../support/simulation.js';

/** Table 2, typed in again so that the tests share no codes with the model. */
export const MOUNT = 0o000;
export const SET_BLOCK = 0o001;
export const FILL_12 = 0o002;
export const WRITE = 0o003;
export const READ = 0o004;
export const DISMOUNT = 0o005;
export const UPDATE = 0o006;
export const SPECIAL = 0o007;
export const SELF_TEST = 0o011;
export const SET_RETRIES = 0o013;
export const SET_PHYSICAL = 0o014;
export const SET_SEQUENCE = 0o015;
export const RESTORE = 0o016;
export const FORMAT = 0o017;
export const NORMAL = 0o020;
export const TEST_ERROR = 0o021;
export const EMPTY_12 = 0o025;
export const GET_STATUS = 0o026;
export const GET_ERROR = 0o027;
export const GET_VOLUME = 0o030;
export const DIRECTORIES = 0o033;
export const FILL_8 = 0o102;
export const EMPTY_8 = 0o125;

export const REVOLUTION_MS = 60_000 / 3600;
export const SECTOR_MS = REVOLUTION_MS / 16;

export const range = (length, each = (i) => i) => Array.from({ length }, (_, i) => each(i));
export const IN_ORDER = range(16);
export const ZEROS = range(512, () => 0);
export const ascii = (text, length = 8) => [...Buffer.from(text.padEnd(length))];
export const pattern = (seed) => range(512, (i) => (seed + 7 * i + (i >> 8)) & 0xff);
export const padded = (bytes) => [...bytes, ...ZEROS].slice(0, 512);

/** Page 5. */
export function entry(name, start, blocks, flags, os = 0) {
  const [first, size] = [start / 16, blocks / 16];
  return [...ascii(name), 0, 0, 0, 0, first & 255, first >> 8, size & 255, size >> 8, flags, os, 0, 0, 0, 0, 0, 0];
}

export function directoryBlock(...entries) {
  return padded([...ascii('DIRECTORY', 12), ...ZEROS.slice(0, 20), ...entries.flat()]);
}

/** Page 4. `map` is the bytes of the bad-block map. */
export function controlBlock(cylinders, heads, map = [], name = 'SPINDLE') {
  const head = [...ascii('DRIVEHDR'), ...ascii(name), ...ZEROS.slice(0, 16), cylinders & 255, cylinders >> 8, heads];
  return padded([...head, ...ZEROS.slice(0, 29), ...map]);
}

/** `units` is by slot: the keys of the drives `d0` and `d1`, or null for none. */
export function decmate(units = [{}], { host = {}, ...rest } = {}) {
  const drives = units.flatMap((keys, slot) =>
    keys ? [[`d${slot}`, { type: 'rd51', a: `hd/${slot}`, ...keys }]] : [],
  );
  return {
    hosts: { pc: { type: 'decmate-ii', ...host } },
    controllers: { hd: { type: 'rd51d', host: 'pc' } },
    drives: Object.fromEntries(drives),
    ...rest,
  };
}

/** A console at time 0, with whole commands built from its IOTs. */
export function powerOn(scenario = decmate(), options = {}) {
  const { simulation, send } = openConsole(scenario, options);
  onTestFinished(() => simulation.close());

  /** Ends a command as page 7 does, and gives ERROR. */
  function finish() {
    expect(send('wait hd 60s')).toMatchObject({ done: true, dataRequest: false });
    expect(send('iot 0o6703').skip).toBe(true);
    return send('iot 0o6706').skip;
  }

  function start(code, words = []) {
    send(`iot 0o6702 ${code}`);
    if (words.length > 0)
      expect(send(`poke 0 ${words.join(' ')}\ntransfer hd out 0 ${words.length}`).words).toBe(words.length);
  }

  /** All the words that a command gives. */
  function take() {
    const { words } = send('transfer hd in 4096 4096');
    return send(`peek 4096 ${words}`).values;
  }

  function get(code) {
    start(code);
    const words = take();
    finish();
    return words;
  }

  /** The code in the error register, which must agree with ERROR. */
  function outcome() {
    if (!finish()) return 0;
    const [code] = get(GET_ERROR);
    expect(code).not.toBe(0);
    return code;
  }

  function run(code, words = []) {
    start(code, words);
    return outcome();
  }

  const ok = (code, words = []) => expect(run(code, words)).toBe(0);
  const setBlock = (device, block) => run(SET_BLOCK, [device, block & 0o7777, block >> 12]);

  return {
    simulation,
    send,
    start,
    take,
    get,
    outcome,
    run,
    ok,
    setBlock,
    fault: (keys) => send(`fault ${JSON.stringify({ drive: 'd0', ...keys })}`),
    mount: (options, name = '') => run(MOUNT, [options, ...ascii(name)]),
    /** GET STATUS, less the index pulse. */
    status: () => get(GET_STATUS).map((word, at) => (at === 0 ? word & 0o177 : word)),
    write(device, block, bytes) {
      expect(setBlock(device, block)).toBe(0);
      ok(FILL_8, bytes);
      ok(WRITE);
    },
    read(device, block) {
      expect(setBlock(device, block)).toBe(0);
      ok(READ);
      return get(EMPTY_8);
    },
    format(cylinder, head, sequence = undefined) {
      if (sequence) ok(SET_SEQUENCE, sequence);
      ok(SET_PHYSICAL, [0, cylinder, head, 0]);
      return run(FORMAT);
    },
    /** From the end of RDSC to DONE, for a command that has no data words. */
    timeMs(code, error = 0) {
      const startNs = send(`iot 0o6702 ${code}`).t;
      const endNs = send('wait hd 60s').t;
      expect(outcome()).toBe(error);
      return (endNs - startNs) / 1e6;
    },
    /** The messages that the controller sends its units during `work`. */
    cable(work) {
      const types = [];
      const subscription = simulation.messages$.subscribe(({ from, to, type }) => {
        if (from === 'hd' && to !== 'pc' && type !== 'select') types.push(type);
      });
      work();
      subscription.unsubscribe();
      return types;
    },
  };
}

/** Past a power-on self-test that ends with `error`. */
export function booted(scenario = decmate(), error = 0) {
  const pc = powerOn(scenario);
  expect(pc.outcome()).toBe(error);
  return pc;
}

export function inSpecialMode(scenario = decmate(), error = 0) {
  const pc = booted(scenario, error);
  pc.ok(SPECIAL);
  return pc;
}
