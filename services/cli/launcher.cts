#!/usr/bin/env node
// What `spindle` runs. Compiling the bundled command takes longer than a small run, so the build leaves V8's own
// compiled form beside it. Another version of Node rejects that, and compiles the text. CommonJS starts sooner too.
/* eslint-disable @typescript-eslint/no-require-imports */
import fs = require('node:fs');
import url = require('node:url');
import vm = require('node:vm');

const [program, cache] = [`${__dirname}/program.js`, `${__dirname}/program.cache`];

const script = new vm.Script(fs.readFileSync(program, 'utf8'), {
  filename: program,
  cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
});
// After a run, the compiled form has every function that the run called.
if (process.env.SPINDLE_WRITE_CODE_CACHE) process.on('exit', () => fs.writeFileSync(cache, script.createCachedData()));
(script.runInThisContext() as (load: NodeJS.Require, href: string) => void)(require, url.pathToFileURL(program).href);
