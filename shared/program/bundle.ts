import { createHash } from 'node:crypto';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { INSERTED, positionOf } from './instrument.js';

/** A user's program with all its imports, ready to run. It survives JSON. */
export interface ProgramBundle {
  /** CommonJS, instrumented. */
  readonly code: string;
  /** The source map of `code` before it was instrumented. It has the sources' text, so any edit changes it. */
  readonly map: string;
  readonly mode?: ProgramMode;
}

/** How a bundle is run by those who run it many times. */
export interface ProgramMode {
  /** One `vm` context serves all hosts and runs. It is faster, but changes to built-in objects outlive a run. */
  readonly sharesContext?: boolean;
  /** Drops what the program logs. */
  readonly isQuiet?: boolean;
  /** The processor time allowed between awaits; by default 5 s. */
  readonly cpuLimitMs?: number;
}

/** Each program's path as written, and its bundle. */
export type Programs = readonly (readonly [written: string, bundle: ProgramBundle])[];

/** What stack traces call every bundle. */
export const SCRIPT_NAME = 'spindle-program';
const FRAME = new RegExp(`${SCRIPT_NAME}:(\\d+):(\\d+)`, 'g');

const hashes = new WeakMap<ProgramBundle, string>();
const sourceMaps = new WeakMap<ProgramBundle, SourceMap>();

export function bundleOf(programs: Programs, written: string): ProgramBundle {
  const found = programs.find(([name]) => name === written);
  if (!found) throw new Error(`The scenario has no bundle of the program ${written}`);
  return found[1];
}

/** A bundle as workers are sent it. */
export function bundleText({ code, map }: ProgramBundle): string {
  return JSON.stringify({ code, map });
}

export function bundleHash(bundle: ProgramBundle): string {
  let hash = hashes.get(bundle);
  if (!hash) hashes.set(bundle, (hash = createHash('sha256').update(bundleText(bundle)).digest('hex')));
  return hash;
}

/** Whether it may export a checker. Only running it would tell for certain. */
export function mayHaveChecker({ code }: ProgramBundle): boolean {
  return /\bchecker\b/.test(code);
}

/** `FILE:LINE` for a place in the bundle as it was before instrumenting; nothing in the bundler's own helpers. */
function sourceOf(bundle: ProgramBundle, line: number, column: number): string | undefined {
  let map = sourceMaps.get(bundle);
  if (!map) sourceMaps.set(bundle, (map = new SourceMap(JSON.parse(bundle.map) as SourceMapPayload)));
  const entry = map.findEntry(line, column);
  return 'originalSource' in entry && entry.generatedLine === line
    ? `${entry.originalSource}:${entry.originalLine + 1}`
    : undefined;
}

export function sourceOfSite(bundle: ProgramBundle, site: number): string | undefined {
  return site === 0 ? undefined : sourceOf(bundle, ...positionOf(site));
}

/** The program's own frames in a stack trace, as `FILE:LINE`, innermost first. */
export function sourcesOfStack(bundle: ProgramBundle, stack: string): string[] {
  const lines = bundle.code.split('\n');
  return [...stack.matchAll(FRAME)].flatMap((frame) => {
    const [line, column] = [Number(frame[1]) - 1, Number(frame[2]) - 1];
    const before = [...(lines[line] ?? '').matchAll(INSERTED)].filter(({ index }) => index < column);
    const inserted = before.reduce((sum, { 0: text, index }) => sum + Math.min(text.length, column - index), 0);
    return sourceOf(bundle, line, column - inserted) ?? [];
  });
}
