import { describe, expect, it } from 'vitest';
import { describeMessage } from '../../../index.js';
import { signalsOf } from '../../../machines/catalogue.js';
import { example, openConsole } from '../../support/simulation.js';

describe("a Cray IOP's console", () => {
  it.each([
    ['fn dcu/4 DIA:0', 'CHANNEL'],
    ['fn dcu/0 DIA:8', 'FUNCTION'],
    ['fn dcu/0 DKA:1', 'FUNCTION'],
    ['fn dcu/0 DIA:14 0o200000', 'ACC'],
    ['wait dcu/0 5', 'duration'],
    ['peek 65536', 'ADDRESS'],
  ])('refuses %s, taking no time', (line, cause) => {
    const { simulation } = openConsole(example('dd-49.yaml'));
    expect(simulation.command(line)).toEqual({ ok: false, error: expect.stringContaining(cause) });
    expect(simulation.now).toBe(0);
  });

  it('waits no time for a Done that is set, and 10 s for one that never is', () => {
    const { send } = openConsole(example('dd-49.yaml'));
    expect(send('wait dcu/0')).toMatchObject({ t: 10e9, timedOut: true });
    const { t } = send('fn dcu/0 DIA:17\nwait dcu/0');
    expect(send('wait dcu/0')).toMatchObject({ t, done: true, timedOut: false });
  });
});

describe("a Cray IOP's messages", () => {
  function readIdTrace() {
    const { send, simulation } = openConsole(example('dd-49.yaml'));
    send('fn dcu/0 DIA:1 0o012524\nwait dcu/0');
    const lines = [];
    simulation.messages$.subscribe((line) => lines.push(line));
    send('fn dcu/0 DIA:2 0o011005\nwait dcu/0');
    return lines;
  }

  it("are described in the manual's words and base", () => {
    expect(readIdTrace().map(describeMessage)).toEqual([
      'DIA:2 011005 request read ID, sector 5, next head 2',
      'Busy',
      'read ID, sector 5, next head 2, bus-out 011005',
      '16 parcels read, status 001 (ready), bus-in 011005',
      'store 16 parcels at 000000',
      'Done',
    ]);
  });

  it('show Busy and Done as signals', () => {
    const busy = { busy: true, done: false };
    expect(readIdTrace().map(signalsOf).filter(Boolean)).toEqual([busy, busy, { busy: false, done: true }]);
  });

  it('are still described when a file has spoilt their fields', () => {
    for (const { t, from, to, subject, type } of readIdTrace()) {
      const line = { t, from, to, subject, type, request: null, list: [null, 7], values: 'x', busOut: {}, lines: [] };
      expect(describeMessage(line)).toBeTypeOf('string');
    }
  });
});
