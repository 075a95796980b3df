import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { attach, createSimulation, InputError, parseScenario } from '../../../index.js';
import { packagePath } from '../../../shared/package.js';
import { scratch } from '../../support/cli.js';
import { openEmulator } from '../../support/emulator.js';
import { ENGINES, example, oneDrive, openConsole } from '../../support/simulation.js';

/** Each example script, without its `expect` lines, and the scenario that it names. */
const SCRIPTS = readdirSync(packagePath('examples'))
  .filter((name) => name.endsWith('.console'))
  .map((name) => {
    const text = readFileSync(packagePath('examples', name), 'utf8');
    const lines = text.split('\n').map((line) => line.split('#')[0].trim());
    const scenario = example(basename(/spindle console (\S+)/.exec(text)[1]), { set: ['workloads=null'] });
    return [name, scenario, lines.filter((line) => line && !line.startsWith('expect'))];
  });

const multibus = (host = {}, controller = {}) => ({
  hosts: { bus: { type: 'multibus', ...host } },
  controllers: { xy: { type: 'xylogics-450', host: 'bus', ...controller } },
  drives: { disk: { type: 'cdc-9762', a: 'xy/0' } },
});
const SELECT = 'fn dcu/0 DIA:1 0o012524\nwait dcu/0';
const bare = ({ next: _next, events: _events, ...reply }) => reply;

/** Runs for `spanNs`, to just short of each `next` and then to it, and says how much the caller heard. */
function holdsPromises(disks, memories, spanNs) {
  const endNs = disks.now + spanNs;
  let heard = 0;
  for (let turn = 0; turn < 60 && disks.now < endNs; turn++) {
    const promised = disks.next ?? Infinity;
    memories.accesses = [];
    const early = promised > disks.now ? disks.until(Math.min(promised - 1, endNs)).events : [];
    if (promised < disks.now || early.length + memories.accesses.length > 0)
      throw new Error(`${promised} was not kept`);
    heard += disks.until(Math.min(promised, endNs)).events.length + memories.accesses.length;
  }
  return heard;
}

describe.each(SCRIPTS)('%s through attach', (_, scenario, lines) => {
  it.each(ENGINES)("gets the console's replies, at its times and with its digest, on %s", (engine) => {
    const [console, { disks, command }] = [createSimulation(scenario), openEmulator(scenario, { engine })];
    for (const line of lines) expect(bare(command(line)), line).toEqual(console.command(line));
    expect(disks.result().digest).toBe(console.result().digest);
  });

  it('never gives an event or a memory access before `next`, wherever the caller stops or a fault strikes', () => {
    const [drive, host] = [scenario.drives[0].name, scenario.hosts[0].name];
    const faults = [
      `{ type: power-loss, drive: ${drive}, at: 1ms, for: 5ms }`,
      `{ type: power-loss, host: ${host}, at: 30us, for: 1ms }`,
      `{ type: cable-cut, drive: ${drive}, port: a, for: 3ms }`,
    ];
    const pause = fc.record({
      before: fc.nat(lines.length - 1),
      spanNs: fc.constantFrom(1, 100, 1e4, 1e6, 4e7, 3e9),
      fault: fc.option(fc.constantFrom(...faults), { freq: 2 }),
    });
    let heard = 0;
    const property = fc.property(fc.array(pause, { minLength: 1, maxLength: 6 }), (pauses) => {
      const { disks, memories, command } = openEmulator(scenario);
      for (const [index, line] of lines.entries()) {
        // Stopping where the script would wait leaves its operation under way.
        const started = /^(input|output) (\S+) (.*)/.exec(line);
        if (started) command(`start ${started[2]} ${started[1]} ${started[3]}`);
        const isWaiting = started || line.startsWith('wait');
        for (const { spanNs, fault } of pauses.filter(({ before }) => isWaiting || before === index)) {
          if (fault && pauses.some(({ before }) => before === index)) command(`fault ${fault}`);
          heard += holdsPromises(disks, memories, spanNs);
        }
        if (!started) command(line.replace(/^(wait \S+).*/, '$1 100ms'));
      }
    });
    fc.assert(property, { seed: 450, numRuns: 6 });
    expect(heard).toBeGreaterThan(0);
  });
});

it('the scripts cover every kind of host', () => {
  const types = new Set(SCRIPTS.flatMap(([, { hosts }]) => hosts.map(({ type }) => type)));
  expect([...types].sort()).toEqual(['cray-1', 'cray-iop', 'decmate-ii', 'multibus', 'station', 'trident-host']);
});

describe('time', () => {
  it('`@` moves to a later time only, and not for a line that cannot be read', () => {
    const { command } = openEmulator(oneDrive());
    expect(command('@1000 fn dcu/0 DIA:0').t).toBe(1075);
    expect(command('@5 time').t).toBe(1075);
    expect(command('@2000').t).toBe(2000);
    for (const line of ['@9000 fn dcu/0 DIA:99', '@-1 time', '@ time', '@1,2 time', '@1e3 time', 'until', 'until 1 2'])
      expect(command(line)).toEqual({ ok: false, error: expect.any(String), next: null, events: [] });
    expect(command('until 7')).toEqual({ ok: true, t: 2000, next: null, events: [] });
  });

  it('`until` stops at the instant at which `wait` would, and includes its own time', () => {
    const start = 'fn dcu/0 DIA:7\nfn dcu/0 DIA:1 0o012524';
    const doneNs = openConsole(oneDrive()).send(`${start}\nwait dcu/0`).t;
    const done = { t: doneNs, controller: 'dcu', slot: 0, busy: false, done: true, interrupt: true };
    for (const limitNs of [doneNs, 1e9]) {
      const { send } = openEmulator(oneDrive());
      expect(send(start).events).toEqual([{ ...done, t: 150, busy: true, done: false, interrupt: false }]);
      expect(send(`until ${doneNs - 1}`)).toEqual({ ok: true, t: doneNs - 1, next: doneNs, events: [] });
      expect(send(`until ${limitNs}\nexpect events.0.interrupt true`)).toEqual({
        ok: true,
        t: doneNs,
        next: null,
        events: [],
      });
    }
  });

  it('an interrupt handler runs at the time of its interrupt, and may give commands', () => {
    const seen = [];
    const onEvent = ({ t, interrupt }) => {
      seen.push(interrupt);
      if (interrupt) expect(disks.command('fn dcu/0 DIA:0').t).toBe(t + 75);
    };
    const { disks, send } = openEmulator(oneDrive(), { onEvent });
    send('fn dcu/0 DIA:7\nfn dcu/0 DIA:1 0o012524');
    disks.step('1s');
    expect([seen, disks.now]).toEqual([[false, true, false], 1e9 + 150]);
  });

  it("an 819's channel can be started without waiting, and names its host where a station shares it", () => {
    const script = 'send dc 0x7000';
    const expected = openConsole(example('cray-819.yaml')).send(`${script}\ninput dc 8`);
    const { send, memories } = openEmulator(example('cray-819.yaml'));
    const { t } = send(script);
    expect(send('start dc input 8').t).toBe(t);
    const event = { t: expected.t, host: 'cray', controller: 'dc', interrupt: true, parcels: 4 };
    expect(send('until 1000000').events).toMatchObject([event]);
    expect(memories.accesses).toEqual([{ t: expected.t, host: 'cray', address: 8, count: 4 }]);
  });
});

describe('memory', () => {
  /** Writes sector 0 of a 9762 from `from`, then reads it to `to`, in Byte mode with 24-bit addresses. */
  function copy({ send }, from, to, swap = 0) {
    for (const [command, address] of [
      [1, from],
      [2, to],
    ]) {
      const iopb = [
        0xc0 | command,
        0,
        0,
        0,
        0x87,
        0x40,
        0,
        0,
        0,
        0,
        1,
        0,
        address & 0xff,
        (address >> 8) & 0xff,
        address >> 16,
        0,
      ];
      const poke = `poke 0x4000 ${iopb.map((_, at) => iopb[at ^ swap]).join(' ')}`;
      send(`${poke}\noutb ${0xee43 ^ swap} 0x40\noutb ${0xee44 ^ swap} 0xC0\nwait xy`);
    }
    return send(`peek ${0x4003 ^ swap}`);
  }
  const RAMP = Array.from({ length: 514 }, (_, at) => 1 + (at % 251));

  it.each([
    ['intel', 0x1001, 0x2000],
    ['sun', 0x1000, 0x2000],
    ['sun', 0x1001, 0x2001],
    ['sun', 0x1000, 0xffff01],
  ])('with byteOrder %s, a sector goes from %i to %i, and nothing beside it changes', (byteOrder, from, to) => {
    const [emulator, swap] = [openEmulator(multibus({ byteOrder }, { addressing: 24 })), Number(byteOrder === 'sun')];
    emulator.send(`poke 0x1000 ${RAMP.join(' ')}`);
    expect(copy(emulator, from, to, swap).values).toEqual([0]);
    const { bytes } = emulator.memories.hosts.get('bus');
    const at = (address) => bytes[(address % 2 ** 24) ^ swap];
    const expected = [0, ...Array.from({ length: 512 }, (_, i) => at(from + i)), 0];
    expect(expected.map((_, i) => at(to - 1 + i))).toEqual(expected);
    expect(emulator.memories.accesses.length).toBeLessThan(16);
  });

  it('an access that would wrap is cut in two', () => {
    const { send, memories } = openEmulator(oneDrive());
    send(`${SELECT}\nfn dcu/0 DIA:14 0o177774\nfn dcu/0 DIA:2 0\nwait dcu/0`);
    expect(memories.accesses).toMatchObject([
      { address: 65_532, count: 4 },
      { address: 0, count: 2044 },
    ]);
  });

  it('`nack` on a Multibus is code 0E, as soon as memory that is not fitted would give it', () => {
    const emulator = openEmulator(multibus({}, { addressing: 24 }));
    emulator.memories.refuses = ({ address }) => address >= 0x8000;
    const unfitted = openConsole(multibus({ memory: 0x8000 }, { addressing: 24 }));
    const reply = copy(emulator, 0x9000, 0x9000);
    expect(reply.values).toEqual([0x0e]);
    expect(bare(reply)).toEqual(copy(unfitted, 0x9000, 0x9000));
  });

  it('`nack` on a bus without such an error gives a warning', () => {
    const [{ disks, send, memories }, warnings] = [openEmulator(oneDrive()), []];
    memories.refuses = () => true;
    disks.warnings$.subscribe((message) => warnings.push(message));
    expect(send(`${SELECT}\nfn dcu/0 DIA:2 0\nwait dcu/0`)).toMatchObject({ done: true, busy: false });
    expect(warnings).toEqual([expect.stringContaining('nothing answered at parcel 0 of iop')]);
  });

  it.each([
    ['throws', () => JSON.parse('{'), SyntaxError],
    ['gives too little', () => new Uint8Array(3), InputError],
    ['gives nothing', () => undefined, InputError],
  ])('a callback that %s ends the session, and writes nothing in its stead', async (_, readMemory, kind) => {
    const saveImage = join(scratch(), 'disk.img');
    const drive = { cylinders: 2, heads: 2, sectorsPerTrack: 4, saveImage };
    let isBroken = false;
    const { disks, send } = openEmulator(oneDrive(undefined, { drive }), {
      readMemory: () => (isBroken ? readMemory() : new Uint8Array(4096).fill(7)),
    });
    send(`${SELECT}\nfn dcu/0 DIA:3 0\nwait dcu/0`);
    isBroken = true;
    expect(() => disks.command('fn dcu/0 DIA:3 0') && disks.command('wait dcu/0')).toThrow(kind);
    expect(() => disks.step('1s')).toThrow(kind);
    await disks.end();
    expect(readFileSync(saveImage).subarray(0, 4097)).toEqual(Buffer.alloc(4097, 7).fill(0, 4096));
  });

  it('a callback may look, but not move time', () => {
    const replies = [];
    const writeMemory = () => {
      replies.push(disks.command('flags dcu/0').busy, disks.command('step 1us').ok);
      expect(() => disks.step('1us')).toThrow('inside a subscriber or a memory callback');
    };
    const { disks, send } = openEmulator(oneDrive(), { writeMemory });
    send(`${SELECT}\nfn dcu/0 DIA:2 0\nwait dcu/0`);
    expect(replies).toEqual([true, false]);
  });
});

describe('beside a simulated host', () => {
  const scenario = example('dual-port.yaml', { set: ['workloads.batch=null'] });

  it('only the named hosts are the caller’s, and none may have a workload', () => {
    const { disks } = openEmulator(scenario, { hosts: ['iop0'] });
    expect(disks.command('peek 0').error).toContain("the caller's own");
    expect(disks.command('use iop1') && disks.command('peek 0').values).toEqual([0]);
    expect(() => openEmulator(scenario)).toThrow('the workload query runs on iop1');
    expect(() => openEmulator(scenario, { hosts: ['iop'] })).toThrow('has no host "iop"');
    expect(() => attach(parseScenario(oneDrive()), {})).toThrow('readMemory and writeMemory');
  });

  it('`next` holds while both ports contend, and is null where the other host cannot reach the caller', () => {
    const { disks, memories, send } = openEmulator(scenario, { hosts: ['iop0'] });
    let heard = 0;
    for (let turn = 0; turn < 40; turn++) {
      send(`fn dcu0/0 ${['DIA:1 0o012524', 'DIA:2 0', 'DIA:3 1', 'DIA:1 0o172524'][turn % 4]}`);
      heard += holdsPromises(disks, memories, 30e6);
    }
    expect([heard > 40, disks.result().workloads.query.busyRejections > 0]).toEqual([true, true]);
    const apart = example('dual-port.yaml', {
      set: ['workloads.batch=null', 'drives.disk={ type: dd-49, a: dcu1/0 }'],
    });
    expect(openEmulator(apart, { hosts: ['iop0'] }).send('step 1ms').next).toBe(null);
  });

  it('the caller keeps the other port waiting, and the files tell of it', async () => {
    const folder = scratch();
    const [trace, requests, report] = ['t.jsonl', 'r.csv', 'r.html'].map((name) => join(folder, name));
    const { disks, send } = openEmulator(scenario, { hosts: ['iop0'], trace, requests, report });
    send('step 3s');
    while (send('fn dcu0/0 DIA:1 0o012524\nwait dcu0/0').busy) send('step 1ms');
    const { id } = send('fault { type: not-ready, drive: disk, for: 1h }');
    const { t: mendedNs } = send(`step 1ms\nmend ${id}`);
    send('fault { type: not-ready, drive: disk, at: 1h }\nstep 400ms\nfn dcu0/0 DIA:1 0o172524\nstep 1s');
    expect(readdirSync(folder).filter((name) => !name.startsWith('.'))).toEqual([]);
    const { workloads, messages, violations } = await disks.end();
    expect([workloads.query.busyRejections > 0, workloads.query.latencyMs.max > 200, violations]).toEqual([
      true,
      true,
      [],
    ]);

    const lines = readFileSync(trace, 'utf8').trim().split('\n').map(JSON.parse);
    expect(lines).toHaveLength(messages);
    const faults = lines.flatMap(({ events = [] }) => events).filter(({ fault }) => fault);
    expect(faults).toMatchObject([
      { type: 'fault-began', t: mendedNs - 1e6 },
      { type: 'fault-ended', t: mendedNs },
    ]);
    expect(readFileSync(requests, 'utf8').trim().split('\n')).toHaveLength(
      1 + workloads.query.requests + workloads.query.failed,
    );
    expect(readFileSync(report, 'utf8')).toContain('turned away: port a holds the drive');
  });
});
