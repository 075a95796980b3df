import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { GENERATED } from './pages.js';

/** Git may have given the file other line ends. */
function contentOf(path: string): string | undefined {
  const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
  return isFile ? readFileSync(path, 'utf8').replaceAll('\r\n', '\n') : undefined;
}

/** The files in `folder` that are missing, out of date, or of a chart that is gone. Unless `isCheck`, puts them right. */
export function updateFolder(folder: string, files: ReadonlyMap<string, string>, isCheck: boolean): string[] {
  const changed = [...files].filter(([name, text]) => contentOf(join(folder, name)) !== text);
  const gone = (existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [])
    .map((name) => name.replaceAll(sep, '/'))
    .filter((name) => !files.has(name) && contentOf(join(folder, name))?.startsWith(GENERATED));
  if (!isCheck) {
    for (const [name, text] of changed) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    for (const name of gone) rmSync(join(folder, name));
  }
  return [...changed.map(([name]) => name), ...gone];
}
