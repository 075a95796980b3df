import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../../shared/errors.js';
import { TRACE_FORMATS } from '../../../../shared/workload/trace/formats.js';
import { scanTrace } from '../../../../shared/workload/trace/scan.js';
import { scratchFiles } from '../../text/support.js';
import { FIXTURES, replay } from './support.js';

const save = scratchFiles();
const numRuns = 100 * Number(process.env.SPINDLE_FUZZ ?? 1);

const piece = fc.oneof(
  fc.constantFrom(...'09,;|" \t\n\r.-+e#[RWQ\0é', '', '1e99', '1e-99', '9'.repeat(15), '9'.repeat(400), 'wait', 'NaN'),
  fc.string({ unit: 'binary', maxLength: 3 }),
);
const edits = fc.array(fc.tuple(fc.noBias(fc.nat(9999)), fc.nat(4), piece), { minLength: 1, maxLength: 3 });

/** Whether the file was accepted. If it was, the replay must agree with the scan; if not, the error is an InputError. */
function accepted(path, format) {
  try {
    scanTrace(path, format);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
  const { scan, records } = replay(path, format);
  expect(records.length).toBe(scan.reads + scan.writes);
  expect(records.reduce((sum, record) => sum + record.lengthBytes, 0)).toBe(scan.bytes);
  expect([records[0].atNs, records.at(-1).atNs / 1e6]).toEqual([0, scan.spanMs]);
  for (const { atNs, offsetBytes, lengthBytes } of records) {
    expect([atNs, offsetBytes, lengthBytes - 1].every((value) => Number.isSafeInteger(value) && value >= 0)).toBe(true);
  }
  return true;
}

test.each(FIXTURES)('damaged copies of $file are read soundly or refused', ({ text, format }) => {
  const outcomes = new Set();
  const property = fc.property(edits, fc.constantFrom(undefined, ...TRACE_FORMATS), (edits, otherFormat) => {
    let damaged = text;
    for (const [at, length, insert] of edits) {
      damaged = damaged.slice(0, at % text.length) + insert + damaged.slice((at % text.length) + length);
    }
    const path = save(damaged);
    outcomes.add(accepted(path, format)).add(accepted(path, otherFormat));
  });
  fc.assert(property, { seed: 1, numRuns });
  expect(outcomes).toEqual(new Set([true, false]));
});

test('random bytes are refused', () => {
  const property = fc.property(fc.uint8Array({ maxLength: 200, size: 'max' }), (bytes) => !accepted(save(bytes)));
  fc.assert(property, { seed: 1, numRuns });
});

test('a gzip with a changed byte is refused, or gives the right records', () => {
  const { text, requests } = FIXTURES.find(({ format }) => format === 'blkparse');
  const packed = gzipSync(text);
  const property = fc.property(fc.nat(packed.length - 1), fc.integer({ min: 1, max: 255 }), (at, xor) => {
    const path = save(packed.map((byte, index) => (index === at ? byte ^ xor : byte)));
    if (accepted(path)) expect(replay(path).records).toMatchObject(requests);
  });
  fc.assert(property, { seed: 1, numRuns });
});
