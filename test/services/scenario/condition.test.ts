import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError, parseScenario } from '../../../index.js';
import { conditionText, parseCondition } from '../../../services/scenario/condition.js';
import { oneDrive, run } from '../../support/simulation.js';

describe('a condition', () => {
  it.each([
    ['total.latencyMs.p99 < 200', 'total.latencyMs.p99', '<', 200],
    [' resources.dcu-0.dma.utilisation>=.5 ', 'resources.dcu-0.dma.utilisation', '>=', 0.5],
    ['violations == -1e3', 'violations', '==', -1000],
  ])('%j is read', (text, path, operator, value) => expect(parseCondition(text)).toEqual({ path, operator, value }));

  it.each([
    ['total.requests', 'a comparison'],
    ['total.requests = 1', 'compare with one of'],
    ['total.requests != 1', 'compare with one of'],
    ['total.latencyMs.p99 < 200ms', 'one plain number'],
    ['1 < total.requests < 2', 'one plain number'],
    ['total.requests < 1e999', 'one plain number'],
    ['process.exit(1) < 1', "a metric's path"],
    ['wallMs < 100', 'differs from run to run'],
  ])('%j is refused', (text, cause) => expect(() => parseCondition(text)).toThrow(cause));

  it('is either refused as bad input, or read as it would be written, whatever the text', () => {
    const part = fc.oneof(
      fc.constantFrom(...'a.b|<|>|=|<=| |1|.|e|-|0x|\n|__proto__'.split('|')),
      fc.string({ unit: 'binary', maxLength: 3 }),
    );
    const nearly = fc.tuple(
      fc.constantFrom('a', 'a.b', 'a '),
      fc.constantFrom('<', '>=', '=='),
      fc.double().map(String),
      fc.constantFrom('', '', ' ', 'e'),
    );
    let accepted = 0;
    const property = fc.property(fc.oneof(fc.array(part, { maxLength: 8 }), nearly), (parts) => {
      let condition;
      try {
        condition = parseCondition(parts.join(''));
      } catch (error) {
        return void expect(error).toBeInstanceOf(InputError);
      }
      accepted++;
      expect(parseCondition(conditionText(condition))).toEqual(condition);
    });
    fc.assert(property, { seed: 19, numRuns: 3000 });
    expect(accepted).toBeGreaterThan(500);
  });
});

describe('expect', () => {
  const expecting = (conditions, workload = {}) =>
    oneDrive({ pattern: 'random', requests: 10, ...workload }, { expect: conditions });

  it('is quiet on what holds, counts that never rose included', async () => {
    const conditions = ['total.bytes == 40960', 'total.requests >= 10', 'resources.dcu.dma.utilisation < 1'];
    const absent = ['violations == 0', 'violationCounts.livelock == 0', 'total.busyRejectionsByDrive.disk == 0'];
    expect((await run(expecting([...conditions, ...absent]))).violations).toEqual([]);
  });

  it('makes a violation of each that is false or has no value', async () => {
    const conditions = ['total.requests > 10', 'total.latency.p99 < 1', 'constructor.length > 0'];
    const { violations, violationCounts, virtualNs } = await run(expecting(conditions));
    expect(violationCounts).toEqual({ expectation: 3 });
    expect(violations.map(({ t, message }) => [t, message])).toEqual([
      [virtualNs, expect.stringContaining('constructor.length > 0 has no value')],
      [virtualNs, expect.stringContaining('did you mean latencyMs?')],
      [virtualNs, 'total.requests > 10 is false: it was 10'],
    ]);
    const empty = await run({ ...expecting(['total.latencyMs.p99 < 200']), duration: '1ms' });
    expect(empty.violations[0].message).toContain('has no value: no request ended well');
  });

  it('refuses a malformed one with its line', () => {
    const text = 'hosts: { iop: { type: cray-iop } }\nexpect:\n  - seed > 0\n  - seed is 1';
    expect(() => parseScenario(text)).toThrow('scenario:4: expect.1: "seed is 1" is not a condition');
  });
});
