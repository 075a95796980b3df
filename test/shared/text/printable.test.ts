import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { shellWord } from '../../../shared/text/printable.js';
import { scratch, spindle } from '../../support/cli.js';
import { oneDrive } from '../../support/simulation.js';

const NAME = "a\x1b[2J\x07\r\n\u202e'é$(x).yaml";
const CONTROL = /(?!\n)[\p{Cc}\p{Cf}]/u;

it.each(['plain.yaml', "it's $HOME", NAME])('a shell reads %j back from its word', (word) => {
  expect(shellWord(word)).not.toMatch(/[\p{Cc}\p{Cf}]/u);
  expect(execFileSync('bash', ['-c', `printf %s ${shellWord(word)}`], { encoding: 'utf8' })).toBe(word);
});

it("control characters in a scenario's name never reach the terminal", async () => {
  const cwd = scratch({ [NAME]: oneDrive({ pattern: 'random' }), [`bad${NAME}`]: 'hosts: 1' });
  const commands = [
    ['run', NAME, '--set', 'duration=1s'],
    ['check', NAME],
    ['run', `bad${NAME}`],
    ['run', `missing${NAME}`],
  ];
  for (const args of commands) {
    const { stdout, stderr } = await spindle(args, { cwd });
    expect(stdout + stderr).toContain('a\\u{1b}[2J');
    expect(stdout + stderr).not.toMatch(CONTROL);
  }
});
