import { openConsole } from '../../support/simulation.js';

export const REVOLUTION_NS = 60e9 / 3600;
export const BIT_NS = REVOLUTION_NS / 645_120;
export const GOOD = { busy: false, done: true, timedOut: false };
export const FAILED = { busy: true, done: true, timedOut: false };
export const TIMED_OUT = { busy: true, done: false, timedOut: true };

export function oneIop({ drive = {}, host = {}, ...rest } = {}) {
  return {
    hosts: { iop: { type: 'cray-iop', ...host } },
    controllers: { dcu: { type: 'dcu-4', host: 'iop' } },
    drives: { disk: { type: 'dd-29', a: 'dcu', ...drive } },
    ...rest,
  };
}

export function twoIops({ drive = {}, ...rest } = {}) {
  return {
    hosts: { iop: { type: 'cray-iop' }, other: { type: 'cray-iop' } },
    controllers: { dcu: { type: 'dcu-4', host: 'iop' }, far: { type: 'dcu-4', host: 'other' } },
    drives: { disk: { type: 'dd-29', a: 'dcu/0', b: 'far/0', ...drive } },
    ...rest,
  };
}

function channelOf(send, host, name) {
  const fn = (number, acc = 0) => send(`use ${host}\nfn ${name} DKA:${number} ${acc}`);
  const wait = () => send(`use ${host}\nwait ${name}`);
  const run = (number, acc = 0) => (fn(number, acc), wait());
  const status = (acc) => (run(1, acc), fn(11).acc);
  return {
    fn,
    wait,
    run,
    status,
    errors: () => status(0o6000),
    read: (acc, address = 0o20000) => (fn(14, address), run(2, acc)),
    write: (acc, address = 0o10000) => (fn(14, address), run(3, acc)),
  };
}

/** A console on a DD-29, by default reserved through port a. `far` is port b's channel. */
export function bench({ reserve = true, ...options } = {}) {
  const { send, simulation } = openConsole(twoIops(options));
  const near = channelOf(send, 'iop', 'dcu/0');
  if (reserve) near.run(1, 0o1000);
  return {
    ...near,
    send,
    simulation,
    far: channelOf(send, 'other', 'far/0'),
    poke: (parcels, address = 0o10000) => send(`use iop\npoke ${address} ${parcels.join(' ')}`),
    peek: (count, address = 0o20000) => send(`use iop\npeek ${address} ${count}`).values,
    fault: (fault) => send(`fault ${JSON.stringify({ drive: 'disk', ...fault })}`),
  };
}
