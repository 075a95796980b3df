import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError, loadScenario, parseScenario } from '../../../index.js';
import { commandPath } from '../../../shared/package.js';
import { scratch } from '../../support/cli.js';
import { oneDrive } from '../../support/simulation.js';

const TEXT = `duration: 1s
hosts:
  iop: { type: cray-iop }
controllers:
  dcu: { type: dcu-5, host: iop }
drives:
  disk: { type: dd-49, count: 2, a: dcu }
workloads:
  load: { host: iop, drives: disk1, pattern: random, sectors: 8 }
faults:
  - { type: not-ready, drive: disk0, at: 1s }
`;

function errorsOf(text, options = {}) {
  try {
    parseScenario(text, { name: 's', needsEnd: true, ...options });
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message.split('\n');
  }
  return [];
}

/** Each error's line and key. */
const placesOf = (text) => errorsOf(text).map((line) => line.split(': ', 2).join(' '));
const spoilt = (...mistakes) => mistakes.reduce((text, [good, bad]) => text.replace(good, bad), TEXT);

const MISTAKES = [
  ['duration: 1s', 'duraton: 1s', 's:1 duraton'],
  ['cray-iop', 'cray-iop, interruptCost: 5', 's:3 hosts.iop.interruptCost'],
  ['host: iop }', 'host: ioq }', 's:5 controllers.dcu.host'],
  ['dd-49', 'dd-94', 's:7 drives.disk.type'],
  ['a: dcu }', 'a: dcv }', 's:7 drives.disk.a'],
  ['pattern: random', 'pattern: randon', 's:9 workloads.load.pattern'],
  ['sectors: 8', 'sectors: 0', 's:9 workloads.load.sectors'],
  ['drives: disk1', 'drives: tape', 's:9 workloads.load.drives'],
  ['at: 1s', 'at: soon', 's:11 faults.0.at'],
  ['drive: disk0', 'drive: tape', 's:11 faults.0.drive'],
];

describe("a file's errors", () => {
  it('are all reported at once, and none that only follows from another, for any two mistakes and for all', () => {
    const pairs = MISTAKES.flatMap((one, at) => MISTAKES.slice(at).map((other) => [...new Set([one, other])]));
    for (const mistakes of [...pairs, MISTAKES])
      expect(placesOf(spoilt(...mistakes)).sort()).toEqual(mistakes.map(([, , place]) => place).sort());
  });

  it('come in the order of the file, with repeated keys and several of one entry among them', () => {
    const text = spoilt(['sectors: 8', 'colour: red, sectrs: 8'], ['count: 2', 'count: 2, heads: 99, rpm: 0']);
    expect(placesOf(`${text}duration: 2s\n`)).toEqual([
      's:7 drives.disk.rpm',
      's:7 drives.disk.heads',
      's:9 workloads.load.colour',
      's:9 workloads.load.sectrs',
      's:12 the key "duration" is given twice; keep one',
    ]);
  });

  it.each([
    ['count: 2', 'count: two'],
    ['count: 2', 'cuont: 2'],
    ['count: 2', 'count: 5'],
    ['a: dcu }', 'a: dcu/9 }'],
    ['drives:\n', 'drivs:\n'],
    ['duration: 1s', 'duration: 1'],
    ['type: dcu-5', 'tpye: dcu-5'],
    ['type: cray-iop', 'type: multibus'],
  ])('number one where %j becomes %j', (good, bad) => expect(errorsOf(spoilt([good, bad]))).toHaveLength(1));

  it('name the weight that is wrong, and not the map that holds it', () => {
    expect(placesOf(spoilt(['sectors: 8', 'sectors: { 1: 3, 8: some }']))).toEqual(['s:9 workloads.load.sectors.8']);
  });

  it('stop at 50', () => {
    const errors = errorsOf(oneDrive(undefined, { faults: Array(1000).fill({ type: 'gremlin' }) }));
    expect([errors.length, errors.at(-1)]).toEqual([51, 'There are more, but only 50 are shown']);
  });

  it.each(['network', 'colour', 'cache', 'x'])('suggest nothing for the key %s, which is near none', (key) => {
    expect(errorsOf(`${TEXT}${key}: 1`)).toEqual([expect.stringMatching(/"; known: /)]);
  });
});

describe('what only looks like YAML or JSON', () => {
  it.each([
    ['  iop: {', '\u00a0\u00a0iop: {', 3],
    ['duration: 1s', 'duration:\u00a01s', 1],
    ['sectors: 8', 'sectors:\u202f8', 9],
    ['count: 2,', 'count: 2\u00a0,', 7],
    ['host: iop }', 'host: iop\u00a0}', 5],
    ['  - {', '  -\u00a0{', 11],
  ])('names the non-breaking space when %j becomes %j', (good, bad, line) => {
    expect(errorsOf(spoilt([good, bad]))).toEqual([expect.stringMatching(`^s:${line}: .*a non-breaking space`)]);
  });

  it("allows such a space in a comment, a duration or a file's name", () => {
    const text = spoilt(['1s', '1\u00a0s # a\u00a0second'], ['count: 2', 'count: 2, image: my\u00a0disk']);
    const folder = scratch({ 's.yaml': text, 'my\u00a0disk': 'data' });
    expect(loadScenario(join(folder, 's.yaml')).drives[0].image).toBe(join(folder, 'my\u00a0disk'));
  });

  it('names a Markdown fence', () => expect(errorsOf(`\`\`\`yaml\n${TEXT}\`\`\``)[0]).toContain('a Markdown fence'));

  it('names each comment in JSON, and the errors beyond them', () => {
    const text = '// first\n{\n"seed": 1, /* two\nlines */ "hosts": { "iop": { "type": "a//b" } } // last\n}';
    expect(errorsOf(text).map((line) => line.slice(0, 25))).toEqual([
      's:1: JSON has no comments',
      's:3: JSON has no comments',
      's:4: JSON has no comments',
      's:4: hosts.iop.type: unkn',
    ]);
  });
});

describe('nesting', () => {
  it.each(['[', '{', '{a: [', '- ', '? '])('of six million %j is refused in a heap of 200 MB', (opener) => {
    const cwd = scratch({ 's.yaml': opener.repeat(6e6 / opener.length) });
    const check = () =>
      execFileSync(process.execPath, ['--max-old-space-size=200', commandPath(), 'check', 's.yaml'], {
        cwd,
        stdio: 'pipe',
      });
    expect(check).toThrow('s.yaml:1: lists or maps are nested too deeply, past the limit of 64');
  });

  it.each([',', '&a '])('is no way round by repeating %j', (token) => {
    expect(errorsOf(`[${token.repeat(2e6)}`)).toEqual(['s:1: this is not valid YAML or JSON: a value is missing']);
  });

  it('is limited through aliases and in objects too', () => {
    const circle = {};
    circle.hosts = circle;
    const chain = Array.from({ length: 70 }, (_, i) => `k${i + 1}: &k${i + 1} [*k${i}]`).join('\n');
    for (const scenario of [circle, 'hosts: &a [*a]', `k0: &k0 []\n${chain}`])
      expect(errorsOf(scenario)).toEqual([expect.stringContaining('nested too deeply')]);
  });
});
