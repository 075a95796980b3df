import { openConsole } from '../../support/simulation.js';

export const SECTOR_NS = 60e9 / 3600 / 18;
export const CELL_NS = SECTOR_NS / 8960;

export function oneCray({ drive = {}, host = {}, ...rest } = {}) {
  return {
    hosts: { cray: { type: 'cray-1', ...host } },
    controllers: { dc: { type: 'cray-819', host: 'cray' } },
    drives: { disk: { type: 'cdc-819', a: 'dc', ...drive } },
    ...rest,
  };
}

export function withStation(options = {}) {
  const scenario = oneCray(options);
  return {
    ...scenario,
    hosts: { ...scenario.hosts, mini: { type: 'station' } },
    controllers: { dc: { type: 'cray-819', host: 'cray', station: 'mini' } },
  };
}

/** `cray` and `mini` on port a's controller, and `other` on port b's. */
export function threeHosts({ drive = {}, far = {}, ...rest } = {}) {
  const { hosts, controllers, ...scenario } = withStation({ drive: { b: 'far/2', ...drive }, ...rest });
  return {
    ...scenario,
    hosts: { ...hosts, other: { type: 'cray-1' } },
    controllers: { ...controllers, far: { type: 'cray-819', host: 'other', ...far } },
  };
}

function computerOf(run, host, controller, unit) {
  const command = (line) => run(`use ${host}\n${line}`);
  const send = (word) => command(`send ${controller} ${word | (unit << 9)}`);
  const input = (timeout = '10s') => command(`input ${controller} 8192 ${timeout}`);
  const ask = (word) => (send(word), input().value);
  return {
    send,
    input,
    ask,
    flags: () => ask(0x7000),
    output: (parcels = [0], timeout = '10s') =>
      command(`poke 4096 ${parcels.join(' ')}\noutput ${controller} 4096 ${timeout}`),
    peek: (count) => command(`peek 8192 ${count}`).values,
  };
}

/** A console on `threeHosts`, with the drive by default reserved through port a. */
export function bench({ reserve = true, ...options } = {}) {
  const { send: run, simulation } = openConsole(threeHosts(options));
  const cray = computerOf(run, 'cray', 'dc', 0);
  if (reserve) cray.send(0x2000);
  return {
    ...cray,
    run,
    simulation,
    mini: computerOf(run, 'mini', 'dc', 0),
    other: computerOf(run, 'other', 'far', 2),
    fault: (fault) => run(`fault ${JSON.stringify(fault.controller ? fault : { drive: 'disk', ...fault })}`),
  };
}

export const read = (head, sector) => (head << 5) | sector;
export const write = (head, sector) => 0x1000 | read(head, sector);
