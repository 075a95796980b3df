// Bundles the command, so that it starts without reading hundreds of modules, and the browser pages.
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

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

export async function bundle() {
  for (const folder of ['bin', 'browser']) rmSync(`${root}/dist/${folder}`, { recursive: true, force: true });
  await build({
    ...NODE_BUNDLE,
    entryPoints: { spindle: 'services/cli/main.ts' },
    outdir: 'dist/bin',
    splitting: true,
  });
  chmodSync(`${root}/dist/bin/spindle.js`, 0o755);

  // services/NAME/browser/main.ts becomes dist/browser/NAME.js, with NAME.css if it imports any.
  const pages = readdirSync(`${root}/services`).map((name) => [name, `services/${name}/browser/main.ts`]);
  const entryPoints = Object.fromEntries(pages.filter(([, path]) => existsSync(`${root}/${path}`)));
  await build({
    absWorkingDir: root,
    entryPoints,
    outdir: 'dist/browser',
    bundle: true,
    minify: true,
    target: 'es2022',
    logLevel: 'warning',
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await bundle();
