import { describe, expect, it } from 'vitest';
import { scratch, spindle, start } from '../../support/cli.js';
import { example, oneDrive, openConsole } from '../../support/simulation.js';

const SCRIPT = '# a test\npoke 8 1, 0o17 0x10\n\npeek 8 3  # back\nexpect values.1 15\nstep 2.5 ms\nexpect t 2500000\n';

function session(input, flags = ['--json']) {
  return spindle(['console', 's.json', ...flags], { cwd: scratch({ 's.json': oneDrive() }), input });
}

const repliesOf = ({ stdout }) => stdout.trim().split('\n').map(JSON.parse);

describe('console commands', () => {
  it('move time only when asked, and keep hosts apart', () => {
    const { send } = openConsole(example('dual-port.yaml', { set: ['workloads=null'] }));
    expect(send('poke 65535 7\npeek 65535')).toEqual({ ok: true, t: 0, values: [7] });
    expect(send('use iop1\npeek 65535').values).toEqual([0]);
    expect(send('step 1h\nfn dcu1/0 DIA:0\ntime').t).toBe(3.6e12 + 75);
    expect(send('wait dcu1/0')).toMatchObject({ timedOut: true, t: 3.6e12 + 75 + 1e10 });
  });

  it('run beside the workloads, and start a fault from now', () => {
    const { send, simulation } = openConsole(
      oneDrive({ pattern: 'random', writes: 1, think: '50ms', giveUpAfter: '2s' }),
    );
    send('step 1s');
    expect(simulation.result().total).toMatchObject({ failed: 0, reads: 0 });
    expect(simulation.result().total.writes).toBeGreaterThan(10);
    send('fault { type: cable-cut, drive: disk, port: a, at: 1s }\nstep 1s');
    expect(simulation.result().total.failed).toBe(0);
    send('step 5s');
    expect(simulation.result().total.failed).toBeGreaterThan(0);
  });

  it.each([
    ['pok 0 1', 'did you mean poke?'],
    ['poke 0 1 65536', 'VALUE must be from 0 to 65535'],
    ['poke 65535 1 2', 'past the end of memory'],
    ['peek -1', 'must be a decimal, 0o octal or 0x hex number'],
    ['peek 0 1 2', 'one argument too many'],
    ['step 5', 'is not a duration'],
    ['use nobody', 'use iop'],
    ['fault { type: flaw, drive: disk }', 'sector: is missing'],
    ['constructor', 'has no command'],
    ['x'.repeat(2 ** 20 + 1), 'limit of 1 MiB'],
  ])('refuse line %#, and change nothing', (line, error) => {
    const { simulation, send } = openConsole(oneDrive());
    expect(simulation.command(line)).toEqual({ ok: false, error: expect.stringContaining(error) });
    expect([send('peek 0'), send('peek 65535')]).toEqual(Array(2).fill({ ok: true, t: 0, values: [0] }));
  });

  it('can mend a lasting fault after thousands of others have come and gone', () => {
    const { simulation, send } = openConsole(oneDrive());
    const endless = send('fault { type: write-protect, drive: disk }').id;
    const brief = Array.from({ length: 3000 }, () => {
      const { id } = send('fault { type: not-ready, drive: disk, for: 1ms }');
      send('step 2ms');
      return id;
    });
    expect(simulation.command(`mend ${brief[0]}`).error).toContain('already ended');
    expect(simulation.command(`mend ${endless}`).ok).toBe(true);
  });

  it('mend a fault once, whether it has begun or not, and leave the others', () => {
    const { simulation, send } = openConsole(oneDrive());
    const crash = (keys) => send(`fault { type: host-crash, host: iop${keys} }`).id;
    const isUp = () => simulation.command('poke 0 1').ok;
    const [endless, timed, later] = [crash(''), crash(', for: 1s'), crash(', at: 2s')];
    expect(send(`mend ${timed}`) && isUp()).toBe(false);
    expect(send(`mend ${endless}`) && isUp()).toBe(true);
    expect(send(`mend ${later}\nstep 3s`) && isUp()).toBe(true);
    const over = crash(', for: 1ms');
    send('step 2ms');
    for (const id of [endless, later, over]) expect(simulation.command(`mend ${id}`).error).toContain('already ended');
    expect(simulation.command('mend 99').error).toContain('no fault command has answered with the id 99');
    expect(isUp()).toBe(true);
  });

  it.each([
    ['host-crash', 'crashed'],
    ['host-pause', 'paused'],
    ['power-loss', 'unpowered'],
  ])('do nothing on a host during a %s, but still look and wait', (type, state) => {
    const { simulation, send } = openConsole(oneDrive());
    send(`fault { type: ${type}, host: iop, for: 1s }`);
    for (const line of ['poke 0 1', 'fn dcu/0 DIA:7', 'master-clear'])
      expect(simulation.command(line).error).toContain(`iop is ${state}`);
    expect(send('peek 0')).toEqual({ ok: true, t: 0, values: [0] });
    expect(send('flags dcu/0\nstep 2s\npoke 0 1\npeek 0').values).toEqual([1]);
  });

  it('check the last reply, under a mask', () => {
    const { simulation, send } = openConsole(oneDrive());
    send('poke 0 0o123\npeek 0\nexpect values 0o023 0o077\nexpect ok true\nexpect ok 1');
    expect(simulation.command('expect values 0o124').error).toBe('expected values to be 0o124, but it is 0o123');
    expect(simulation.command('expect acc 0').error).toContain('no field "acc"');
  });
});

describe('spindle console', () => {
  it('answers each command at once, with one line', async () => {
    const { child, output, done } = start(['console', 's.json', '--json'], { cwd: scratch({ 's.json': oneDrive() }) });
    child.stdin.write('step 1us\n');
    await expect.poll(() => output.stdout, { timeout: 60_000 }).toBe('{"ok":true,"t":1000}\n');
    child.stdin.end(`nonsense\n${'x'.repeat(2 ** 21)}\ntime`);
    expect(repliesOf(await done).map(({ ok }) => ok)).toEqual([true, false, false, true]);
  });

  it.each([
    ['a BOM and CRLF', `\ufeff${SCRIPT.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${SCRIPT}`, 'utf16le')],
    ['capitals and tabs', SCRIPT.replace(/^\w+ /gm, (word) => `\t${word.toUpperCase()}\t`)],
  ])('reads a script with %s', async (_, input) => {
    const outcome = await session(input);
    expect(repliesOf(outcome).map(({ ok, values }) => values ?? ok)).toEqual([true, [1, 15, 16], true, true, true]);
    expect(outcome.status).toBe(0);
  });

  it('reads a number with a leading zero as decimal, and warns of it', async () => {
    const outcome = await session('poke 0 012524\npeek 0\npoke 0 0 0o17 0x0F\nstep 05 ms');
    expect(repliesOf(outcome)[1].values).toEqual([12_524]);
    expect(outcome.stderr).toMatch(/^spindle: warning: line 1: "012524" is read as decimal.*0o\n$/);
  });

  it('exits with 1 when an expectation fails, and with 2 when a script has a bad line', async () => {
    expect((await session('time\nexpect t 1\ntime')).status).toBe(1);
    expect(await session('time\nwiat dcu/0\n', [])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^line 2: /),
    });
  });
});
