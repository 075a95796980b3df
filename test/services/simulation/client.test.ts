import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { commandPath, packagePath } from '../../../shared/package.js';
import { compile } from '../../support/c-compiler.js';
import { scratch } from '../../support/cli.js';

const attachTo = (...path) => [process.execPath, commandPath(), 'attach', packagePath(...path)];
const execute = (program, args) => spawnSync(program, args, { encoding: 'utf8', timeout: 120_000 });

describe('the C client', () => {
  it('serves the example host, which formats, writes and reads under interrupts', () => {
    const { status, stdout, stderr } = execute(compile('client/example.c', scratch()), attachTo('client/example.yaml'));
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout.match(/code \w+/g)).toEqual(['code 05', 'code 00', 'code 00', 'code 00', 'code 0E']);
    // A track of 32 sectors takes 32 of the 33 slots in a revolution, and less than another to come round.
    const [, , writtenMs, readMs] = stdout.match(/[\d.]+(?= ms)/g).map(Number);
    expect(readMs - writtenMs).toBeGreaterThan(((60_000 / 3600) * 32) / 33);
    expect(readMs - writtenMs).toBeLessThan((2 * 60_000) / 3600 + 1);
  });

  it('reports refusals, moves words, and tells a program that is missing from bad input', () => {
    const client = compile('test/services/simulation/client.c', scratch());
    expect(execute(client, attachTo('examples/rd51.yaml')).stdout.split('\n')).toEqual([
      'start: 0 ',
      'comment: 0 ',
      'two lines: 1 a command is one line, without its line end',
      expect.stringMatching(/^quotes: 1 HOST cannot be "\\"}"; use decmate/),
      'now 500',
      'write decmate 1000+256; inside: 1',
      'transfer: 0 ',
      '256 words, same: 1',
      'exit 0',
      'afterwards: -1 the session is closed',
      '',
    ]);
    expect(execute(client, ['./no-such-program']).stdout).toMatch(/^start: -1 Spindle has ended.*\nexit 127\n/);
    expect(execute(client, attachTo('no-such.yaml')).stdout).toContain('exit 2\n');
  });
});
