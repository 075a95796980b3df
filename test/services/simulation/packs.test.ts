import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadScenario, simulate } from '../../../index.js';
import { commandPath } from '../../../shared/package.js';
import { scratch, spindle, start } from '../../support/cli.js';
import { oneDrive } from '../../support/simulation.js';

const SMALL = { cylinders: 2, heads: 2, sectorsPerTrack: 4 };
const WRITES = { pattern: 'random', writes: 0.5, requests: 30 };
const withDrive = (drive, workload = undefined) => oneDrive(workload, { drive: { ...SMALL, ...drive } });
const SELECT = 'fn dcu/0 DIA:1 0o012524\nwait dcu/0\n';

describe('pack', () => {
  it('holds what saveImage would, in this process or on workers, and is the same run to a report', async () => {
    const cwd = scratch({ 's.json': withDrive({}, WRITES) });
    const run = async (set, options = {}) => {
      const result = await simulate(loadScenario(join(cwd, 's.json'), { set: [`drives.disk.${set}`] }), options);
      expect(result.violations).toEqual([]);
      return result.digest;
    };
    await run('saveImage=saved');
    const digests = [
      await run('pack=here'),
      await run('pack=there', { workers: 2, placement: 'spread' }),
      await run('pack=reported', { report: join(cwd, 'report.html') }),
    ];
    expect(new Set(digests).size).toBe(1);
    const saved = readFileSync(join(cwd, 'saved'));
    expect(saved.some(Boolean)).toBe(true);
    for (const name of ['here', 'there', 'reported']) expect(readFileSync(join(cwd, name)).equals(saved)).toBe(true);
    // What the first run wrote is no corruption to the second.
    await run('pack=here');
    expect(readdirSync(cwd).filter((name) => name.endsWith('.lock'))).toEqual([]);
  });

  it('draws a warning as an image, and is not replaced by a saveImage', async () => {
    const path = join(scratch({ 's.json': withDrive({}, WRITES) }), 's.json');
    const using = (key) => loadScenario(path, { set: [`drives.disk.${key}=disk.img`] });
    await simulate(using('pack'));
    expect(using('image').warnings).toEqual([expect.stringContaining('disk.img is a pack')]);
    expect(() => using('saveImage')).toThrow('disk.img is a pack');
  });

  it('is refused to a second process, and has what the host was told of when the first is killed', async () => {
    const cwd = scratch({ 's.json': withDrive({ pack: 'disk.img' }) });
    const { child, output, done } = start(['console', 's.json', '--json'], { cwd });
    child.stdin.write(`${SELECT}poke 0 0x1234\nfn dcu/0 DIA:3 1\nwait dcu/0\n`);
    while (output.stdout.split('\n').length <= 5) await once(child.stdout, 'data');
    const second = await spindle(['console', 's.json'], { cwd });
    expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining(`in use by process ${child.pid}`) });
    child.kill('SIGKILL');
    await done;
    const input = `${SELECT}fn dcu/0 DIA:2 1\nwait dcu/0\npeek 0 1\nexpect values 0x1234`;
    expect(await spindle(['console', 's.json'], { cwd, input })).toMatchObject({ status: 0, stderr: '' });
    expect(readFileSync(join(cwd, 'disk.img')).readUInt16BE(4096)).toBe(0x1234);
    expect(readdirSync(cwd)).toEqual(['disk.img', 'disk.img.spindle', 's.json']);
  });

  it('is not made on a full disk', () => {
    const cwd = scratch({ 's.json': withDrive({ pack: 'disk.img' }, WRITES) });
    const limited = ['-c', 'ulimit -f 8; exec "$@"', 'sh', process.execPath, commandPath(), 'run', 's.json'];
    const { status, stderr } = spawnSync('sh', limited, { cwd, encoding: 'utf8' });
    expect({ status, stderr }).toEqual({ status: 3, stderr: expect.stringContaining('Cannot open the pack') });
    expect(readdirSync(cwd)).toEqual(['s.json']);
  });

  it.each([
    [['sweep', 's.json', '--seeds', '2'], 'pack cannot be used in a sweep'],
    [['run', 's.json', '--set', 'drives.disk.image=s.json'], 'cannot be used with image'],
    [['run', 's.json', '--trace', 'disk.img.spindle'], 'it is also the output of --trace'],
    [['run', 's.json', '--set', 'drives.disk.saveImage=disk.img'], 'it is also the output of'],
    [['run', 's.json', '--set', 'drives.disk.pack=s.json'], 'it is also the input'],
    [['run', 's.json', '--set', 'drives.disk.pack=/dev/null'], 'it is not a regular file'],
    [['view', 's.json', '--port', '0'], 'pack cannot be used in the viewer'],
  ])('is refused, and not made, by %j', async (args, message) => {
    const cwd = scratch({ 's.json': withDrive({ pack: 'disk.img' }, WRITES) });
    expect(await spindle(args, { cwd })).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect(existsSync(join(cwd, 'disk.img'))).toBe(false);
  });
});
