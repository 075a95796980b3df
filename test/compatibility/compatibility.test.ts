import { appendFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadScenario, simulate } from '../../index.js';
import { packagePath } from '../../shared/package.js';
import { scratch, spindle } from '../support/cli.js';
import { surface } from './surface.js';

/** These files are as version 0.1.0, or for packs 0.2.0, wrote or read them. They are never changed; a new format gets new ones. */
const fixture = (name = '') => packagePath('test', 'compatibility', 'fixtures', name);
const textOf = (name) => readFileSync(fixture(name), 'utf8');

function shapeOf(value, path = '') {
  // Its keys are sentences, which may be reworded.
  if (path.endsWith('.failures')) return [path];
  if (typeof value !== 'object' || value === null) return [`${path}: ${value === null ? 'number' : typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) =>
    shapeOf(inner, `${path}.${Array.isArray(value) ? '[]' : key}`),
  );
}

/** A list of objects is recorded as one line, and its objects may gain members at their end. */
function keeps(line, promised) {
  return line === promised || (promised.endsWith('; }[]') && line.startsWith(promised.slice(0, -'}[]'.length)));
}

describe('the public surface', () => {
  it('has lost nothing, and what is new has been recorded', () => {
    const [now, promised] = [surface(), new Set(textOf('surface.txt').split('\n').filter(Boolean))];
    expect(
      [...promised].filter((line) => !now.some((kept) => keeps(kept, line))),
      'what a program could have relied on',
    ).toEqual([]);
    const added = now.filter((line) => !promised.has(line));
    if (process.env.SPINDLE_RECORD) appendFileSync(fixture('surface.txt'), added.map((line) => `${line}\n`).join(''));
    else expect(added, 'what is new; SPINDLE_RECORD=1 records it, as a promise').toEqual([]);
  });
});

describe('version 1', () => {
  it('of a scenario runs, with its image and block trace, to a result with every field that it had', async () => {
    const result = await simulate(loadScenario(fixture('scenario-v1.yaml')), { interval: '1s' });
    const fields = new Set(shapeOf(result));
    expect(shapeOf(JSON.parse(textOf('result-v1.json'))).filter((field) => !fields.has(field))).toEqual([]);
    for (const [name, { requests }] of Object.entries(result.workloads)) expect(requests, name).toBeGreaterThan(0);
  });

  it('of a trace opens whole', async () => {
    const convert = (format) => spindle(['trace', fixture('trace-v1.jsonl'), '--format', format]);
    expect((await convert('jsonl')).stdout).toBe(textOf('trace-v1.jsonl'));
    expect((await convert('text')).stdout).toMatch(/DIA:1 012524 unit select[^]*\(reserved by port a\)/);
  });

  it('of a pack opens with its slipped and torn sectors, and reading leaves it as it was', async () => {
    const cwd = scratch();
    cpSync(fixture(), cwd, { recursive: true });
    const input = textOf('packs-v1.console');
    expect(await spindle(['console', 'packs-v1.yaml'], { cwd, input })).toMatchObject({ status: 0, stderr: '' });
    for (const name of ['smd-v1.pack', 'smd-v1.pack.spindle', 'dd-49-v1.pack', 'dd-49-v1.pack.spindle'])
      expect(readFileSync(join(cwd, name)).equals(readFileSync(fixture(name))), name).toBe(true);
  });

  it('of a sweep record is used again, whole', async () => {
    const cwd = scratch();
    cpSync(fixture(), cwd, { recursive: true });
    const flags = ['--vary', 'workloads.load.sectors=1,2', '--out', 'sweep-v1.jsonl', '--json'];
    const { stdout, stderr } = await spindle(['sweep', 'sweep-v1.yaml', ...flags], { cwd });
    expect(stderr).toContain('2 of the runs used were made by another version of Spindle');
    const recorded = textOf('sweep-v1.jsonl').trim().split('\n').map(JSON.parse);
    expect(JSON.parse(stdout)).toEqual(recorded.map(({ point, seed, result }) => ({ point, seed, result })));
    expect(readFileSync(join(cwd, 'sweep-v1.jsonl'), 'utf8')).toBe(textOf('sweep-v1.jsonl'));
  });
});
