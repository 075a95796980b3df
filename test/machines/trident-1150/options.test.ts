import { describe, expect, it } from 'vitest';
import { parseScenario } from '../../../index.js';
import { openConsole, run } from '../../support/simulation.js';
import { open, RECORD_NS, REVOLUTION_NS, subsystem } from './support.js';

const stream = (keys) => ({ load: { host: 'mini', pattern: 'sequential', ...keys } });

function commandsOf(scenario) {
  const { simulation } = openConsole(scenario);
  const codes = [];
  simulation.messages$.subscribe(({ type, word }) => type === 'command' && codes.push(word >> 8));
  simulation.step('10s');
  return { codes, ...simulation.result() };
}

describe('the data buffer', () => {
  it.each([
    [4096, 0],
    [4096, 1],
    [1024, 0],
    [512, 1],
  ])('of %d bytes loses a revolution each time that it is emptied or filled (writes %d)', async (buffer, writes) => {
    const workloads = stream({ sectors: 32, span: 32, writes, requests: 21 });
    const { total, violations } = await run(subsystem({ formatter: { buffer }, workloads }));
    // The track itself, and a revolution for each of its commands.
    expect(total.latencyMs.p50 / (((1 + (32 * 512) / buffer) * REVOLUTION_NS) / 1e6)).toBeCloseTo(1, 1);
    expect([total.retries, violations]).toEqual([0, []]);
  });

  it('adds its emptying, at 1.4 million words a second, to a read', async () => {
    const workloads = stream({ start: 8, sectors: 8, requests: 1 });
    const msOf = async (buffer) => (await run(subsystem({ formatter: { buffer }, workloads }))).total.latencyMs.max;
    expect((await msOf(4096)) - (await msOf(0))).toBeCloseTo(2048 / 1.4e3, 1);
  });

  it('is loaded in time for a write that waits by RPS', async () => {
    const workloads = {
      load: { host: 'mini', drives: 'disk0', pattern: 'random', sectors: 8, writes: 1, requests: 200 },
      idle: { host: 'mini', drives: 'disk1', pattern: 'random', requests: 1 },
    };
    const { resources } = await run(subsystem({ drives: 2, formatter: { buffer: 4096 }, workloads }));
    const { utilisation } = resources['fmt.path'];
    // Loading and writing, in a request of about a 30 ms seek and half a revolution more. A miss would add 16.7 ms.
    const busyMs = 2048 / 1.4e3 + (8 * RECORD_NS) / 1e6;
    expect(utilisation / (busyMs / (30 + 8.3 + busyMs))).toBeCloseTo(1, 0);
  });

  it.each([
    ['a short flaw', { type: 'flaw', xor: [0xff] }, { requests: 2, corrected: 1, retries: 0 }],
    ['a flaw in the check bits', { type: 'flaw', offset: 513, xor: [1] }, { requests: 2, corrected: 1, retries: 0 }],
    ['a long flaw that passes', { type: 'flaw', xor: [0xff, 0x13, 0xff], reads: 2 }, { requests: 2, retries: 2 }],
    ['a bad ID', { type: 'bad-id' }, { requests: 1, failed: 1, retries: 8 }],
  ])('keeps the records before %s', async (_, fault, expected) => {
    for (const autoCorrect of [false, true]) {
      const once = { host: 'mini', pattern: 'sequential', start: 27, sectors: 20, requests: 1 };
      const { total, violations } = await run(
        subsystem({
          formatter: { buffer: 4096, autoCorrect },
          workloads: { write: { ...once, writes: 1 }, read: { ...once, at: '1s' } },
          faults: [{ drive: 'disk0', sector: 33, at: '900ms', ...fault }],
        }),
      );
      expect([total, violations]).toMatchObject([expected, []]);
    }
  });
});

describe('automatic correction', () => {
  it('spares the host Request ECC', () => {
    const faults = [{ type: 'flaw', drive: 'disk0', sector: 5, xor: [0xff] }];
    const [manual, automatic] = [false, true].map((autoCorrect) =>
      commandsOf(
        subsystem({ formatter: { buffer: 512, autoCorrect }, workloads: stream({ start: 5, requests: 1 }), faults }),
      ),
    );
    expect([manual.codes, automatic.total.corrected, automatic.violations]).toEqual([
      [...automatic.codes, 0xc6],
      1,
      [],
    ]);
    // 10 µs of firmware, two words, and the bus both ways.
    expect((manual.total.latencyMs.max - automatic.total.latencyMs.max) * 1e3).toBeCloseTo(10 + 2 / 1.4 + 0.4, 0);
  });
});

describe("a drive's phase", () => {
  it('moves its RPS count and its records alike', () => {
    const fmt = open({ drive: { phase: 0.25 } });
    fmt.cmd(0x8000);
    expect(fmt.status(0x1000) & 0x7f).toBe(32);
    fmt.cmd(0x8480 | 64);
    expect(fmt.wait().t / REVOLUTION_NS).toBeCloseTo(0.25, 2);
    expect(fmt.cmd(0xc41f).t / REVOLUTION_NS).toBeCloseTo(0.75, 1);
  });
});

describe('interruptCost', () => {
  it('is paid for each attention and each transfer', async () => {
    const workloads = stream({ pattern: 'random', sectors: 1, requests: 50, span: 160 });
    const { resources, virtualNs } = await run(subsystem({ host: { interruptCost: '1ms' }, workloads }));
    // One seek, to the only cylinder.
    expect((resources['mini.cpu'].utilisation * virtualNs) / 1e6).toBeCloseTo(1 + 50, 1);
  });
});

describe('keys that cannot affect the workloads', () => {
  it.each([
    [{ formatter: { buffer: 512, autoCorrect: true }, drive: { recordBytes: 1024 } }, ['buffer', 'autoCorrect']],
    [{ formatter: { rps: true }, drive: { rpsSectors: 32 } }, ['rps', 'rpsSectors']],
    [{ drives: 2, formatter: { rps: false }, drive: { rpsSectors: 32 } }, ['rpsSectors']],
    [{ drives: 2, formatter: { rps: true, buffer: 512 }, drive: { rpsSectors: 32 } }, []],
  ])('draw warnings: %j', (options, keys) => {
    const { warnings } = parseScenario(subsystem({ ...options, workloads: stream({ requests: 1 }) }));
    expect(warnings).toEqual(keys.map((key) => expect.stringMatching(new RegExp(`\\.${key}\\b.*no effect`))));
    expect(parseScenario(subsystem(options)).warnings).toEqual([]);
  });
});
