// Installs the package as a user would, outside the checkout, from `npm pack` and from a git URL, and uses it there.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'spindle-package-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

// Where the machine has no nats-server, `npm test` has left one here.
const fetchedServer = join(root, '.cache', 'nats', 'nats-server');
if (existsSync(fetchedServer)) process.env.SPINDLE_NATS_SERVER ??= fetchedServer;

const INSTALL = ['install', '--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error'];
const IMPORT = /(?:^import .* from |import\(|\bload\()'(?!\.|node:)([^']+)'/gm;
const PROGRAM = `
import { createSimulation, loadScenario, simulate, type Result } from 'spindle-sim';
const scenario = loadScenario('dual-port.yaml', { set: ['duration=200ms'] });
const results: Result[] = [await simulate(scenario), await simulate(scenario, { workers: 2, report: 'library.html' })];
const simulation = createSimulation(scenario);
simulation.step('200ms');
console.log([...results, simulation.result()].map(({ digest }) => digest).join());
`;

const OWN_PROGRAM = `
import type { Io } from 'spindle-sim';
import * as z from 'zod';
export default async function (io: Io): Promise<void> {
  await io.write('disk', io.index, new TextEncoder().encode(JSON.stringify({ host: io.host }).padEnd(20)));
  const text = new TextDecoder().decode((await io.read('disk', io.index)).subarray(0, 20));
  io.note(z.object({ host: z.string() }).parse(JSON.parse(text)).host);
}
`;

function execute(cwd, command, ...args) {
  return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

async function checkViewer(cwd, command) {
  const viewer = spawn(command, ['view', 'dual-port.yaml', '--port', '0'], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(viewer, 'close');
  try {
    const [printed] = await once(viewer.stdout, 'data', { signal: AbortSignal.timeout(60_000) });
    const url = /http:\/\/127\.0\.0\.1:\S+/.exec(printed)[0];
    const page = await (await fetch(url)).text();
    const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(page)[1], url));
    assert.equal(script.status, 200, "the viewer's script");
  } finally {
    viewer.kill('SIGINT');
    await closed;
  }
}

/** The command and the pages are bundled, so users need only what the library imports. */
function checkDependencies(installed) {
  const { dependencies } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  const imported = readdirSync(join(installed, 'dist'), { recursive: true })
    .filter((file) => /^(?!bin|browser).*\.js$/.test(file))
    .flatMap((file) => [...readFileSync(join(installed, 'dist', file), 'utf8').matchAll(IMPORT)])
    .map(([, name]) => name);
  assert.deepEqual([...new Set(imported)].sort(), Object.keys(dependencies).sort());
}

/** The examples' programs find their types in the package, and a user's own may import other packages. */
function checkPrograms(cwd, command, compile) {
  const examples = ['lease', 'write-ahead-log', 'mirror', 'disk-paxos'];
  for (const example of examples) execute(cwd, command, 'init', example);
  writeFileSync(join(cwd, 'own.ts'), OWN_PROGRAM);
  compile('--noEmit', 'own.ts', ...examples.map((example) => `${example}.ts`));
  const resultOf = (...flags) => JSON.parse(execute(cwd, command, 'run', 'lease.yaml', '--json', ...flags));
  const { digest, workloads } = resultOf();
  assert.ok(workloads.lease.notes.wrote > 0);
  assert.equal(resultOf('--workers', '2').digest, digest);
  assert.deepEqual(resultOf('--set', 'workloads.lease.program=own.ts').workloads.lease.notes, { left: 1, right: 1 });
  const library = `import { loadScenario, simulate } from 'spindle-sim';
    console.log((await simulate(loadScenario('lease.yaml'))).digest);`;
  assert.equal(execute(cwd, process.execPath, '--input-type=module', '--eval', library).trim(), digest);
}

async function check(name, source) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true, "type": "module" }');
  execute(cwd, 'npm', ...INSTALL, '--engine-strict', source);
  checkDependencies(join(cwd, 'node_modules', 'spindle-sim'));
  assert.ok(existsSync(join(cwd, 'node_modules', 'spindle-sim', 'client', 'spindle.h')), 'the C client');
  const command = join(cwd, 'node_modules', '.bin', 'spindle');
  execute(cwd, command, 'init');
  const digestOf = (...flags) =>
    JSON.parse(execute(cwd, command, 'run', 'dual-port.yaml', '--set', 'duration=200ms', '--json', ...flags)).digest;
  const digest = digestOf();
  assert.equal(digestOf('--workers', '2'), digest);
  assert.equal(digestOf('--report', 'report.html'), digest);
  await checkViewer(cwd, command);

  writeFileSync(join(cwd, 'program.ts'), PROGRAM);
  const types = ['--typeRoots', join(root, 'node_modules', '@types'), '--types', 'node'];
  const tsc = join(root, 'node_modules', '.bin', 'tsc');
  const compile = (...args) =>
    execute(cwd, tsc, '--strict', '--skipLibCheck', '--module', 'nodenext', ...types, ...args);
  compile('program.ts');
  checkPrograms(cwd, command, compile);
  assert.equal(execute(cwd, process.execPath, 'program.js').trim(), [digest, digest, digest].join());
  for (const page of ['report.html', 'library.html']) assert.match(readFileSync(join(cwd, page), 'utf8'), /<\/html>/);
  console.log(`Installed from ${name}: init, run, --workers 2, --report, view, programs and the library work.`);
}

/** A program needs the package's dependencies, which the bundled command otherwise does without. */
function checkGlobal(source) {
  const prefix = join(scratch, 'global');
  execute(scratch, 'npm', ...INSTALL, '--global', '--prefix', prefix, source);
  const command = join(prefix, 'bin', 'spindle');
  execute(prefix, command, 'init', 'lease');
  assert.ok(JSON.parse(execute(prefix, command, 'run', 'lease.yaml', '--json')).workloads.lease.notes.wrote > 0);
  console.log('Installed globally from git: a program runs.');
}

const tarball = execute(root, 'npm', 'pack', '--silent', '--pack-destination', scratch).trim().split('\n').at(-1);
await check('npm-pack', join(scratch, tarball));
const gitUrl = `git+${pathToFileURL(root)}#${execute(root, 'git', 'rev-parse', 'HEAD').trim()}`;
await check('git', gitUrl);
checkGlobal(gitUrl);
