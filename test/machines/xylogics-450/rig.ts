import { openConsole } from '../../support/simulation.js';

/** A console on one 450, with the manual's numbers written out here and not taken from the model. */

export const [GBSY, ERR, DERR, IPND, ADRM, AREQ, AACK, DRDY] = [0x80, 0x40, 0x20, 0x10, 0x08, 0x04, 0x02, 0x01];
export const [AUD, RELO, CHEN, IEN] = [0x80, 0x40, 0x20, 0x10];
export const [IEI, IERR, HDP, ASR, EEF] = [0x40, 0x20, 0x10, 0x08, 0x04];
export const [NOP, WRITE, READ, WRITE_HEADERS, READ_HEADERS, SEEK, DRIVE_RESET, FORMAT] = [0, 1, 2, 3, 4, 5, 6, 7];
export const [READ_HDE, STATUS, WRITE_HDE, SET_SIZE, SELF_TEST, DMA_TEST, LOAD, DUMP] = [8, 9, 10, 11, 12, 13, 14, 15];

export const REVOLUTION_MS = 60_000 / 3600;
export const SLOT_MS = REVOLUTION_MS / 33;
export const [IOPB, BUFFER] = [0x1000, 0x2000];

export function system({ host = {}, controller = {}, drive = {}, drives = undefined, ...rest } = {}) {
  return {
    hosts: { bus: { type: 'multibus', ...host } },
    controllers: { xy: { type: 'xylogics-450', host: 'bus', ...controller } },
    drives: drives ?? { disk: { type: 'cdc-9762', a: 'xy/0', ...drive } },
    ...rest,
  };
}

export function sharedDrive(rest = {}, drive = {}) {
  return {
    hosts: { bus: { type: 'multibus' }, other: { type: 'multibus' } },
    controllers: { xy: { type: 'xylogics-450', host: 'bus' }, xy2: { type: 'xylogics-450', host: 'other' } },
    drives: { disk: { type: 'cdc-9762', a: 'xy/0', b: 'xy2/0', ...drive } },
    ...rest,
  };
}

const word = (value) => [value & 0xff, (value >> 8) & 0xff];

/** Figure 2-2. By default: AUD, the widest throttle, and one sector of a 9762. */
export function iopbBytes(command, fields = {}) {
  const { comm = AUD, mode = 0, throttle = 7, type = 1, unit = 0, cylinder = 0, head = 0, sector = 0 } = fields;
  const { count = 1, data = BUFFER, relocation = 0, offset = 0, subfunction = 0, next = undefined, stat1 = 0 } = fields;
  return [
    ...[comm | command | (next === undefined ? 0 : CHEN), mode, stat1, 0, throttle, (type << 6) | unit, head, sector],
    ...[...word(cylinder), ...word(count), ...word(data), ...word(relocation)],
    ...[offset, subfunction, ...word(next ?? 0), 0, 0, 0, 0],
  ];
}

export function iopbFields(bytes) {
  const at = (i) => bytes[i] | (bytes[i + 1] << 8);
  const [, , stat1, code, , , head, sector] = bytes;
  const [cylinder, count, data, relocation, eccPattern, eccAddress] = [8, 10, 12, 14, 0x14, 0x16].map(at);
  return { bytes, stat1, code, head, sector, cylinder, count, data, relocation, eccPattern, eccAddress };
}

/** Bytes that differ from sector to sector. */
export function pattern(length, seed = 1) {
  return Array.from({ length }, (_, i) => (i * 7 + (i >> 9) * 31 + seed * 13) & 0xff);
}

export function rig(scenario = system(), options = {}) {
  const { simulation, send } = openConsole(scenario, options);
  const xy = {
    simulation,
    send,
    name: 'xy',
    use(host, name) {
      send(`use ${host}`);
      xy.name = name;
    },
    nowMs: () => simulation.now / 1e6,
    peek: (address, count) => send(`peek ${address} ${count}`).values,
    poke: (address, values) => send(`poke ${address} ${values.join(' ')}`),
    out: (register, value) => send(`outb ${0xee40 + register} ${value}`),
    in: (register) => send(`inb ${0xee40 + register}`).value,
    csr: () => xy.in(4),
    fault: (fault) => send(`fault ${JSON.stringify({ drive: 'disk', ...fault })}`),
    put: (address, command, fields) => xy.poke(address, iopbBytes(command, fields)),
    wait: (timeout = '10s') => send(`wait ${xy.name} ${timeout}`),
    point(address, relocation = 0) {
      [...word(relocation), ...word(address)].forEach((value, register) => xy.out(register, value));
    },
    go(address = IOPB, csr = GBSY | ERR | IPND) {
      xy.point(address);
      xy.out(4, csr);
    },
    look: (address = IOPB) => iopbFields(xy.peek(address, 24)),
    /** Runs one IOPB, and gives it as it then stands, with the time from GO. */
    run(command, fields = {}) {
      xy.put(IOPB, command, fields);
      xy.go();
      const startMs = xy.nowMs();
      if (xy.wait().timedOut) throw new Error('the 450 stayed busy');
      return { ...xy.look(), ms: xy.nowMs() - startMs };
    },
    /** Each slot's four header bytes, from index. */
    headers(fields = {}, slots = 33) {
      const { code } = xy.run(READ_HEADERS, { mode: EEF, ...fields });
      if (code !== 0) throw new Error(`Read Track Headers gave ${code}`);
      const bytes = xy.peek(BUFFER, 4 * slots);
      return Array.from({ length: slots }, (_, slot) => bytes.slice(4 * slot, 4 * slot + 4));
    },
    /** Gathers the facts of one type from now on. */
    facts(type) {
      const seen = [];
      simulation.observations$.subscribe(({ t, fact }) => fact.type === type && seen.push({ t, ...fact }));
      return () => (simulation.step(1), seen);
    },
  };
  return xy;
}

/** Sector numbers from index, with DD and EE for the marks. */
export function order(headers) {
  return headers.map(([, high, , last]) => ({ 0xdd: 'DD', 0xee: 'EE' })[high] ?? (high & 0xc0) | (last & 0x3f));
}

export const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
