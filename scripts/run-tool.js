// Bundles one of the project's TypeScript tools and runs it: node scripts/run-tool.js ENTRY [ARGUMENT…]
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { NODE_BUNDLE } from './bundle.js';

const [entry, ...rest] = process.argv.slice(2);
const outfile = fileURLToPath(new URL(`../.cache/${entry.replaceAll('/', '-')}.mjs`, import.meta.url));
await build({ ...NODE_BUNDLE, entryPoints: [entry], outfile });
// npm runs scripts in the package's folder; a path that the user typed is relative to where they were.
process.exit(
  spawnSync(process.execPath, [outfile, ...rest], { stdio: 'inherit', cwd: process.env.INIT_CWD }).status ?? 1,
);
