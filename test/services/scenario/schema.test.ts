import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { InputError, parseScenario, scenarioSchema } from '../../../index.js';
import { packagePath } from '../../../shared/package.js';
import { scratch, spindle } from '../../support/cli.js';
import { oneDrive } from '../../support/simulation.js';

const schema = scenarioSchema();
const isValid = new Ajv().compile(schema);
const documentWith = (...set) => parseScenario(oneDrive({ pattern: 'random' }), { set }).source.document;

describe('the schema', () => {
  it('accepts every example', () => {
    const files = readdirSync(packagePath('examples')).filter((name) => name.endsWith('.yaml'));
    expect(files.length).toBeGreaterThan(20);
    expect(files.filter((name) => !isValid(parse(readFileSync(packagePath('examples', name), 'utf8'))))).toEqual([]);
  });

  it.each([
    [['drives.disk.type=DD-49', 'workloads.load.pattern=Random', 'duration=2.5 ms']],
    [['models.quick={ like: dd-49, rpm: 5400 }', 'drives.disk.type=quick', 'drives.disk.phase=random']],
    [['drives.disk.seek={ table: { 1: 1ms, 885: 9ms } }', 'workloads.load.sectors={ 1: 3, 21: 1 }']],
    [['hosts.iop.count=auto', 'uplinks.memory={ rate: 100MB/s, hosts: [iop] }', 'expect=[seed > 0]']],
    [['faults=[{ type: power-loss, drive: disk }, { type: power-loss, host: iop, for: 1s }]']],
  ])('accepts %j, as the checker does', (set) => expect(isValid(documentWith(...set))).toBe(true));

  it.each([
    { colour: 'red' },
    { duration: 10 },
    { duration: 'soon' },
    { drive: { rpm: 1.5 } },
    { drive: { interleave: 2 } },
    { drive: { count: 'auto' } },
    { hosts: { iop: { type: 'vax' } } },
    { workloads: { load: { host: 'iop', pattern: 'zigzag' } } },
    { workloads: { 'my load': { host: 'iop', pattern: 'random' } } },
    { workloads: { load: { host: 'iop' } } },
    { uplinks: { memory: { rate: '100mb/s', hosts: 'iop' } } },
    { faults: [{ type: 'cable-cut', drive: 'disk' }] },
  ])('refuses %j, as the checker does', (keys) => {
    expect(() => parseScenario(oneDrive(undefined, keys))).toThrow(InputError);
    expect(isValid(oneDrive(undefined, keys))).toBe(false);
  });

  it('describes every key', () => {
    const undescribed = (node) =>
      Object.entries(node && typeof node === 'object' ? node : {}).flatMap(([key, inner]) => [
        ...(key === 'properties' ? Object.keys(inner).filter((name) => !inner[name].description) : []),
        ...(key === 'if' ? [] : undescribed(inner)),
      ]);
    expect([...new Set(undescribed(schema))]).toEqual([]);
  });

  it('is what the command prints, and the file that init names', async () => {
    const cwd = scratch();
    const [printed] = await Promise.all([spindle(['schema']), spindle(['init'], { cwd })]);
    const [, path] = /^# yaml-language-server: \$schema=(.*)\n/.exec(
      readFileSync(resolve(cwd, 'dual-port.yaml'), 'utf8'),
    );
    expect(JSON.parse(printed.stdout)).toEqual(schema);
    expect(readFileSync(path.startsWith('file:') ? new URL(path) : resolve(cwd, path), 'utf8')).toBe(printed.stdout);
  });
});
