#!/usr/bin/env node
// What `spindle` runs. Compiling the bundled command takes longer than a small run, so the build leaves V8's own
// compiled form beside it. CommonJS starts sooner too.
/* eslint-disable @typescript-eslint/no-require-imports */
import buffer = require('node:buffer');
import fs = require('node:fs');
import url = require('node:url');
import vm = require('node:vm');

const STARTED_MS = 300;

function stopPretenuring(): void {
  process.getBuiltinModule('node:v8').setFlagsFromString('--no-allocation-site-pretenuring');
}

const [program, cache] = [`${__dirname}/program.js`, `${__dirname}/program.cache`];

// V8 takes a cache from another patch release of Node, and then crashes. So a cache begins by naming its one binary.
const { size, mtimeMs } = fs.statSync(process.execPath);
const build = Buffer.from(`${JSON.stringify([process.versions, process.platform, process.arch, size, mtimeMs])}\n`);
const stored = fs.existsSync(cache) ? fs.readFileSync(cache) : undefined;

// Node keeps a long Latin-1 string outside the heap, and need not decode it.
const source = fs.readFileSync(program);
const script = new vm.Script(source.toString(buffer.isAscii(source) ? 'latin1' : 'utf8'), {
  filename: program,
  cachedData: stored?.subarray(0, build.length).equals(build) ? stored.subarray(build.length) : undefined,
});
// After a run, the compiled form has every function that the run called.
if (process.env.SPINDLE_WRITE_CODE_CACHE)
  process.on('exit', () => fs.writeFileSync(cache, Buffer.concat([build, script.createCachedData()])));
// V8 sees the first islands of a run live long, and then makes all others in its old generation, where they are dear to
// collect. Any change of a flag voids compiled forms, Node's own too, so this one waits until the command has started.
if (!process.env.SPINDLE_WRITE_CODE_CACHE) setTimeout(stopPretenuring, STARTED_MS).unref();
(script.runInThisContext() as (load: NodeJS.Require, href: string) => void)(require, url.pathToFileURL(program).href);
