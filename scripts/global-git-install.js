// For `npm install --global GIT-URL`, npm builds a temporary clone by running `npm install` there, and passes --global on.
// That puts a link to the clone where the package is being unpacked, and loses the dependencies that were there already.
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, rmSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const readJson = (...parts) => JSON.parse(readFileSync(join(...parts), 'utf8'));

/** Where that has happened, makes the place a folder again, and gives it. */
export function undoGlobalLink(root) {
  const { _PACOTE_NO_PREPARE_: isGitBuild, npm_config_global_prefix: prefix } = process.env;
  if (!isGitBuild || !prefix) return undefined;
  const { name } = readJson(root, 'package.json');
  const place = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', name);
  if (!existsSync(place) || realpathSync(place) !== realpathSync(root)) return undefined;
  unlinkSync(place);
  mkdirSync(place, { recursive: true });
  return place;
}

/** Gives it the clone's own run-time dependencies. */
export function restoreDependencies(root, place) {
  rmSync(join(place, 'node_modules'), { recursive: true, force: true, maxRetries: 5 });
  for (const [path, { dev }] of Object.entries(readJson(root, 'package-lock.json').packages)) {
    if (path && !dev && existsSync(join(root, path))) cpSync(join(root, path), join(place, path), { recursive: true });
  }
}
