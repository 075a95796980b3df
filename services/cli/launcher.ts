#!/usr/bin/env node
// What `spindle` runs. Compiling the bundled command takes longer than a small run, so the build leaves V8's own
// compiled form beside it. Another version of Node rejects that, and compiles the text.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';

const [program, cache] = ['program.js', 'program.cache'].map((name) => new URL(name, import.meta.url));

const script = new Script(readFileSync(program, 'utf8'), {
  filename: program.pathname,
  cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
});
// After a run, the compiled form has every function that the run called.
if (process.env.SPINDLE_WRITE_CODE_CACHE) process.on('exit', () => writeFileSync(cache, script.createCachedData()));
(script.runInThisContext() as (require: NodeJS.Require, url: string) => void)(createRequire(program), program.href);
