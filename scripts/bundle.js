// Bundles the command, so that it starts without reading hundreds of modules, and the browser pages.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { flatBundle } from './flat-bundle.js';
import { noticesOf } from './notices.js';

const root = fileURLToPath(new URL('..', import.meta.url));

/** Options for anything of ours that is bundled to run under Node. */
export const NODE_BUNDLE = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  mainFields: ['module', 'main'],
  conditions: ['module'],
  // Under Node, RxJS offers only its CommonJS build, from which nothing unused can be dropped.
  alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
  logLevel: 'warning',
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
};

/** For a quick start, these importers get a stand-in that puts a library's work off until it is needed. */
const lazyLibraries = {
  name: 'lazy-libraries',
  setup(plugin) {
    const replace = (filter, from, standIn) =>
      plugin.onResolve({ filter }, ({ importer }) =>
        importer.startsWith(join(root, from)) ? { path: join(root, 'scripts/lazy', standIn) } : undefined,
      );
    replace(/^xstate$/, 'machines', 'xstate.js');
    replace(/^fflate$/, 'shared/text/bytes.ts', 'fflate.cjs');
  },
};

/** The command is one function, for services/cli/launcher.cts to compile and call. */
async function bundleCommand() {
  const [program, launcher] = ['program.js', 'spindle.cjs'].map((name) => `${root}/dist/bin/${name}`);
  const inputs = await flatBundle('services/cli/main.ts', {
    ...NODE_BUNDLE,
    plugins: [lazyLibraries],
    outfile: program,
    format: 'cjs',
    banner: { js: "(function (require, importMetaUrl) { 'use strict';" },
    footer: { js: '})' },
    define: { 'import.meta.url': 'importMetaUrl' },
    supported: { 'dynamic-import': false },
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
  });
  await build({
    ...NODE_BUNDLE,
    entryPoints: ['services/cli/launcher.cts'],
    outfile: launcher,
    format: 'cjs',
    banner: {},
  });
  chmodSync(launcher, 0o755);
  execFileSync(process.execPath, [launcher, 'run', `${root}/examples/dual-port.yaml`, '--set', 'duration=400ms'], {
    env: { ...process.env, SPINDLE_WRITE_CODE_CACHE: '1' },
  });
  writeFileSync(`${root}/dist/scenario.schema.json`, execFileSync(process.execPath, [launcher, 'schema']));
  return inputs;
}

const PAGES = ['report', 'viewer', 'viewer/inspector'];

/** Gives the files that went into the bundle. */
async function bundleBrowserCode(options) {
  const common = { absWorkingDir: root, bundle: true, minify: true, target: 'es2022', logLevel: 'warning' };
  const { metafile } = await build({ ...common, ...options, metafile: true });
  return Object.keys(metafile.inputs);
}

/** services/NAME/browser/main.ts becomes dist/browser/NAME.js, with NAME.css if it imports any. */
function bundlePages() {
  const pages = PAGES.map((folder) => [basename(folder), `services/${folder}/browser/main.ts`]);
  return bundleBrowserCode({ entryPoints: Object.fromEntries(pages), outdir: 'dist/browser' });
}

/** The sweep's plot, for --plot: the page's own code, with a DOM that needs no browser. */
function bundlePlot() {
  return bundleBrowserCode({
    entryPoints: ['services/report/browser/plot-main.ts'],
    inject: ['services/report/browser/node-document.ts'],
    outfile: 'dist/browser/plot.cjs',
    format: 'cjs',
  });
}

export async function bundle() {
  for (const folder of ['bin', 'browser']) rmSync(`${root}/dist/${folder}`, { recursive: true, force: true });
  const inputs = await Promise.all([bundleCommand(), bundlePages(), bundlePlot()]);
  writeFileSync(`${root}/dist/NOTICES.txt`, noticesOf(root, inputs.flat()));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await bundle();
