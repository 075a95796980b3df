import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { commandPath, packagePath } from '../../../shared/package.js';
import { scratch, spindle, start } from '../../support/cli.js';
import { oneDrive } from '../../support/simulation.js';

const DUAL_PORT = packagePath('examples', 'dual-port.yaml');
const endless = oneDrive({ pattern: 'random' }, { duration: '2000h' });
const BREAKDOWN = ['queue', 'portWait', 'pathWait', 'seek', 'rotation', 'transfer', 'overhead'];

describe('spindle run', () => {
  it('prints the result alone, and writes a line for each message and a row for each request', async () => {
    const cwd = scratch();
    const flags = ['--json', '--set', 'duration=1s', '--trace', 't.jsonl.gz', '--requests', 'r.csv'];
    const { status, stdout, stderr } = await spindle(['run', DUAL_PORT, ...flags], { cwd });
    expect([status, stderr]).toEqual([0, '']);
    const { messages, total, placement, virtualNs } = JSON.parse(stdout);
    expect([virtualNs, placement]).toEqual([1e9, { transport: 'embedded', processes: 1, crossProcessMessages: 0 }]);

    const text = gunzipSync(readFileSync(join(cwd, 't.jsonl.gz'))).toString();
    const lines = text.trim().split('\n').map(JSON.parse);
    expect(lines).toHaveLength(messages);
    expect(lines.every(({ t }, i) => t >= (lines[i - 1]?.t ?? 0) && t < virtualNs)).toBe(true);
    expect(lines.every(({ from, to, subject }) => subject.includes(`.${from}.${to}.`))).toBe(true);

    const csv = readFileSync(join(cwd, 'r.csv'), 'utf8');
    expect(csv).toMatch(/^id,workload,host,drive,port,op,sector,sectors,arrivedNs,finishedNs,status,/);
    const rows = parse(csv, { columns: true, cast: true });
    const latenciesNs = rows.map((row) => row.finishedNs - row.arrivedNs);
    expect(rows).toHaveLength(total.requests);
    expect(rows.map((row) => BREAKDOWN.reduce((sum, part) => sum + row[`${part}Ns`], 0))).toEqual(latenciesNs);
    expect(latenciesNs.reduce((a, b) => a + b) / rows.length / 1e6).toBeCloseTo(total.latencyMs.mean, 6);
  });

  it('makes no file named -', async () => {
    const cwd = scratch();
    const { status, stderr } = await spindle(['run', DUAL_PORT, '--requests', '-'], { cwd });
    expect([status, readdirSync(cwd)]).toEqual([2, []]);
    expect(stderr).toContain("Give a file's name");
  });

  it('suggests experiments that can be run as printed', async () => {
    const { stdout } = await spindle(['run', DUAL_PORT, '--set', 'duration=2s']);
    const experiments = [...stdout.matchAll(/^ .*spindle (run .* --set .*)$/gm)].map(([, words]) => words.split(' '));
    expect(experiments.length).toBeGreaterThan(0);
    for (const words of experiments) expect(await spindle(words)).toMatchObject({ status: 0, stderr: '' });
  });

  it('draws a progress bar on a terminal', () => {
    const command = `"${process.execPath}" "${commandPath()}" run "${DUAL_PORT}" --set duration=5min`;
    const args =
      process.platform === 'linux' ? ['-qec', command, '/dev/null'] : ['-q', '/dev/null', 'sh', '-c', command];
    expect(spawnSync('script', args, { encoding: 'utf8' }).stdout).toMatch(/Simulating .* \d+%/);
  });

  it.each([
    [['run', 'none.yaml'], 'Cannot read the scenario none.yaml: no such file'],
    [['run', '.'], 'it is a folder'],
    [['run', 's.json', '--seed', 'x'], 'Give a whole number'],
    [['run', 's.json', '--engine', 'fast'], 'compiled, xstate'],
    [['run', 's.json', '--jsno'], 'Did you mean --json?'],
    [['rnu'], 'Did you mean run?'],
    [['run', 's.json', '--trace', 's.json'], 'it is also the input'],
    [['run', 's.json', '--trace', 'link'], 'it is also the input'],
    [['run', 's.json', '--trace', 'out', '--requests', './out'], 'it is also the output of --trace'],
    [['run', 's.json', '--trace', 'nowhere/out'], 'no such file or folder'],
    [['run', 's.json', '--requests', 's.json/out'], 'part of the path is not a folder'],
    [['run', 's.json', '--requests', '.'], 'it is a folder'],
    [['models', 'dd-48'], 'did you mean dd-49?'],
    [['init', 'dual-prot'], 'did you mean dual-port?'],
  ])('exits with 2 on %j, before any work, and with no stack', async (args, message) => {
    const cwd = scratch({ 's.json': endless });
    symlinkSync('s.json', join(cwd, 'link'));
    const { status, stdout, stderr } = await spindle(args, { cwd });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/\n\s+at /);
    expect([status, stdout, readdirSync(cwd)]).toEqual([2, '', ['link', 's.json']]);
  });
});

describe('a run that cannot finish', () => {
  const files = { 's.json': endless, 'old.jsonl': 'old' };
  const expectUntouched = (cwd) => {
    expect([readdirSync(cwd), readFileSync(join(cwd, 'old.jsonl'), 'utf8')]).toEqual([['old.jsonl', 's.json'], 'old']);
  };

  it.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('loses no file and leaves none on %s', async (signal, status) => {
    const cwd = scratch(files);
    const { child, done } = start(['run', 's.json', '--trace', 'old.jsonl', '--requests', 'new.csv'], { cwd });
    await expect.poll(() => readdirSync(cwd).length, { timeout: 60_000 }).toBeGreaterThan(2);
    child.kill(signal);
    expect(await done).toMatchObject({ status, stdout: '' });
    expectUntouched(cwd);
  });

  it('exits with 3 when a file can grow no more, as on a full disk', () => {
    const cwd = scratch(files);
    const script = `trap '' XFSZ; ulimit -f 64; exec "$0" "$1" run s.json --trace old.jsonl`;
    const { status, stderr } = spawnSync('sh', ['-c', script, process.execPath, commandPath()], {
      cwd,
      encoding: 'utf8',
    });
    expect([status, stderr]).toEqual([
      3,
      'spindle: Cannot write old.jsonl: the file is larger than the system allows\n',
    ]);
    expectUntouched(cwd);
  });

  it.each([
    ['run s.json --trace /dev/stdout --requests old.jsonl'],
    ['check s.json --json --set hosts.more.type=cray-iop --set hosts.more.count=20000'],
  ])('ends quietly when the pipe after `%s` closes', (words) => {
    const cwd = scratch(files);
    const script = `"$0" "$1" ${words} | head -c 1`;
    const { stdout, stderr } = spawnSync('sh', ['-c', script, process.execPath, commandPath()], {
      cwd,
      encoding: 'utf8',
    });
    expect([stdout, stderr]).toEqual(['{', '']);
    expectUntouched(cwd);
  });
});

describe('the other commands', () => {
  it('check prints the expanded topology', async () => {
    const { status, stdout } = await spindle(['check', packagePath('examples', 'subsystem.yaml')]);
    expect(stdout).toContain('3 hosts, 12 controllers, 48 drives, 3 islands');
    expect(stdout).toMatch(/disk47 +dd-49 +dcu11\/3/);
    expect(status).toBe(0);
  });

  it.each([
    ['out.img', 0, /^$/],
    ['s.json', 2, /drives\.disk\.saveImage cannot write .* also the input/],
    ['no/out.img', 2, /drives\.disk\.saveImage cannot write .* no such file or folder/],
  ])('check judges saveImage: %s as a run would, and writes nothing', async (saveImage, expected, message) => {
    const cwd = scratch({ 's.json': oneDrive({ pattern: 'random', requests: 1 }, { drive: { saveImage } }) });
    const { status, stderr } = await spindle(['check', 's.json'], { cwd });
    expect(stderr).toMatch(message);
    expect([status, readdirSync(cwd)]).toEqual([expected, ['s.json']]);
  });

  it('models gives the catalogue, keyed by type', async () => {
    const catalogue = JSON.parse((await spindle(['models', '--json'])).stdout);
    expect(catalogue['dd-49']).toMatchObject({ cylinders: 886, heads: 8, sectorsPerTrack: 42, sectors: 297_696 });
    expect((await spindle(['models', 'DCU-5'])).stdout).toMatch(/slots +4/);
  });

  it('init writes an example that runs, and never over a file', async () => {
    const cwd = scratch();
    expect((await spindle(['init'], { cwd })).status).toBe(0);
    expect((await spindle(['run', 'dual-port.yaml', '--set', 'duration=1s'], { cwd })).status).toBe(0);
    expect(await spindle(['init'], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/already exists/),
    });
  });
});
