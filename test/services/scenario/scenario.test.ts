import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError, loadScenario, parseScenario, simulate } from '../../../index.js';
import { scratch } from '../../support/cli.js';
import { deterministic, example, oneDrive, run } from '../../support/simulation.js';

const TEXT = `version: 1
duration: 300ms
hosts:
  iop0: { type: cray-iop }
  iop1: { type: cray-iop }
controllers:
  dcu0: { type: dcu-5, host: iop0 }
  dcu1: { type: dcu-5, host: iop1 }
drives:
  disk: { type: dd-49, a: dcu0/0, b: dcu1/0 }
workloads:
  batch: { host: iop0, pattern: sequential, sectors: 8, yield: 2ms }
  query: { host: iop1, pattern: random, writes: 0.3 }
faults:
  - { type: not-ready, drive: disk, at: 1h }
`;

const load = (content, options) => loadScenario(join(scratch({ 'study.yaml': content }), 'study.yaml'), options);
const withoutSource = ({ source: _source, ...scenario }) => scenario;

function reversed(value) {
  if (typeof value !== 'object' || Array.isArray(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => [key, reversed(inner)]);
  return Object.fromEntries(entries.toReversed());
}

describe('a scenario file', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  it.each([
    ['a BOM', `\ufeff${TEXT}`],
    ['CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['CR', TEXT.replaceAll('\n', '\r')],
    ['UTF-16LE and a BOM', utf16(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`)],
    ['UTF-16BE and a BOM', utf16(`\ufeff${TEXT}`).swap16()],
    ['UTF-16 and no BOM', utf16(TEXT)],
    ['blank lines and trailing spaces', `\n\n${TEXT.replaceAll('\n', '  \n\n')}`],
    ['types in capitals', TEXT.replace(/type: [\w-]+/g, (type) => `type:${type.slice(5).toUpperCase()}`)],
    ['JSON and tabs', JSON.stringify(parseScenario(TEXT).source.document, null, '\t')],
    ['its keys in another order', JSON.stringify(reversed(parseScenario(TEXT).source.document))],
  ])('reads the same with %s', (_, content) => {
    expect(withoutSource(load(content))).toEqual(withoutSource(parseScenario(TEXT)));
  });

  it('gives the same result in whatever order it lists its keys', async () => {
    const { document } = parseScenario(TEXT).source;
    expect(JSON.stringify(deterministic(await run(reversed(document))))).toBe(
      JSON.stringify(deterministic(await run(document))),
    );
  });

  it.each([
    ['sectors: 8', 'sector: 8', ':12: workloads.batch.sector: unknown key "sector"; did you mean sectors?'],
    ['duration:', 'duraton:', ':2: duraton: unknown key "duraton"; did you mean duration?'],
    ['300ms', '300', ':2: duration: must be a duration with a unit'],
    ['300ms', '101d', ':2: duration: 101d is more than the limit of 100 days'],
    ['version: 1', 'version: 2', ':1: version: must be 1'],
    ['dd-49', 'dd-94', ':10: drives.disk.type: unknown type "dd-94"; did you mean dd-'],
    ['host: iop1 }', 'host: iop2 }', ':8: controllers.dcu1.host: there is no host named "iop2"'],
    ['dcu1/0', 'dcu1/4', ':10: drives.disk.b: a dcu-5 has no slot 4; use 0 to 3'],
    ['dcu1/0', 'dcu0/0', ':10: drives.disk.b: dcu0/0 is already cabled to port a of disk'],
    ['a: dcu0/0', 'heads: 9, a: dcu0/0', ':10: drives.disk.heads: 9 is more than its controller can address'],
    ['a: dcu0/0', 'seek: { min: 20ms }, a: dcu0/0', ':10: drives.disk.seek: min, average and max must be in rising'],
    ['a: dcu0/0', 'image: none.img, a: dcu0/0', ':10: drives.disk.image: cannot read "none.img": no such file'],
    ['  iop1:', '  iop0:', ':5: the key "iop0" is given twice'],
    ['  disk:', '  dcu0:', ':10: drives.dcu0: the name dcu0 is already taken by controllers.dcu0'],
    ['  disk:', '  my.disk:', ':10: drives."my.disk": is not a name'],
    ['writes: 0.3', 'writes: 30', ':13: workloads.query.writes: must be a number from 0 to 1, not 30'],
    ['writes: 0.3', 'start: 297696', ':13: workloads.query.start: 297696 is past the end'],
    ['drive: disk', 'drive: disc', ':15: faults.0.drive: there is no drive named "disc"; did you mean disk?'],
    ['{ type: not-ready,', '{ type: flaw, sector: 1, offset: 5000, xor: [1],', ':15: faults.0.offset: the flaw ends'],
    ['  iop1:', '\tiop1:', ':5: this is not valid YAML or JSON'],
    [TEXT, '# nothing', ':1: the scenario is empty'],
  ])('names the line and cause when %j becomes %j', (good, bad, message) => {
    const attempt = () => load(TEXT.replace(good, bad));
    expect(attempt).toThrow(InputError);
    expect(attempt).toThrow(`study.yaml${message}`);
  });
});

describe('groups', () => {
  it('give member i the member i mod M of another group, and the lowest free slot', () => {
    const { hosts, controllers, drives, workloads } = example('subsystem.yaml');
    expect(hosts.map(({ name }) => name)).toEqual(['iop0', 'iop1', 'iop2']);
    controllers.forEach((controller, i) => expect(controller.hosts).toEqual([`iop${i % 3}`]));
    expect(drives.map(({ cables }) => cables)).toEqual(
      Array.from({ length: 48 }, (_, i) => [{ port: 'a', controller: `dcu${i % 12}`, slot: Math.floor(i / 12) }]),
    );
    expect(workloads[0].streams).toHaveLength(48);
  });

  it('number even a group of one', () => {
    expect(parseScenario(oneDrive(undefined, { drive: { count: 1 } })).drives[0].name).toBe('disk0');
  });

  it.each([
    ['drives.disk.count=49', 'dcu0 has no free slot for disk48'],
    ['controllers.dcu.count=13', 'a cray-iop takes at most 4'],
    ['drives.disk.saveImage=x.img', 'cannot be used in a group'],
  ])('refuse %s', (set, message) => expect(() => example('subsystem.yaml', { set: [set] })).toThrow(message));
});

describe('overrides', () => {
  it('replace, add and remove keys and list items, in order', () => {
    const set = ['workloads.batch.sectors=4', 'workloads.batch.sectors=5', 'workloads.query=null', 'faults.0.at=2s'];
    const { seed, workloads, faults } = load(TEXT, { set: [...set, 'drives.disk.seek.max=40ms'], seed: 9 });
    expect([seed, workloads.length, workloads[0].sectors, faults[0].atNs]).toEqual([9, 1, 5, 2e9]);
  });

  it('change one user of a YAML alias only', () => {
    const text = TEXT.replace('iop0: {', 'iop0: &iop {').replace('iop1: { type: cray-iop }', 'iop1: *iop');
    const [changed, other] = load(text, { set: ['hosts.iop0.interruptLatency=1s'] }).hosts;
    expect(changed.interruptLatencyNs).toBe(1e9);
    expect(other.interruptLatencyNs).toBeLessThan(1e9);
  });

  it.each([
    ['sectors', 'write PATH=VALUE'],
    ['faults.5.at=1s', 'faults is a list of 1'],
    ['duration.unit=s', 'duration is a single value'],
    ['workloads.bach.sectors=1', 'workloads has only batch, query'],
    ['workloads.batch.sectors=x', '--set "workloads.batch.sectors=x": workloads.batch.sectors: must be a whole number'],
    ['__proto__.seed=1', 'unknown key "__proto__"'],
  ])('refuse %s', (set, message) => expect(() => load(TEXT, { set: [set] })).toThrow(message));
});

describe('a scenario without a duration', () => {
  it('ends with its last request, and is refused if it has none', async () => {
    const { virtualNs, total } = await run(oneDrive({ pattern: 'random', requests: 1 }));
    expect(virtualNs / 1e6).toBe(total.latencyMs.max);
    await expect(simulate(parseScenario(oneDrive({ pattern: 'random' })))).rejects.toThrow('has no end');
  });
});
