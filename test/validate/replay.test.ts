import { expect, test } from 'vitest';
import { couldBeBuffered } from './buffer-rule.js';
import { loadCase } from './load.js';
import { replay } from './replay.js';
import { requestsOf, toyFolder } from './toy-drive.js';

function serviceMs(text, changes = {}) {
  const drive = { ...loadCase(toyFolder()).drive, ...changes };
  const requests = requestsOf(text);
  return replay(drive, requests, couldBeBuffered(drive, requests)).map((ns) => ns / 1e6);
}

test.each([
  ['on cylinder 1 at 2 ms, a read waits for slot 5', 'R 0 1', [6.1]],
  ['on cylinder 5 at 4 ms, it still catches slot 5', 'R 72 1', [6.1]],
  ['on cylinder 9 at 6 ms, it loses a revolution', 'R 144 1', [16.1]],
  ['slots 2 and 3, then a head switch and slots 7 and 8', 'R 7 4', [9.1]],
  ['slot 5, then a seek and slot 0', 'R 17 2', [11.1]],
  ['sectors 7 and 8 are read on arrival, and sent after sector 6 at 12 ms', 'R 0 9', [12.3]],
  ['a write settles at 3.1 ms and takes slot 5', 'W 0 1', [6.05]],
  ['settling makes a write miss slot 3', 'W 8 1', [14.05]],
  ['a write takes sectors in order', 'W 0 9', [14.05]],
  ['the overhead costs the next sector a revolution', 'W 0 1; W 1 1', [6.05, 11]],
  ['data that arrives at 7.95 ms catches slot 8', 'W 0 1 0.7; W 3 1', [6.05, 2.3]],
  ['data that arrives at 8.05 ms misses it', 'W 0 1 0.8; W 3 1', [6.05, 12.2]],
  ['a hit costs its overhead and the bus', 'R 0 1 3; R 1 2', [6.1, 0.5]],
  ['a hit waits for sector 5, read ahead at 11 ms', 'R 0 1 3; R 2 4', [6.1, 2]],
  ['a partial hit fetches slot 7 of the next track at 17 ms', 'R 0 1 8; R 8 2', [6.1, 4]],
  ['a write at 7.3 ms keeps what was read ahead', 'R 0 1; W 18 1; R 1 1', [6.1, 4.95, 0.3]],
  ['and stops the rest', 'R 0 1; W 18 1; R 4 1', [6.1, 4.95, 9.05]],
  ['written data is read from the buffer', 'W 0 1; R 0 1', [6.05, 0.3]],
])('%s', (_, requests, expected) => {
  expect(serviceMs(requests)).toEqual(expected);
});

test('a drive that reads in order takes slots 5 to 13 for the track', () => {
  expect(serviceMs('R 0 9', { readsOnArrival: false })).toEqual([14.1]);
});

test('a read that the rule keeps never uses the buffer', () => {
  const { drive } = loadCase(toyFolder());
  expect(replay(drive, requestsOf('R 0 1 3; R 1 1'), [false, false])).toEqual([6.1e6, 8e6]);
});

test.each([
  ['to the end of the track', 'R 2 2; R 8 1', true],
  ['not the next track', 'R 2 2; R 9 1', false],
  ['not earlier sectors', 'R 2 2; R 0 2', false],
  ['any one sector counts', 'R 2 2; R 0 3', true],
  ['two segments last', 'R 0 1; R 20 1; R 1 1', true],
  ['a third read takes the oldest', 'R 0 1; R 20 1; R 40 1; R 1 1', false],
  ['a hit renews its segment', 'R 0 1; R 20 1; R 1 1; R 40 1; R 2 1', true],
  ['a segment keeps the last nine sectors', 'R 0 12; R 8 1', false],
  ['writes take no read segment', 'R 0 1; W 20 1; W 40 1; R 1 1', true],
  ['a continued write is kept whole', 'W 20 2; W 22 2; R 20 1', true],
  ['another write replaces it', 'W 20 2; W 40 2; R 20 1', false],
  ['a write is never left out', 'R 0 1; W 0 1', false],
])('the buffer rule: %s', (_, requests, lastIsLeftOut) => {
  expect(couldBeBuffered(loadCase(toyFolder()).drive, requestsOf(requests)).at(-1)).toBe(lastIsLeftOut);
});
