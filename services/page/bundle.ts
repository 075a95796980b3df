import { readFileSync } from 'node:fs';
import { MachineryError, reasonOf } from '../../shared/errors.js';
import { packagePath } from '../../shared/package.js';

/** A page's script or style sheet, as the build left it in dist/browser. */
export function readBundle(name: string): string {
  try {
    return readFileSync(packagePath('dist', 'browser', name), 'utf8');
  } catch (error) {
    throw new MachineryError(`Cannot read the page's file ${name}: ${reasonOf(error)}; run npm run build`);
  }
}
