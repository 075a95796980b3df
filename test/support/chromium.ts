import { install, isProgram, onPath } from './system-programs.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const MAC_APPS = ['Chromium', 'Google Chrome'].map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`);
const HOW =
  'Install it (on Debian: sudo apt-get install chromium), or set SPINDLE_CHROMIUM to the path of Chromium or Chrome.';

/** Finds Chromium, or installs Debian's, or throws saying how to get it. */
export function chromiumPath(env = process.env) {
  if (env.SPINDLE_CHROMIUM) {
    if (isProgram(env.SPINDLE_CHROMIUM)) return env.SPINDLE_CHROMIUM;
    throw new Error(`SPINDLE_CHROMIUM is ${env.SPINDLE_CHROMIUM}, which is not a program. ${HOW}`);
  }
  const find = () => onPath(NAMES, env) ?? MAC_APPS.find(isProgram);
  const problem = find() ? undefined : install('chromium fonts-liberation', env);
  const path = find();
  if (path) return path;
  throw new Error(`The browser tests need Chromium, and ${problem ?? 'it is not on PATH'}. ${HOW}`);
}
