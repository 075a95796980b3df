import { spawnSync } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const MAC_APPS = ['Chromium', 'Google Chrome'].map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`);
const HOW =
  'Install it (on Debian: sudo apt-get install chromium), or set SPINDLE_CHROMIUM to the path of Chromium or Chrome.';

function isProgram(path) {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function onPath(names, env) {
  const folders = (env.PATH ?? '').split(delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isProgram);
}

/** Asks apt for it, as root or through a sudo that needs no password. Gives what went wrong, if anything did. */
function install(env) {
  if (!onPath(['apt-get'], env)) return 'there is no apt-get to install it with';
  const sudo = process.getuid?.() === 0 ? [] : ['sudo', '-n'];
  const script = 'apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium fonts-liberation';
  // Test files run side by side, and apt takes one caller at a time.
  const lock = onPath(['flock'], env) ? ['flock', onPath(['apt-get'], env)] : [];
  const [command, ...args] = [...lock, ...sudo, '/bin/sh', '-c', `export DEBIAN_FRONTEND=noninteractive; ${script}`];
  console.error('Installing Chromium for the browser tests…');
  const { status, stderr, error } = spawnSync(command, args, { env, encoding: 'utf8', maxBuffer: 2 ** 26 });
  return status === 0 ? undefined : `apt-get could not install it (${error?.message ?? stderr.trim().slice(-400)})`;
}

/** Finds Chromium, or installs Debian's, or throws saying how to get it. */
export function chromiumPath(env = process.env) {
  if (env.SPINDLE_CHROMIUM) {
    if (isProgram(env.SPINDLE_CHROMIUM)) return env.SPINDLE_CHROMIUM;
    throw new Error(`SPINDLE_CHROMIUM is ${env.SPINDLE_CHROMIUM}, which is not a program. ${HOW}`);
  }
  const find = () => onPath(NAMES, env) ?? MAC_APPS.find(isProgram);
  const problem = find() ? undefined : install(env);
  const path = find();
  if (path) return path;
  throw new Error(`The browser tests need Chromium, and ${problem ?? 'it is not on PATH'}. ${HOW}`);
}
