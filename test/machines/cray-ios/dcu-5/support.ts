import { expect } from 'vitest';
import { openConsole } from '../../../support/simulation.js';

/** The figures and bits of HR-0077 sections 3 and 4, copied here from the manual rather than from the model. */
export const DD_49 = {
  type: 'dd-49',
  select: 0o012524,
  steal: 0o162524,
  release: 0o172524,
  selected: 0o052003,
  sound: 0,
  cylinders: 886,
  heads: 8,
  sectors: 42,
  spares: 2,
  revolutionNs: 60e9 / 3600,
  sectorNs: ((60e9 / 3600) * 36_160) / 1_597_440,
  fullStrokeNs: 30e6,
  burstBits: 7,
  checkBits: 48,
  invalidArgument: 1 << 4,
  invalidCommand: 1 << 12,
  functionLost: 1 << 11,
  seekError: 1 << 3,
  underrun: 1 << 2,
  idNotFound: 1 << 9,
  syncTimeOut: 1 << 10,
  ecc: (channel) => 1 << (5 + channel),
  writeInhibited: 1 << 4,
  offsetIn: 0o170000,
};

export const DD_39 = {
  type: 'dd-39',
  select: 0o010000,
  steal: 0o160000,
  release: 0o170000,
  selected: 0o000003,
  sound: 0o1400,
  cylinders: 840,
  heads: 5,
  sectors: 24,
  spares: 1,
  revolutionNs: 60e9 / 3961,
  sectorNs: ((60e9 / 3961) * 35_840) / 901_120,
  fullStrokeNs: 35e6,
  burstBits: 8,
  checkBits: 32,
  invalidArgument: 1 << 2,
  invalidCommand: 1 << 2,
  functionLost: 1 << 2,
  seekError: 1 << 10,
  underrun: 1 << 12,
  idNotFound: 1 << 13,
  syncTimeOut: 1 << 14,
  ecc: (channel) => 1 << (3 + channel),
  writeInhibited: 1 << 11,
  offsetIn: 0o010000,
};

export const DRIVES = [DD_49, DD_39];

export const [GENERAL_STATUS, RESET, CLEAR_FAULTS, RETURN_TO_ZERO] = [0o100000, 0o130000, 0o140000, 0o150000];
export const BUFFER = 0o10000;

/** Two IOPs, each cabled to one port of a drive. */
export function dualPorted(model, drive = {}, rest = {}) {
  return {
    hosts: { iopA: { type: 'cray-iop' }, iopB: { type: 'cray-iop' } },
    controllers: { dcuA: { type: 'dcu-5', host: 'iopA' }, dcuB: { type: 'dcu-5', host: 'iopB' } },
    drives: { disk: { type: model.type, a: 'dcuA/0', b: 'dcuB/0', ...drive } },
    ...rest,
  };
}

/** One IOP, one drive and one workload. */
export function oneDrive(model, workload, faults = [], drive = {}, rest = {}) {
  return {
    hosts: { iop: { type: 'cray-iop' } },
    controllers: { dcu: { type: 'dcu-5', host: 'iop' } },
    drives: { disk: { type: model.type, a: 'dcu/0', ...drive } },
    workloads: { load: { host: 'iop', pattern: 'sequential', ...workload } },
    faults: faults.map((fault) => ({ drive: 'disk', ...fault })),
    ...rest,
  };
}

/** A programmer's hands on one channel. Functions are numbered in octal, as `0o14`. */
export function channelOf({ send, simulation }, host, name) {
  const say = (line) => send(`use ${host}\n${line}`);
  const fn = (number, acc = 0) => say(`fn ${name} DIA:${number.toString(8)} ${acc}`);
  const wait = (timeout = '') => say(`wait ${name} ${timeout}`);
  /** Waits for Done, and gives Busy, the status registers and the time since `startNs`. */
  const outcome = (startNs = simulation.now) => {
    const { busy, timedOut, t } = wait();
    expect(timedOut).toBe(false);
    const sr0 = fn(0o12).acc;
    return { busy, sr0, lines: sr0 & 0o377, sr1: fn(0o13).acc, ns: t - startNs, t };
  };
  const run = (number, acc = 0) => {
    const startNs = simulation.now;
    fn(number, acc);
    return outcome(startNs);
  };
  const ok = (number, acc = 0) => {
    const result = run(number, acc);
    expect(result.busy, `DIA:${number.toString(8)} ${acc.toString(8)} gave ${result.sr1.toString(8)}`).toBe(false);
    return result;
  };
  const peek = (address, count) => say(`peek ${address} ${count}`).values;
  const poke = (address, parcels) => say(`poke ${address} ${parcels.join(' ')}`);
  const read = (parameter, count = 4) => {
    fn(0o14, BUFFER);
    return { ...run(2, parameter), data: peek(BUFFER, count) };
  };
  const write = (parameter, parcels) => {
    poke(BUFFER, parcels);
    fn(0o14, BUFFER);
    return run(3, parameter);
  };
  return {
    ...{ say, fn, wait, outcome, run, ok, peek, poke, read, write, simulation },
    flags: () => say(`flags ${name}`),
    status: (number) => ok(1, 0o070000 + number).sr1,
    head: (head) => ok(1, 0o040000 + (head << 8)),
    fault: (fault) => say(`fault ${JSON.stringify({ drive: 'disk', ...fault })}`),
    step: (duration) => say(`step ${duration}`),
  };
}

/** Both ports of a drive that neither has selected. */
export function ports(model, drive = {}) {
  const session = openConsole(dualPorted(model, drive));
  return { a: channelOf(session, 'iopA', 'dcuA/0'), b: channelOf(session, 'iopB', 'dcuB/0') };
}

/** Port A of a drive that it has selected. */
export function selected(model, drive = {}) {
  const { a } = ports(model, drive);
  a.ok(1, model.select);
  return a;
}

export function failure(sr1, lines = 0o217) {
  return { busy: true, lines, sr1 };
}

export function counting(length, from = 1) {
  return Array.from({ length }, (_, i) => from + i);
}

/** The 16 parcels of an ID, bit by bit as the manual's tables give them. */
export function idOf(model, cylinder, head, sector) {
  const [c, h, s] = [cylinder, head, sector].map((value) => (n) => (value >> n) & 1);
  const fields = [
    [0, h(2), h(1), h(0)],
    [0, 0, c(9), c(8)],
    [c(7), c(6), c(5), c(4)],
    [c(3), c(2), c(1), c(0)],
    [0, 0, s(5), s(4)],
    [s(3), s(2), s(1), s(0)],
  ];
  const parity = [
    [c(7), h(2) ^ c(6), h(1) ^ c(5) ^ s(5), h(0) ^ c(4) ^ s(4)],
    [c(3) ^ s(3), c(2) ^ s(2), c(9) ^ c(1) ^ s(1), c(8) ^ c(0) ^ s(0)],
  ].map((bits) => bits.map((bit) => 1 - bit));
  const nibbles = model === DD_49 ? [...fields, ...parity] : [[0], [0], ...fields];
  return [...nibbles.map((bits) => parseInt(bits.join(''), 2) * 0x1111), ...Array(8).fill(0)];
}

/** A flaw that inverts these bits of one channel, counted from 0: four to a parcel, channel 3 in the top nibble. */
export function flawOn(channel, bits) {
  const bytes = bits.map((bit) => 2 * (bit >> 2) + (channel < 2 ? 1 : 0));
  const offset = Math.min(...bytes);
  const xor = Array(Math.max(...bytes) - offset + 1).fill(0);
  bits.forEach((bit, i) => (xor[bytes[i] - offset] |= 1 << (4 * (channel % 2) + 3 - (bit % 4))));
  return { type: 'flaw', offset, xor };
}
