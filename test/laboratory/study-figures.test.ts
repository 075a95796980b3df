import { exec } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { commandPath, packagePath } from '../../shared/package.js';
import { scratch } from '../support/cli.js';

/**
 * Runs each study of docs/studies.md in an empty folder. A block of commands is followed by what the last of them
 * prints. With SPINDLE_RECORD=1, this rewrites those blocks; the words around them must then be read again.
 */

const PAGE = packagePath('docs', 'studies.md');
const STUDY = /```sh\n(spindle init (\S+)\n[^`]*)```\n\n```text\n([^`]*)```/g;
const studies = [...readFileSync(PAGE, 'utf8').matchAll(STUDY)].map(([, commands, name, shown]) => ({
  name,
  commands,
  shown,
}));

async function lastOutputOf(commands) {
  const cwd = scratch();
  let stdout;
  for (const command of commands.trim().split(/(?<!\\)\n/)) {
    const line = command.replace(/^spindle/, () => `"${process.execPath}" "${commandPath()}"`);
    // Status 1 is a violation, which some studies are there to show.
    ({ stdout } = await promisify(exec)(line, { cwd }).catch((error) =>
      error.code === 1 ? error : Promise.reject(error),
    ));
  }
  return stdout;
}

it('finds a study under every heading', () => {
  expect(studies).toHaveLength(readFileSync(PAGE, 'utf8').match(/^## /gm).length);
});

it.each(studies)('$name prints what the page shows', async ({ name, commands, shown }) => {
  const printed = await lastOutputOf(commands);
  expect(printed).toContain(`${name}.yaml: `);
  if (!process.env.SPINDLE_RECORD) return expect(printed).toBe(shown);
  const before = `${commands}\`\`\`\n\n\`\`\`text\n`;
  writeFileSync(
    PAGE,
    readFileSync(PAGE, 'utf8').replace(before + shown, () => before + printed),
  );
});
