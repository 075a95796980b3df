import { spawnSync } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export function isProgram(path) {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function onPath(names, env) {
  const folders = (env.PATH ?? '').split(delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isProgram);
}

/** Asks apt for Debian's `packages`, as root or through a sudo that needs no password. Gives what went wrong, if anything did. */
export function install(packages, env) {
  if (!onPath(['apt-get'], env)) return 'there is no apt-get to install it with';
  const sudo = process.getuid?.() === 0 ? [] : ['sudo', '-n'];
  const script = `apt-get update -qq && apt-get install -y -qq --no-install-recommends ${packages}`;
  // Test files run side by side, and apt takes one caller at a time.
  const lock = onPath(['flock'], env) ? ['flock', onPath(['apt-get'], env)] : [];
  const [command, ...args] = [...lock, ...sudo, '/bin/sh', '-c', `export DEBIAN_FRONTEND=noninteractive; ${script}`];
  console.error(`Installing ${packages} for the tests…`);
  const { status, stderr, error } = spawnSync(command, args, { env, encoding: 'utf8', maxBuffer: 2 ** 26 });
  return status === 0 ? undefined : `apt-get could not install it (${error?.message ?? stderr.trim().slice(-400)})`;
}
