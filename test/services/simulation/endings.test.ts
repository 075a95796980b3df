import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch, spindle, start } from '../../support/cli.js';
import { startAttach } from '../../support/emulator.js';
import { oneDrive, openConsole } from '../../support/simulation.js';

const SMALL = { cylinders: 2, heads: 2, sectorsPerTrack: 4 };
const WRITE = 'fn dcu/0 DIA:1 0o012524\nwait dcu/0\npoke 0 0x1234\nfn dcu/0 DIA:14 0\nfn dcu/0 DIA:3 0\nwait dcu/0';
/** A second host keeps its own drive busy, so that a long step takes for ever. */
const BUSY = {
  hosts: { iop: { type: 'cray-iop' }, other: { type: 'cray-iop' } },
  controllers: { dcu: { type: 'dcu-5', host: 'iop' }, dcu1: { type: 'dcu-5', host: 'other' } },
  drives: {
    disk: { type: 'dd-49', a: 'dcu/0', ...SMALL, saveImage: 'out.img' },
    spare: { type: 'dd-49', a: 'dcu1/0' },
  },
  workloads: { load: { host: 'other', pattern: 'sequential' } },
};
const savedWord = (cwd) =>
  existsSync(join(cwd, 'out.img')) ? readFileSync(join(cwd, 'out.img')).readUInt16BE() : null;

describe('the console saves', () => {
  async function afterWriting(more = '') {
    const cwd = scratch({ 's.json': BUSY });
    const session = start(['console', 's.json', '--json'], { cwd });
    session.child.stdin.write(`${WRITE}\n${more}`);
    while (session.output.stdout.split('\n').length <= 6) await once(session.child.stdout, 'data');
    return { cwd, ...session };
  }

  it.each([
    ['SIGTERM', 'step 1000h\n', 143, 0x1234],
    ['SIGHUP', '', 129, 0x1234],
    ['SIGINT', 'step 1000h\n', 130, null],
  ])('on %s with %j to do, but not on Ctrl-C', async (signal, more, status, word) => {
    const { cwd, child, done } = await afterWriting(more);
    child.kill(signal);
    expect([(await done).status, savedWord(cwd)]).toEqual([status, word]);
    expect(readdirSync(cwd).filter((name) => name.startsWith('.'))).toEqual([]);
  });

  it('when its output is closed, after the lines that it has been sent', async () => {
    const { cwd, child, done } = await afterWriting();
    child.stdout.destroy();
    child.stdin.write('poke 0 0x4321\nfn dcu/0 DIA:14 0\nfn dcu/0 DIA:3 0\nwait dcu/0\n');
    expect(await done).toMatchObject({ status: 0, stderr: expect.stringContaining('stopped after line 10') });
    expect(savedWord(cwd)).toBe(0x4321);
  });

  it('on `save`, which can be tried again if it fails', () => {
    const folder = join(scratch(), 'images');
    const { simulation, send } = openConsole(
      oneDrive(undefined, { drive: { ...SMALL, saveImage: join(folder, 'out.img') } }),
    );
    send(WRITE);
    expect(simulation.command('save').error).toContain('no such file or folder');
    mkdirSync(folder);
    expect(send('save') && savedWord(folder)).toBe(0x1234);
    rmSync(join(folder, 'out.img'));
    expect(send('poke 0 7\nfn dcu/0 DIA:14 0\nfn dcu/0 DIA:3 0\nwait dcu/0\nsave') && savedWord(folder)).toBe(7);
  });

  it('nothing if its input is not text', async () => {
    const cwd = scratch({ 's.json': BUSY });
    const { status } = await spindle(['console', 's.json'], { cwd, input: Buffer.from('PK\x03\x04\0\0\0\0') });
    expect([status, savedWord(cwd)]).toEqual([2, null]);
  });
});

describe('spindle attach, while it waits for memory,', () => {
  it.each([
    [
      'a short answer',
      ({ write }) => write('data AAAA'),
      2,
      /answer to the memory read at 0 of iop .* 4096 bytes/,
      0x1234,
    ],
    ['a command', ({ write }) => write('time'), 2, /standard input:\d+: .* not "time"/, 0x1234],
    ['a caller that goes away', ({ child }) => child.stdin.end(), 3, /The caller went away/, 0x1234],
    ['SIGTERM', ({ child }) => child.kill('SIGTERM'), 143, /^$/, 0x1234],
    ['Ctrl-C', ({ child }) => child.kill('SIGINT'), 130, /^$/, null],
  ])('ends clearly on %s', async (_, act, status, complaint, word) => {
    const cwd = scratch({ 's.json': BUSY });
    const session = await startAttach(['s.json', '--host', 'iop', '--trace', 't.jsonl'], { cwd });
    expect(session.greeting).toMatchObject({ protocol: 1, hosts: [{ name: 'iop', unitBytes: 2, size: 65_536 }] });
    await session.send(`${WRITE}\nfn dcu/0 DIA:14 0`);
    session.write('fn dcu/0 DIA:3 0');
    let line = await session.read();
    if (!line.memory) line = session.write('wait dcu/0') && (await session.read());
    expect(line).toEqual({ memory: 'read', t: expect.any(Number), host: 'iop', address: 0, count: 2048 });
    act(session);
    expect(await session.done).toMatchObject({ status, stderr: expect.stringMatching(complaint) });
    expect([savedWord(cwd), readdirSync(cwd)]).toEqual([word, word ? ['out.img', 's.json', 't.jsonl'] : ['s.json']]);
  });
});
