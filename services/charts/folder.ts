import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chartPages, GENERATED } from './pages.js';

/** Git may have given the file other line ends. */
function contentOf(path: string): string | undefined {
  return existsSync(path) ? readFileSync(path, 'utf8').replaceAll('\r\n', '\n') : undefined;
}

/** The pages in `folder` that are missing, out of date, or of a chart that is gone. Unless `isCheck`, puts them right. */
export function updateCharts(folder: string, isCheck: boolean): string[] {
  const pages = chartPages();
  const changed = [...pages].filter(([name, text]) => contentOf(join(folder, name)) !== text);
  const gone = (existsSync(folder) ? readdirSync(folder) : []).filter(
    (name) => name.endsWith('.md') && !pages.has(name) && contentOf(join(folder, name))?.startsWith(GENERATED),
  );
  if (!isCheck) {
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of changed) writeFileSync(join(folder, name), text);
    for (const name of gone) rmSync(join(folder, name));
  }
  return [...changed.map(([name]) => name), ...gone];
}
