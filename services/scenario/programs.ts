import { realpathSync, statSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, posix, resolve } from 'node:path';
import type * as Acorn from 'acorn';
import type * as Esbuild from 'esbuild';
import { InputError, MachineryError, reasonOf } from '../../shared/errors.js';
import type { ProgramBundle } from '../../shared/program/bundle.js';
import { NO_OUTSIDE } from '../../shared/program/globals.js';
import { instrument } from '../../shared/program/instrument.js';

/** Bundles users' programs. Nothing here runs one. */

const MAX_BUNDLE_BYTES = 16 * 2 ** 20;
const BUNDLES_KEPT = 16;

export interface BundledProgram {
  readonly bundle: ProgramBundle;
  /** The program and its imports: each path as a scenario would write it, and where that is. */
  readonly sources: readonly (readonly [written: string, absolute: string])[];
}

const bundled = new Map<string, BundledProgram & { readonly versions: string }>();

/** They load only for scenarios that have a program. */
function loadTools(): { esbuild: typeof Esbuild; acorn: typeof Acorn } {
  const load = createRequire(import.meta.url);
  try {
    return { esbuild: load('esbuild') as typeof Esbuild, acorn: load('acorn') as typeof Acorn };
  } catch (error) {
    throw new MachineryError(`Programs need the packages esbuild and acorn: ${reasonOf(error).split('\n')[0]}`);
  }
}

function versionsOf(sources: BundledProgram['sources']): string {
  return sources
    .map(([, path]) => statSync(path, { bigint: true, throwIfNoEntry: false }))
    .map((stats) => [stats?.ino, stats?.size, stats?.mtimeNs, stats?.ctimeNs].join(' '))
    .join();
}

function problemOf({ text, location }: Esbuild.Message, shown: (file: string) => string): string {
  const missing = /^Could not resolve "(.*)"/.exec(text)?.[1];
  const problem = missing && isBuiltin(missing) ? `a program cannot import ${missing}; ${NO_OUTSIDE}` : text;
  const plain = problem
    .replace(/^Top-level await is .*/, 'await can be used only inside a function')
    .replace(/^Unexpected "\\x(00|f[ef])"$/, 'this is not UTF-8 text; save it as UTF-8')
    .replace(/^No loader is configured for .* files: (.*)/, '$1 must end in .ts, .js or the like');
  return location ? `${shown(location.file)}:${location.line}: ${plain}` : plain;
}

function build(written: string, absolute: string): BundledProgram {
  const { esbuild, acorn } = loadTools();
  const folder = dirname(realpathSync(absolute));
  // Paths follow the one in the scenario, so that messages are the same wherever it is run from.
  const shown = (file: string): string => posix.join(posix.dirname(written.replaceAll('\\', '/')), file);
  let built;
  try {
    built = esbuild.buildSync({
      entryPoints: [absolute],
      absWorkingDir: folder,
      outfile: 'bundle.js',
      write: false,
      bundle: true,
      metafile: true,
      sourcemap: 'external',
      format: 'cjs',
      platform: 'browser',
      target: 'es2022',
      external: ['spindle-sim'],
      supported: { 'async-await': false, 'async-generator': false, 'for-await': false, 'dynamic-import': false },
      logLevel: 'silent',
    });
  } catch (error) {
    const [first] = (error as Partial<Esbuild.BuildFailure>).errors ?? [];
    throw first ? new InputError(problemOf(first, shown)) : error;
  }
  const [code, mapText] = ['.js', '.js.map'].map(
    (end) => built.outputFiles.find(({ path }) => path.endsWith(end))?.text,
  );
  if (code === undefined || mapText === undefined) throw new InputError(`${written} is not TypeScript or JavaScript`);
  if (code.length > MAX_BUNDLE_BYTES) throw new InputError(`${written} with its imports is over the limit of 16 MiB`);
  const [entry] = Object.values(built.metafile.outputs).flatMap(({ entryPoint }) => entryPoint ?? []);
  const isCommonJs = built.metafile.inputs[entry].format === 'cjs';
  if (!isCommonJs && !/^ +default: \(\) =>/m.test(code))
    throw new InputError(`${written}:1: there is no default export; write export default async function (io) { … }`);
  const map = JSON.parse(mapText) as { sources: string[]; mappings: string };
  map.sources = map.sources.map((source) => shown(decodeURI(source)));
  let tree: Acorn.Program;
  try {
    tree = acorn.parse(code, { ecmaVersion: 'latest', sourceType: 'module', locations: true });
  } catch (error) {
    throw new InputError(`${written} and its imports must be valid in strict mode: ${reasonOf(error)}`);
  }
  return {
    bundle: {
      code: instrument(code.replace(/^#!/, '//'), tree, map.mappings.search(/[^;]/)),
      map: JSON.stringify(map),
    },
    sources: Object.keys(built.metafile.inputs).map((file) => [
      file === entry ? written : shown(file),
      resolve(folder, file),
    ]),
  };
}

/** A sweep checks one scenario many times, so a bundle is kept until one of its sources changes. */
export function bundleProgram(written: string, absolute: string): BundledProgram {
  const key = JSON.stringify([written, absolute]);
  const known = bundled.get(key);
  if (known && known.versions === versionsOf(known.sources)) return known;
  const program = build(written, absolute);
  if (bundled.size >= BUNDLES_KEPT) bundled.clear();
  bundled.set(key, { ...program, versions: versionsOf(program.sources) });
  return program;
}
