import { describe, expect, it } from 'vitest';
import { scratch, spindle } from '../support/cli.js';
import { oneDrive } from '../support/simulation.js';

/** Less than it would take to expand any of these. The test's own timeout is the cap on time. */
const env = { NODE_OPTIONS: '--max-old-space-size=160' };
const random = (keys = {}, rest = {}) => oneDrive({ pattern: 'random', requests: 1, ...keys }, rest);
const many = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`w${n}`, make(n)]));
const upTo = (count) => Array.from({ length: count }, (_, n) => n + 1).join();

const manyStreams = {
  duration: '1s',
  hosts: { iop: { type: 'cray-iop', count: 100 } },
  controllers: { dcu: { type: 'dcu-5', count: 400, host: 'iop' } },
  drives: { disk: { type: 'dd-49', count: 1600, a: 'dcu' } },
  workloads: many(2000, () => ({ host: 'iop', pattern: 'random' })),
};

const aliasBomb = [
  'a0: &a0 [x]',
  ...Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`),
];

describe('a limit gives status 2 and its name, in little memory', () => {
  it.each([
    ['a scenario of 10 MiB', `${'#'.repeat(10 * 2 ** 20)}\n`, [], '10 MiB'],
    ['100 days', random({}, { duration: '2401h' }), [], '100 days'],
    ['100 days, reached without a duration', random({ requests: 3, think: '2000h' }), [], '100 days'],
    ['100,000 actors', random({}, { drive: { count: 99_999 } }), [], '100,000 actors'],
    ['a count past any limit', random({}, { drive: { count: 1e12 } }), [], '100000'],
    ['1,000,000 streams', manyStreams, [], '1,000,000 streams'],
    ['a depth of 65,536', random({ depth: 65_537 }), [], '65536'],
    ['256 workers', random(), ['--workers', '257'], '256'],
    [
      '256 processes, one for each actor',
      { hosts: { iop: { type: 'cray-iop', count: 257 } } },
      ['--placement', 'actor'],
      '256',
    ],
    ['a rate of zero', random({ rate: 0 }), [], 'rate'],
    ['a size of zero', random({ sectors: 0 }), [], 'sectors'],
    ['a retry delay of zero', random({ retryDelay: '0s' }), [], 'above zero'],
    ['aliases that multiply', aliasBomb.join('\n'), [], 'alias'],
    ['nesting without end', '['.repeat(100_000), [], 'nested too deeply'],
  ])('%s', async (_, scenario, flags, words) => {
    const { status, stderr } = await spindle(['run', 's', ...flags], { cwd: scratch({ s: scenario }), env });
    expect(stderr).toContain(words);
    expect([status, stderr.length < 500]).toEqual([2, true]);
  });

  it('a scenario that never ends', async () => {
    expect(await spindle(['run', '/dev/zero'], { env })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('10 MiB'),
    });
  });

  it('100,000 sweep points', async () => {
    const vary = ['sectors', 'depth', 'start'].flatMap((key) => ['--vary', `workloads.load.${key}=${upTo(1000)}`]);
    const { status, stderr } = await spindle(['sweep', 's', ...vary], { cwd: scratch({ s: random() }), env });
    expect([status, stderr]).toEqual([2, expect.stringContaining('100,000')]);
  });

  it('a console line of 1 MiB', async () => {
    const input = Buffer.concat([Buffer.alloc(200 * 2 ** 20, 'x'), Buffer.from('\ntime\n')]);
    const { status, stdout, stderr } = await spindle(['console', 's'], { cwd: scratch({ s: oneDrive() }), env, input });
    expect([status, stderr, stdout]).toEqual([2, expect.stringContaining('1 MiB'), expect.stringContaining('ok')]);
  });

  it('a million queued requests', async () => {
    const s = oneDrive({ pattern: 'random', rate: 1e6 }, { duration: '1h' });
    const options = { cwd: scratch({ s }), env: { NODE_OPTIONS: '--max-old-space-size=512' } };
    const { status, stderr } = await spindle(['run', 's'], options);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/load is overloaded/)]);
  });
});
