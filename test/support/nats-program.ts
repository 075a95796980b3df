import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { findNatsServer, HOW_TO_INSTALL } from '../../services/cluster/coordinator/private-server.js';
import { packagePath } from '../../shared/package.js';

const IMAGE = 'nats:2.10-alpine';

function run(folder, command, ...args) {
  execFileSync(command, args, { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] });
}

/** Tests start, freeze and kill servers of their own, so they need the program itself. The image's is linked statically. */
export async function fromContainer(folder) {
  if (process.platform !== 'linux') throw new Error("the image's program runs only on Linux");
  const { GenericContainer } = await import('testcontainers');
  const container = await new GenericContainer(IMAGE).start();
  try {
    const archive = await container.copyArchiveFromContainer('/usr/local/bin/nats-server');
    writeFileSync(join(folder, 'server.tar'), await buffer(archive));
  } finally {
    await container.stop();
  }
  run(folder, 'tar', '-xf', 'server.tar');
  return join(folder, 'nats-server');
}

/** Needs no root: where the system's lists of packages are missing or stale, it fetches its own. */
export function fromDebian(folder) {
  try {
    run(folder, 'apt-get', 'download', 'nats-server');
  } catch {
    mkdirSync(join(folder, 'lists', 'partial'), { recursive: true });
    const own = ['-o', `Dir::State::Lists=${join(folder, 'lists')}`, '-o', `Dir::Cache=${folder}`];
    run(folder, 'apt-get', ...own, 'update');
    run(folder, 'apt-get', ...own, 'download', 'nats-server');
  }
  const archive = readdirSync(folder).find((name) => name.endsWith('.deb'));
  run(folder, 'dpkg', '-x', archive, '.');
  return join(folder, 'usr', 'sbin', 'nats-server');
}

/** Gives the first program that one of `sources` can supply, kept in `cache`; or throws, saying how to install one. */
export async function fetchNatsServer(cache, sources) {
  const kept = join(cache, 'nats-server');
  const problems = [];
  mkdirSync(cache, { recursive: true });
  for (const [name, source] of Object.entries(sources)) {
    if (existsSync(kept)) break;
    // Test files run side by side, so each works in a folder of its own and renames.
    const folder = mkdtempSync(join(cache, 'fetch-'));
    try {
      const program = await source(folder);
      run(folder, program, '--version');
      renameSync(program, kept);
    } catch (error) {
      problems.push(`${name}: ${error.message.trim().split('\n').at(-1)}`);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  if (existsSync(kept)) return kept;
  throw new Error(`The tests need a nats-server, and could not fetch one (${problems.join('; ')}). ${HOW_TO_INSTALL}.`);
}

/** Finds or fetches a real nats-server, and lets runs in this process and its children find it too. */
export async function natsServerProgram() {
  const sources = { testcontainers: fromContainer, "Debian's package": fromDebian };
  const program = findNatsServer() ?? (await fetchNatsServer(packagePath('.cache', 'nats'), sources));
  return (process.env.SPINDLE_NATS_SERVER = program);
}
