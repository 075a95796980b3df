import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { commandPath } from '../../../shared/package.js';
import { scratch } from '../../support/cli.js';

/** Says whether the launcher gave V8 a cache. */
const SPY = `const vm = require('node:vm'), { Script } = vm;
vm.Script = function (text, options) { console.log(options.cachedData !== undefined); process.exit(); return new Script(text); };`;

it('gives V8 a code cache only if this very build of Node made it', () => {
  const folder = scratch({ 'spy.cjs': SPY });
  cpSync(dirname(commandPath()), folder, { recursive: true });
  const cache = readFileSync(join(folder, 'program.cache'), 'latin1');
  const isUsed = (text) => {
    writeFileSync(join(folder, 'program.cache'), text, 'latin1');
    return spawnSync(process.execPath, ['--require', './spy.cjs', 'spindle.cjs'], { cwd: folder }).stdout.toString();
  };
  expect(isUsed(cache)).toBe('true\n');
  expect(isUsed(cache.replace(`"node":"${process.versions.node}"`, '"node":"20.0.0"'))).toBe('false\n');
  expect(isUsed(cache.replace(`"${process.arch}"`, '"other"'))).toBe('false\n');
  expect(isUsed(cache.slice(cache.indexOf('\n') + 1))).toBe('false\n');
});
