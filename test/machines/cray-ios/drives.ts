import { expect } from 'vitest';

/** All three drives behind one set of console verbs. The figures are from HR-0077 figures 2-1, 3-1 and 4-1. */

function verbs({ send, simulation }, host, mnemonic, reserveAcc, clearAcc) {
  const name = `c${host.toLowerCase()}/0`;
  const say = (line) => send(`use ${host}\n${line}`);
  const fn = (number, acc = 0) => say(`fn ${name} ${mnemonic}:${number} ${acc}`);
  const run = (number, acc = 0) => (fn(number, acc), say(`wait ${name}`));
  const ok = (number, acc = 0) => expect(run(number, acc)).toMatchObject({ busy: false, done: true });
  const startWrite = (acc, parcels) => {
    say(`poke 0 ${(Array.isArray(parcels) ? parcels : Array(2048).fill(parcels)).join(' ')}`);
    fn(14, 0);
    fn(3, acc);
  };
  return {
    ...{ say, fn, run, ok, startWrite },
    stepTo: (ns) => say(`step ${Math.round(ns) - simulation.now}ns`),
    reserve: () => ok(1, reserveAcc),
    recover: () => (mnemonic === 'DKA' ? [clearAcc, reserveAcc] : [reserveAcc, clearAcc]).forEach((acc) => ok(1, acc)),
    write: (acc, parcels) => (startWrite(acc, parcels), expect(say(`wait ${name}`).busy).toBe(false)),
    read: (acc) => (fn(14, 4096), { failed: run(2, acc).busy, data: say('peek 4096 2048').values }),
  };
}

function driveOf({ rpm, trackBits, sectorBits, dataBit, ...rest }) {
  const revolutionNs = 60e9 / rpm;
  /** When `bits` of a sector's data have passed, in the first revolution. */
  const dataNs = (sector, bits) => (revolutionNs * (sector * sectorBits + dataBit + bits)) / trackBits;
  return { ...rest, revolutionNs, dataBit, dataNs };
}

function onDcu5(select, eccShift) {
  return (session, host) => {
    const channel = verbs(session, host, 'DIA', select, 0o140000);
    return {
      ...channel,
      holds: () => !channel.run(1, 0o100000).busy,
      channelsInError: () => (channel.fn(13).acc >> eccShift) & 0b1111,
    };
  };
}

export const DD_29 = driveOf({
  ...{ type: 'dd-29', dcu: 'dcu-4', rpm: 3600, trackBits: 645_120, sectorBits: 35_808, dataBit: 2888 },
  on(session, host) {
    const channel = verbs(session, host, 'DKA', 0o1000, 0o2000);
    const status = (acc) => (channel.run(1, acc), channel.fn(11).acc);
    return {
      ...channel,
      status,
      holds: () => status(0o7001) !== 0,
      channelsInError: () => (status(0o6000) >> 9) & 0b1111,
    };
  },
});

export const DD_49 = driveOf({
  ...{
    type: 'dd-49',
    dcu: 'dcu-5',
    rpm: 3600,
    trackBits: 1_597_440,
    sectorBits: 36_160,
    dataBit: 2912,
    idEndBit: 1952,
  },
  on: onDcu5(0o012524, 5),
});

export const DD_39 = driveOf({
  ...{ type: 'dd-39', dcu: 'dcu-5', rpm: 3961, trackBits: 901_120, sectorBits: 35_840, dataBit: 1632, idEndBit: 704 },
  on: onDcu5(0o010000, 3),
});

export const DRIVES = [DD_29, DD_49, DD_39];

/** Hosts `A` and `B` on the two ports of `disk`. */
export function sharedDrive({ type, dcu }, { disk = {}, ...rest } = {}) {
  return {
    hosts: { A: { type: 'cray-iop' }, B: { type: 'cray-iop' } },
    controllers: { ca: { type: dcu, host: 'A' }, cb: { type: dcu, host: 'B' } },
    drives: { disk: { type, a: 'ca/0', b: 'cb/0', ...disk } },
    ...rest,
  };
}
