import { expect } from 'vitest';
import { openConsole } from '../../support/simulation.js';

export const REVOLUTION_NS = 60e9 / 3600;
/** Of a T-80. */
export const BYTE_NS = REVOLUTION_NS / 20_160;
export const RECORD_NS = (512 + 116.15) * BYTE_NS;
export const [BUSY, ERROR] = [0x4000, 0x2000];

export const recordStartNs = (record) => 31.63 * BYTE_NS + record * RECORD_NS;
export const ramp = (length, first = 1) => Array.from({ length }, (_, i) => (first + i * 257) & 0xffff);
export const filled = (length, word) => new Array(length).fill(word);

/** T-80s named disk0, disk1… on one formatter. */
export function subsystem({ drives = 1, drive = {}, formatter = {}, host = {}, ...rest } = {}) {
  return {
    hosts: { mini: { type: 'trident-host', ...host } },
    controllers: { fmt: { type: 'trident-1150', host: 'mini', ...formatter } },
    drives: { disk: { type: 't-80', count: drives, a: 'fmt', ...drive } },
    ...rest,
  };
}

/** Drives with a port on each of two hosts' formatters. */
export function twoHosts({ drives = 1, drive = {}, formatter = {}, ...rest } = {}) {
  return {
    hosts: { mini: { type: 'trident-host' }, other: { type: 'trident-host' } },
    controllers: {
      fmt: { type: 'trident-1150', host: 'mini', ...formatter },
      fmt2: { type: 'trident-1150', host: 'other', ...formatter },
    },
    drives: { disk: { type: 't-80', count: drives, a: 'fmt', b: 'fmt2', ...drive } },
    ...rest,
  };
}

/** One formatter, worked through the console. */
export function panel({ send, simulation }, host = 'mini', name = 'fmt') {
  const on = (line) => send(`use ${host}\n${line}`);
  const wait = (timeout = '10s') => on(`wait ${name} ${timeout}`);
  const start = (word, address = 0) => on(`cmd ${name} ${word} ${address}`);
  const cmd = (word, address = 0) => (start(word, address), wait());
  const poke = (address, words) => on(`poke ${address} ${words.join(' ')}`);
  const peek = (address, count = 1) => on(`peek ${address} ${count}`).values;
  const SCRATCH = 0x3f000;
  const self = {
    simulation,
    send: on,
    start,
    wait,
    cmd,
    poke,
    peek,
    status: (word, address = 0) => cmd(word, address).status,
    unitStatus: (unit = 0) => cmd(0x8008 | unit).status,
    /** Gives the command's error code, having checked that Error agrees with it. */
    code(word, address = 0) {
      const { status } = cmd(word, address);
      const code = self.unitStatus((status >> 8) & 7) >> 8;
      expect((status & ERROR) !== 0).toBe(code !== 0);
      return code;
    },
    lines() {
      const { ready, input, status, lastWord } = on(`lines ${name}`);
      return [ready, input, status, lastWord];
    },
    table: (address) => (cmd(0x3100 | address, SCRATCH), peek(SCRATCH)[0]),
    setTable: (address, word) => (poke(SCRATCH, [word]), cmd(0x2100 | address, SCRATCH)),
    setCount: (words) => (poke(SCRATCH, [words]), cmd(0x8600, SCRATCH)),
    /** Starts a motion, takes its interrupt and clears its attention. */
    move: (word) => (cmd(word), wait(), cmd(0x8700)),
    id: (record) => (expect(cmd(0xc200 | record, SCRATCH).words).toBe(3), peek(SCRATCH, 3)),
    fault: (fault) => on(`fault ${JSON.stringify({ drive: 'disk0', ...fault })}`),
    step: (ns) => on(`step ${Math.round(ns)}ns`),
    /** Steps to the next time that the pack is `ns` past index. */
    turnTo: (ns) => self.step(Math.ceil((simulation.now - ns) / REVOLUTION_NS) * REVOLUTION_NS + ns - simulation.now),
  };
  return self;
}

/** A console on `subsystem(options)`, with nothing selected. */
export function open(options = {}) {
  return panel(openConsole(subsystem(options)));
}

/** Likewise, with unit 0 selected. */
export function selected(options = {}) {
  const fmt = open(options);
  fmt.cmd(0x8000);
  return fmt;
}
