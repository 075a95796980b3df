import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { InputError } from '../../shared/errors.js';
import { loadCase } from './load.js';
import { demerit } from './report.js';
import { toyFolder } from './toy-drive.js';

const withTrace = (trace) => toyFolder((text, name) => (name === 'toy.trace' ? trace : text));

function validate(...args) {
  const outfile = join(toyFolder(), 'validate.mjs');
  const entryPoints = [fileURLToPath(new URL('main.ts', import.meta.url))];
  buildSync({ entryPoints, bundle: true, platform: 'node', format: 'esm', outfile });
  return spawnSync(process.execPath, [outfile, ...args], { encoding: 'utf8' });
}

test('the demerit figure compares distributions, not request with request', () => {
  expect(demerit([3, 1, 2], [1, 2, 3])).toBe(0);
  expect(demerit([20, 10], [11, 27])).toBe(5);
});

test('the command prints the figure for the kept requests', () => {
  // Simulated: 6.1, a hit, then 2.45 and 11 ms. The gaps of 0.1, 0.1 and 0.5 give 0.3 ms, against a mean of 6.75.
  const trace = 'R Hit 0 1 6200 3000\nR Hit 1 2 9999 0\nW Hit 6 1 2550 0\nW Hit 7 1 11500 0\n';
  const { status, stdout } = validate(withTrace(trace));
  expect(stdout).toContain('Kept 3 of 4 requests');
  expect(stdout).toContain('Demerit figure: 0.300 ms, 4.44% of the measured mean.');
  expect(status).toBe(0);
});

test('a missing argument or folder gives status 2 and the reason', () => {
  expect(validate()).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('Name one folder') });
  const absent = join(toyFolder(), 'absent');
  const stderr = expect.stringContaining(`Cannot read ${absent}: no such file or folder`);
  expect(validate(absent)).toMatchObject({ status: 2, stdout: '', stderr });
});

test('files saved on Windows read the same', () => {
  expect(loadCase(toyFolder((text) => `\ufeff${text.replaceAll('\n', '\r\n')}`))).toEqual(loadCase(toyFolder()));
});

test.each([
  ['toy.trace', 'exactly one .trace file, and holds 0'],
  ['toy.seek', 'toy.seek: no such file'],
])('a folder without %s is refused', (missing, message) => {
  expect(() => loadCase(toyFolder((text, name) => (name === missing ? undefined : text)))).toThrow(message);
});

test.each([
  ['R Hit 0 1 6100 0', '', 'toy.trace is empty'],
  ['R Hit 0 1 6100 0', '\nR Hit 0 1 6100', 'toy.trace, line 2: expected R or W'],
  ['R Hit 0 1', 'R Hit 197 2', 'line 1: the drive has only 198 sectors'],
  ['measured: 2', 'measured: 3', '3 distances are announced, and 2 follow'],
  ['11, 6.5', '1, 6.5', 'toy.seek, line 3'],
  ['11, 6.5', '11, 6,5', 'toy.seek, line 3'],
  ['11, 6.5', '10, 6.5', 'stops short of the full stroke, 11 cylinders'],
  ['Block count = 198', 'Block count = 199', 'the geometry holds 198'],
  ['Block count = 198,', '', '"Block count" is missing'],
  ['= 6000', '= fast', '"fast", not a whole number'],
  ['= 0.8', '= 0.8ms', 'not a time in milliseconds'],
  ['= 0.8', '= 0,8', 'not a time in milliseconds'],
  ['= 0.8', '= -0.8', 'not a time in milliseconds'],
  ['Blocks per track = 10,', 'Blocks per track = 10, Blocks per track = 8,', 'one zone'],
  ['slips = [ ]', 'slips = [\n4, 5]', '"slips"'],
  ['Fast write level = 0', 'Fast write level = 2', 'only 0 is modelled'],
])('%j changed to %j is refused', (from, to, message) => {
  const folder = toyFolder((text) => text.replace(from, to));
  expect(() => loadCase(folder)).toThrow(InputError);
  expect(() => loadCase(folder)).toThrow(message);
});
