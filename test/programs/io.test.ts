import { describe, expect, it } from 'vitest';
import { loadScenario, simulate } from '../../index.js';
import { deterministic, ENGINES } from '../support/simulation.js';
import { FAMILY_DRIVES, ofFamily } from '../support/families.js';
import { main, PAIR, saved, stepped } from './support.js';

const MS = 1e6;
const TRY = 'const attempt = (promise) => promise.then(() => "ok", (error) => error.code ?? error.name);';

describe('a program', () => {
  it.each([
    ['cray-iop', 'dcu-5', 'dd-49', 4096],
    ['cray-iop', 'dcu-5', 'dd-39', 4096],
    ['cray-iop', 'dcu-4', 'dd-29', 4096],
    ['cray-1', 'cray-819', 'cdc-819', 4096],
    ['multibus', 'xylogics-450', 'fujitsu-2351', 512],
    ['trident-host', 'trident-1150', 't-80', undefined],
    ['decmate-ii', 'rd51d', 'rd51', 512],
  ])('reads back its bytes on %s, %s and %s, beside a pattern', (host, controller, drive, sectorBytes) => {
    const program = main(`
      const { sectors, sectorBytes } = io.drives.disk;
      const data = Uint8Array.from({ length: 2 * sectorBytes + 3 }, (_, at) => 1 + (at % 251));
      const places = [0, 700, sectors - 3];
      const writes = places.map((sector) => io.write('disk', sector, data));
      data.fill(7);
      await Promise.all([...writes, io.write('disk', 800, new Uint8Array([9, 9]))]);
      for (const bytes of await Promise.all(places.map((sector) => io.read('disk', sector, 3))))
        io.note('same', bytes.length === 3 * sectorBytes && bytes.every((b, at) => b === (at < data.length ? 1 + (at % 251) : 0)));
      await io.reserve('disk');
      const short = await io.read('disk', 800);
      await io.release('disk');
      io.note('short', [short instanceof Uint8Array, ...short.subarray(0, 4), short.at(-1)]);
      io.note('size', sectorBytes);`);
    const [compiled, xstate] = ENGINES.map((engine) =>
      stepped(program, {
        engine,
        hosts: { host: { type: host } },
        controllers: { controller: { type: controller, host: 'host' } },
        drives: { disk: { type: drive, a: 'controller' } },
        workloads: { other: { host: 'host', pattern: 'random', start: 1000, span: 999, writes: 0.5, requests: 5 } },
      }),
    );
    expect(compiled.messages).toEqual([]);
    expect(compiled.values).toEqual([true, true, true, [true, 9, 9, 0, 0, 0], sectorBytes ?? expect.any(Number)]);
    const { load, other } = compiled.result.workloads;
    expect([load.reads, load.writes, other.requests]).toEqual([4, 4, 5]);
    expect(load.notes).toEqual({ same: 3, short: 1, size: 1 });
    expect(deterministic(xstate.result)).toEqual(deterministic(compiled.result));
  });

  it('knows its host, its place in the list and its params, and starts at its time', () => {
    const program = main('const { note } = io;', 'note("me", [io.host, io.index, io.boot, io.now, io.params]);');
    const { values } = stepped(program, { ...PAIR, load: { host: ['right', 'left'], at: '3ms', params: { a: [1] } } });
    expect(values).toEqual([
      ['left', 1, 0, 3 * MS, { a: [1] }],
      ['right', 0, 0, 3 * MS, { a: [1] }],
    ]);
  });

  it('wakes sleepers in order, and a run with no duration ends with it', async () => {
    const program = main(
      `await Promise.all(['5ms', 2e6, '2ms', 0, 1.4].map(async (d, n) => { await io.sleep(d); io.note('up', n); }));`,
    );
    const { notes } = stepped(program);
    expect(notes.map(({ t, value }) => `${value} at ${t}`)).toEqual([
      '3 at 0',
      '4 at 1',
      '1 at 2000000',
      '2 at 2000000',
      '0 at 5000000',
    ]);
    expect((await simulate(loadScenario(saved(program)))).virtualNs).toBe(5 * MS);
  });

  it('draws by seed and host, and its notes are in the digest', () => {
    const program = main('io.note("draw", io.random());');
    const [one, again, other] = [1, 1, 2].map((seed) => stepped(program, { ...PAIR, seed }));
    expect([again.values, again.result.digest]).toEqual([one.values, one.result.digest]);
    expect(new Set([...one.values, ...other.values]).size).toBe(4);
    expect([one.result.messages, one.result.digest === other.result.digest]).toEqual([0, false]);
  });

  it('forgets all but the disks in a crash, and runs no finally', () => {
    const program = `let starts = 0;\n${main(`
      globalThis.seen = (globalThis.seen ?? 0) + 1;
      io.params.list.push(1);
      io.note('boot', [io.boot, ++starts, seen, io.params.list.length, (await io.read('disk', 5))[0]]);
      await io.write('disk', 5, Uint8Array.of(io.boot + 1));
      try { await io.sleep('1s'); } finally { io.note('finally', io.boot); }`)}`;
    const faults = ['200ms', '400ms'].map((at) => ({ type: 'host-crash', host: 'iop', at, for: '10ms' }));
    const { values } = stepped(program, { faults, load: { params: { list: [] } } });
    expect(values).toEqual([[0, 1, 1, 1, 0], [1, 1, 1, 1, 1], [2, 1, 1, 1, 2], 2]);
  });

  it('stands still in a pause, while its sleeps go by the true clock', () => {
    const program = main(`for (const d of ['5ms', '20ms', '100ms']) io.sleep(d).then(() => io.note('up'));`);
    const { notes } = stepped(program, { faults: [{ type: 'host-pause', host: 'iop', at: '10ms', for: '40ms' }] });
    expect(notes.map(({ t }) => t / MS)).toEqual([5, 50, 100]);
  });

  it('may use async generators, combinators, text and buffers', () => {
    const program = `async function* sectors(io) { for (const n of [1, 2]) yield await io.read('disk', n); }\n${main(`
      await io.write('disk', 1, new TextEncoder().encode('é'));
      await io.write('disk', 2, Buffer.from('6869', 'hex'));
      for await (const bytes of sectors(io)) io.note('text', new TextDecoder().decode(bytes.subarray(0, 2)));
      io.note('race', await Promise.race([io.sleep('2ms').then(() => 'slow'), io.sleep('1ms').then(() => 'quick')]));
      io.note('any', await Promise.any([Promise.reject(1), io.sleep(1).then(() => 2)]));
      const all = await Promise.allSettled([Promise.reject(1).finally(() => io.note('finally', 0)), 2]);
      io.note('settled', [all instanceof Array, Buffer.alloc(1) instanceof Uint8Array, io.sleep(0) instanceof Promise, ...all.map((each) => each.status)]);`)}`;
    const { values, messages } = stepped(program);
    expect([messages, values]).toEqual([[], ['é', 'hi', 'quick', 2, 0, [true, true, true, 'rejected', 'fulfilled']]]);
  });

  it('runs its callbacks in the order that Node does', async () => {
    const body = `
      const order = [];
      const one = async () => { order.push('a'); await null; order.push('b'); await { then: (go) => go() }; order.push('c'); };
      const two = async () => { try { await Promise.reject(1); } catch { order.push('d'); } return Promise.resolve(); };
      queueMicrotask(() => order.push('e'));
      const chain = Promise.resolve().then(() => order.push('f')).then().then(() => order.push('g')).then(() => order.push('h'));
      await Promise.all([one(), two().then(() => order.push('i')), chain]);
      io.note('order', order.join(''));`;
    let native;
    await new (async () => undefined).constructor('io', body)({ note: (_, value) => (native = value) });
    expect(stepped(main(body)).values).toEqual([native]);
  });
});

describe('a failure', () => {
  it('is busy where the other port has the drive, and the second reserve of a host waits for the first', () => {
    const program = main(`${TRY}
      if (io.index === 1) {
        await io.sleep('5ms');
        return io.note('other', [await attempt(io.read('disk', 1)), await attempt(io.reserve('disk')), await attempt(io.release('disk'))]);
      }
      await Promise.all([1, 2].map(async (n) => {
        await io.reserve('disk');
        io.note('in', n);
        await io.sleep('50ms');
        io.note('out', -n);
        await io.release('disk');
      }));`);
    const { values, messages } = stepped(program, { ...PAIR, load: { onBusy: 'fail' } });
    expect([messages, values]).toEqual([[], [1, ['busy', 'busy', 'ok'], -1, 2, -2]]);
  });

  it('is lost from a theft until the release, though the drive is free again', () => {
    const program = main(`${TRY}
      if (io.index === 1) return io.sleep('5ms').then(() => io.write('disk', 1, Uint8Array.of(2)));
      await io.reserve('disk');
      await io.sleep('500ms');
      for (const act of [() => io.write('disk', 1, Uint8Array.of(1)), () => io.read('disk', 1), () => io.release('disk')])
        io.note('code', await attempt(act()));
      io.note('holds', (await io.read('disk', 1))[0]);`);
    const { values, result } = stepped(program, { ...PAIR, load: { onBusy: 'steal', stealAfter: '50ms' } });
    expect([values, result.total.failed, result.violations]).toEqual([['lost', 'lost', 'ok', 2], 2, []]);
  });

  it('is unreachable through a cut cable', () => {
    const faults = [{ type: 'cable-cut', drive: 'disk', port: 'a' }];
    const program = main(TRY, 'io.note("code", await attempt(io.read("disk", 1)));');
    expect(stepped(program, { faults, load: { giveUpAfter: '1s' } }).values).toEqual(['unreachable']);
  });

  it.each(FAMILY_DRIVES)('is failed for a write to a protected $drive, which can still be read', (family) => {
    const { hosts, controllers, drives } = ofFamily(family, {});
    const faults = [{ type: 'write-protect', drive: 'disk' }];
    const program = main(`${TRY}
      io.note('write', await attempt(io.write('disk0', 100, Uint8Array.of(1))));
      io.note('read', await attempt(io.read('disk0', 100)));`);
    const { values, messages } = stepped(program, { hosts, controllers, drives, faults, load: { host: 'host' } });
    expect([values, messages]).toEqual([['failed', 'ok'], []]);
  });

  it('is unreadable for a torn sector, until it is written again', () => {
    const program = main(`${TRY}
      const write = () => io.write('disk', 20, new Uint8Array(4096).fill(1));
      if (io.boot === 0) return write().then(() => io.note('written'));
      io.note('codes', [await attempt(io.read('disk', 20)), await attempt(write()), await attempt(io.read('disk', 20))]);`);
    // A DD-49's sector passes in about 380 µs.
    const [{ t }] = stepped(program).notes;
    const faults = [{ type: 'power-loss', host: 'iop', at: `${t - 200_000}ns`, for: '1ms' }];
    const { values, messages } = stepped(program, { faults });
    expect([messages, values]).toEqual([[], [['unreadable', 'ok', 'ok']]]);
  });

  it('is a deadlock where two hosts reserve two drives in opposite orders, unless one will let go', () => {
    const drives = { disk: { type: 'dd-49', count: 2, a: 'dcu0', b: 'dcu1' } };
    const kindsWith = (line) => {
      const program = main(
        'await io.reserve(`disk${io.index}`);',
        line,
        'await io.reserve(`disk${1 - io.index}`);',
        'await io.release("disk0"); await io.release("disk1");',
      );
      return Object.keys(stepped(program, { ...PAIR, drives, duration: '1s' }).result.violationCounts);
    };
    expect(kindsWith('')).toEqual(['deadlock']);
    expect(kindsWith('io.sleep("50ms").then(() => io.release(`disk${io.index}`));')).toEqual([]);
  });
});

describe('a checker', () => {
  const program = `${main('for (const n of [1, 2]) { await io.sleep(10 * n - io.index); io.note("n", { n }); }')}
    export function checker({ last }) {
      const seen = [];
      return ({ t, host, type, value }) => void seen.push([t, host, type, value.n].join(' ')) || (seen.length === last ? seen.join() : undefined);
    }`;

  it('sees the notes of separate islands in order of time, and tells those that led up to a violation', async () => {
    const drives = { one: { type: 'dd-49', a: 'dcu0' }, two: { type: 'dd-49', a: 'dcu1' } };
    const { violations } = await simulate(
      loadScenario(saved(program, { ...PAIR, drives, load: { params: { last: 3 } } })),
    );
    expect(violations).toMatchObject([
      {
        kind: 'invariant',
        t: 28,
        actors: ['right'],
        message: '9 right n 1,10 left n 1,28 right n 2',
        notes: [{ t: 9 }, { t: 10 }, { t: 28, value: { n: 2 } }],
      },
    ]);
  });

  it.each([
    ['() => (note) => note.value.missing', /^program-error: p\.ts:4: TypeError: .* \(the checker of load\)$/],
    ['() => 1', /^program-error: p\.ts: checker\(params\) must return a function/],
    ['() => async () => "late"', /^program-error: p\.ts: a checker cannot be async/],
  ])('that is %s is an error, once', (checker, message) => {
    const { messages } = stepped(`${main('io.note("a"); io.note("b");')}export const checker = ${checker};`);
    expect(messages).toEqual([expect.stringMatching(message)]);
  });
});
