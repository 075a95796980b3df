import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError, loadScenario, simulate } from '../../index.js';
import { withProgramMode } from '../../services/scenario/scenario.js';
import { main, PAIR, saved, stepped } from './support.js';

function refusalOf(program, options = {}) {
  try {
    loadScenario(saved(program, options));
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message;
  }
  return 'accepted';
}

describe('bad input', () => {
  it.each([
    [main('', 'let x = ;'), {}, /workloads\.load\.program: p\.ts:3: Unexpected ";"/],
    [
      'import "./lib.js";',
      { files: { 'lib.ts': '\n\nimport "./gone.js";' } },
      /lib\.ts:3: Could not resolve "\.\/gone\.js"/,
    ],
    [
      'import fs from "node:fs"; export default () => fs;',
      {},
      /p\.ts:1: a program cannot import node:fs; use io\.read/,
    ],
    ['await 1; export default () => 1;', {}, /p\.ts:1: await can be used only inside a function/],
    ['export const main = () => 1;', {}, /p\.ts:1: there is no default export/],
    [Buffer.from(`\ufeff${main()}`, 'utf16le'), {}, /p\.ts:1: this is not UTF-8 text/],
    ['', {}, /p\.ts:1: there is no default export/],
    [main(), { load: { program: 'gone.ts' } }, /cannot read "gone\.ts"/],
    [main(), { load: { pattern: 'random' } }, /program: cannot be used with pattern/],
    [
      main(),
      { hosts: { iop: { type: 'cray-iop' }, idle: { type: 'cray-iop' } } },
      /idle reaches none of the program's drives/,
    ],
  ])('%j is refused', (program, options, message) => expect(refusalOf(program, options)).toMatch(message));
});

describe('a program-error names the line of', () => {
  const LIB = 'export function boom(): void {\n  throw new RangeError("boom");\n}';

  it.each([
    ['an exception', 'null.x;', /^p\.ts:3: TypeError: Cannot read properties of null/],
    ['a thrown string', 'throw "text";', /^p\.ts:3: text/],
    ['an import', '(await import("./lib.js")).boom();', /^lib\.ts:2: RangeError: boom/],
    [
      'a floating rejection',
      '(async () => { throw new Error("adrift"); })();',
      /^p\.ts:3: nothing handled the rejection Error: adrift/,
    ],
    ['a floating value', 'Promise.reject(5);', /^p\.ts:3: nothing handled the rejection 5/],
    [
      'a sector out of range',
      'await io.read("disk", io.drives.disk.sectors);',
      /^p\.ts:3: RangeError: io\.read: sector \d+ is out of range/,
    ],
    [
      'a write that is not awaited',
      'io.write("disk", -1, Uint8Array.of(1));',
      /^p\.ts:3: nothing handled .* out of range/,
    ],
    [
      'an unknown drive',
      'await io.reserve("dsk");',
      /^p\.ts:3: RangeError: .* no drive "dsk" on iop; io\.drives has disk/,
    ],
    ['text as data', 'await io.write("disk", 1, "text");', /^p\.ts:3: TypeError: .* must be a Uint8Array/],
    ['a bad duration', 'await io.sleep("soon");', /^p\.ts:3: RangeError: io\.sleep: "soon" is not a duration/],
    [
      'endless recursion',
      'const f = () => io.note("a", 1) + f() + 1; f();',
      /^p\.ts:3: RangeError: Maximum call stack/,
    ],
    [
      'too many operations',
      'for (;;) io.sleep(1);',
      /^p\.ts:3: RangeError: io\.sleep: 65,536 operations are in flight/,
    ],
    ['too much data', 'await io.read("disk", 0, 70000);', /^p\.ts:3: .* limit of 256 MiB/],
    [
      'a large note',
      'io.note("a", "x".repeat(65535));',
      /^p\.ts:3: .* 65,537 characters of JSON, more than the limit of 65,536/,
    ],
    ['too many types of note', 'for (let n = 0; ; n++) io.note(`n${n}`);', /^p\.ts:3: .* 256 types of note/],
    [
      'a loop that takes no time',
      'for (;;) try { await io.sleep(0); } catch {}',
      /^p\.ts:3: made more than the limit of 100,000 io calls/,
    ],
    ['the clock', 'Date.now();', /^p\.ts:3: Error: Date\.now cannot be used .*; use io\.now/],
    ['a date', 'new Date(0); new Date();', /^p\.ts:3: Error: new Date\(\) cannot .*; use io\.now/],
    ['a stopwatch', 'performance.now();', /^p\.ts:3: .*; use io\.now/],
    ["the process's clock", 'process.hrtime.bigint();', /^p\.ts:3: .*; use io\.now/],
    ['randomness', 'Function("return Math")().random();', /^p\.ts:3: .*; use io\.random\(\)/],
    ['secure randomness', 'globalThis.crypto.randomUUID();', /^p\.ts:3: .*; use io\.random\(\)/],
    ['a timer', 'await new Promise((go) => setTimeout(go, 1));', /^p\.ts:3: .*; use await io\.sleep\(\)/],
  ])('%s', (_, line, message) => {
    const { result } = stepped(main('await io.sleep(7);', line, 'await io.sleep(1);', 'io.note("after");'), {
      files: { 'lib.ts': LIB },
    });
    expect(result.violations).toMatchObject([{ kind: 'program-error', t: 7, message: expect.stringMatching(message) }]);
    expect(result.workloads.load.notes.after).toBeUndefined();
  });

  it.each(['await io.read("disk", 1);', 'io.read("disk", 1);', 'const get = io.read; await get("disk", 1);'])(
    'the call whose failure nothing caught: %s',
    (line) => {
      const faults = [{ type: 'cable-cut', drive: 'disk', port: 'a' }];
      const { messages } = stepped(main('io.sleep(1);', line, 'await io.sleep("9s");'), {
        faults,
        load: { giveUpAfter: '1s' },
      });
      expect(messages).toEqual([
        expect.stringMatching(/^program-error: p\.ts:3: .*io\.read of sector 1 of disk failed \(unreachable\)/),
      ]);
    },
  );

  it.each([
    'while (true);',
    'for (;;) try { for (;;) spin(); } catch {}',
    'do await null; while (true);',
    'const again = () => Promise.resolve().then(again); await again();',
    'const slow = (n) => n < 2 ? 1 : slow(n - 1) + slow(n - 2); slow(99);',
  ])('an endless loop: %s', async (line) => {
    const program = `function spin() { for (let n = 0; n < 9; n++); }\n${main('await io.sleep(7);', line)}`;
    const { violations } = await simulate(withProgramMode(loadScenario(saved(program)), { cpuLimitMs: 50 }));
    expect(violations).toMatchObject([
      { kind: 'program-error', message: expect.stringMatching(/^p\.ts:4: ran for 0\.05 s of processor time/) },
    ]);
  });

  it("the user's own call, where a package throws", async () => {
    const path = saved(`import { parse } from 'tiny';\n${main('io.note("ok", parse(1));', 'parse(0);')}`);
    const folder = join(dirname(path), 'node_modules', 'tiny');
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'index.js'), 'exports.parse = (n) => { if (!n) throw new Error("zero"); return n; };');
    const { violations, workloads } = await simulate(loadScenario(path));
    expect([violations[0].message, workloads.load.notes]).toEqual([
      expect.stringMatching(/^p\.ts:4: Error: zero/),
      { ok: 1 },
    ]);
  });
});

it.each([
  ['a byte-order mark and CRLF', `\ufeff${main('throw new Error("x");').replaceAll('\n', '\r\n')}`],
  ['a #! line', '#!/usr/bin/env node\nexport default () => { throw new Error("x"); };'],
  ['CommonJS', 'module.exports = async () => {\n  throw new Error("x");\n};'],
])('a program may have %s', (_, program) => {
  expect(stepped(program).messages).toEqual([expect.stringMatching(/^program-error: p\.ts:2: Error: x/)]);
});

it('an error stops only its own host, which runs the program again at its next boot', () => {
  const program = main(
    'if (io.index + io.boot === 0) throw new Error("first");',
    'await io.sleep(1); io.note("ran", io.host);',
  );
  const { values, messages } = stepped(program, {
    ...PAIR,
    faults: [{ type: 'host-crash', host: 'left', at: '1ms', for: '1ms' }],
  });
  expect([values, messages]).toEqual([
    ['right', 'left'],
    ['program-error: p.ts:2: Error: first (load on left, at 0 ns)'],
  ]);
});

it.each([
  [
    'await new Promise(() => {});',
    /load is stuck on iop from 7 ns: it waits for a promise that nothing can settle, after p\.ts:2/,
  ],
  ['await io.reserve("disk");\nawait io.reserve("disk");', /it waits at p\.ts:4 to reserve disk, which it has already/],
])('a program that is stuck at %s draws a warning, and the run ends', async (line, message) => {
  const { warnings, violations } = await simulate(loadScenario(saved(main('await io.sleep(7);', line))));
  expect([warnings, violations]).toEqual([
    [{ kind: 'stuck', workload: 'load', message: expect.stringMatching(message) }],
    [],
  ]);
});

it('what a program does to built-in objects reaches no other host and no later run', async () => {
  const scenario = loadScenario(saved(main('io.note(`count ${Math.count = (Math.count ?? 0) + 1}`);'), PAIR));
  for (const run of [1, 2])
    expect((await simulate(scenario)).workloads.load.notes, `run ${run}`).toEqual({ 'count 1': 2 });
  const shared = withProgramMode(scenario, { sharesContext: true });
  expect((await simulate(shared)).workloads.load.notes).toEqual({ 'count 1': 1, 'count 2': 1 });
});

it('asks for a duration when a program does not end, and needs none for one that only sleeps long', async () => {
  const endless = simulate(loadScenario(saved(main("for (;;) await io.sleep('1ms');"))));
  await expect(endless).rejects.toThrow(InputError);
  await expect(endless).rejects.toThrow(
    /p\.ts has not ended on iop .* 5,000,000 operations.* give the scenario a duration/,
  );
  const { total } = await simulate(loadScenario(saved(main("await io.sleep('90d');", "await io.read('disk', 1);"))));
  expect(total.requests).toBe(1);
});
