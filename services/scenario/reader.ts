import { accessSync, constants, statSync } from 'node:fs';
import type { core, ZodType } from 'zod';
import type { Refuse, Warn } from '../../machines/common/family.js';
import { InputError, reasonOf } from '../../shared/errors.js';
import type { ProgramBundle } from '../../shared/program/bundle.js';
import { compareNames } from '../../shared/sim/digest.js';
import { nearest, quoted, suggestion } from '../../shared/text/nearest.js';
import { isRecord, valueAt, type KeyPath, type ScenarioDocument } from './document.js';
import { oddSpaceIn } from './lookalikes.js';
import { errorOf, MAX_PROBLEMS, type Problem } from './problems.js';
import { bundleProgram } from './programs.js';

export const NAME = /^[A-Za-z][A-Za-z0-9_-]{0,63}$/;

function shown(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (value === null) return 'empty';
  if (Array.isArray(value)) return value.length > 0 ? 'a list' : 'an empty list';
  return isRecord(value) ? 'a map' : String(value);
}

function messageOf(issue: core.$ZodIssue, given: unknown): string {
  if (issue.code === 'custom' && issue.params?.isSentence) return issue.message;
  return given === undefined ? `is missing; give ${issue.message}` : `must be ${issue.message}, not ${shown(given)}`;
}

/** Where a value has the form of one of a key's alternatives, what is wrong inside it. */
function innermost(issue: core.$ZodIssue): core.$ZodIssue[] {
  const isInside = (each: core.$ZodIssue): boolean =>
    each.path.length > 0 || (each.code === 'custom' && each.params?.isSentence === true);
  const inner = issue.code === 'invalid_union' ? issue.errors.find((issues) => issues.every(isInside)) : undefined;
  return inner?.map((each) => ({ ...each, path: [...issue.path, ...each.path] })) ?? [issue];
}

/** Ends the checking of one part of a scenario, whose cause has been reported. */
class Abandoned extends Error {}

/**
 * Reads parts of a document, and collects what is wrong with them: the file, the line, the key, and what is accepted.
 * It goes on after an error, but skips whatever depends on the part that was wrong.
 */
export class Reader {
  readonly warnings: string[] = [];
  readonly files = new Map<string, string>();
  readonly programs = new Map<string, ProgramBundle>();
  readonly programFiles = new Map<string, string>();
  /** Where a key of an entry was written, if not in that entry. */
  readonly origins = new Map<string, KeyPath>();
  private readonly problems: Problem[];
  private readonly faultyKeys = new Set<string>();

  constructor(
    private readonly document: ScenarioDocument,
    /** Turns a path as written into an absolute one. */
    readonly resolvePath: (written: string) => string,
    private readonly loadProgram?: (written: string) => ProgramBundle | undefined,
  ) {
    this.problems = [...(document.problems ?? [])];
  }

  /** Gives what `check` gives, or throws one `InputError` with all that was wrong. */
  checkAll<T>(check: () => T): T {
    const value = this.attempt(check);
    if (this.problems.length > 0) throw errorOf(this.problems);
    return value as T;
  }

  /** Checks one part. Undefined if it was refused. */
  attempt<T>(check: () => T): T | undefined {
    try {
      return check();
    } catch (error) {
      if (error instanceof Abandoned) return undefined;
      throw error;
    }
  }

  /** Reads another file, whose `InputError` names its own place, and joins the scenario's errors. */
  include<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.problems.push({ place: '', message: error.message });
      return this.abandon();
    }
  }

  /** Notes an error, unless that key has one already, and goes on. */
  report(path: KeyPath, message: string): void {
    if (this.isFaulty(path)) return;
    this.faultyKeys.add(path.join('.'));
    const problem = this.about(path, message);
    if (this.problems.some((other) => other.place === problem.place && other.message === problem.message)) return;
    if (this.problems.push(problem) > MAX_PROBLEMS) throw errorOf(this.problems);
  }

  isFaulty(path: KeyPath): boolean {
    return this.faultyKeys.has(path.join('.'));
  }

  /** Notes an error, and leaves the present `attempt`. */
  readonly refuse: Refuse = (path, message) => {
    this.report(path, message);
    return this.abandon();
  };

  /** Leaves the present `attempt`, because of an error that has been noted already. */
  abandon(): never {
    if (this.problems.length === 0) throw new Error('A check was abandoned with no error to report');
    throw new Abandoned();
  }

  warn(path: KeyPath, text: string): void {
    const { place, message } = this.about(path, text);
    if (!this.warnings.includes(`${place}: ${message}`)) this.warnings.push(`${place}: ${message}`);
  }

  readonly warnIfWritten: Warn = (path, message) => {
    const isInherited = this.origins.has(path.join('.'));
    if (isInherited || valueAt(this.document.data, path) !== undefined) this.warn(path, message);
  };

  /**
   * Reports every bad key of a map, and reads it as if they were left out, or spelt right. It abandons the map if one
   * that is needed or `essential` is bad, since later checks would then report errors that are not there.
   */
  read<T>(path: KeyPath, schema: ZodType<T>, value: unknown, essential: readonly string[] = []): T {
    const result = schema.safeParse(value);
    if (result.success) return result.data;
    const issues = result.error.issues.flatMap(innermost);
    const misspelt = issues.find((issue) => issue.code === 'unrecognized_keys' && issue.path.length === 0);
    if (misspelt?.code === 'unrecognized_keys')
      return this.read(path, schema, this.respelt(path, misspelt, value as Record<string, unknown>), essential);
    for (const issue of issues) {
      const at = [...path, ...(issue.path as KeyPath)];
      if (issue.code === 'unrecognized_keys') this.respelt(at, issue, {});
      else this.report(at, messageOf(issue, valueAt(value, issue.path)));
    }
    const bad = issues.map((issue) => issue.path[0] as string);
    if (!isRecord(value) || bad.some((key) => value[key] === undefined || essential.includes(key))) this.abandon();
    return this.read(path, schema, Object.fromEntries(Object.entries(value).filter(([key]) => !bad.includes(key))));
  }

  /** The named entries of a section, in name order, so that the file's own order changes nothing. */
  entries(section: string, value: unknown): [string, unknown][] {
    if (value === undefined || value === null) return [];
    if (!isRecord(value)) {
      this.report([section], `must be a map from names to settings, not ${shown(value)}`);
      return [];
    }
    const entries = Object.entries(value).sort(([a], [b]) => compareNames(a, b));
    for (const [name] of entries) {
      if (NAME.test(name)) continue;
      this.report([section, name], 'is not a name; use a letter, then at most 63 letters, digits, _ or -');
    }
    return entries;
  }

  /** Looks an entry's `type` up, in either case. */
  typeOf<T>(path: KeyPath, entry: unknown, types: ReadonlyMap<string, T>): [string, T] {
    const known = [...types.keys()];
    if (!isRecord(entry)) return this.refuse(path, `must be a map, as { type: ${known[0]} }, not ${shown(entry)}`);
    if (entry.type === undefined) {
      const typo = Object.keys(entry).find((key) => /^[type]{3,5}$/i.test(key));
      if (typo) this.refuse([...path, typo], `unknown key ${quoted(typo)}; did you mean type?`);
      this.refuse([...path, 'type'], `is missing; give one of ${known.join(', ')}`);
    }
    const name = typeof entry.type === 'string' ? entry.type.trim().toLowerCase() : shown(entry.type);
    const type = types.get(name);
    return type
      ? [name, type]
      : this.refuse([...path, 'type'], `unknown type ${shown(entry.type)}; ${suggestion(name, known)}`);
  }

  /** A file that the scenario reads. */
  inputFile(path: KeyPath, written: string): { readonly absolute: string; readonly bytes: number } {
    const file = this.readableFile(path, written);
    this.files.set(written, file.absolute);
    return file;
  }

  /** A program that the scenario runs. It is bundled, and not run. */
  program(path: KeyPath, written: string): void {
    if (this.loadProgram) {
      const sent = this.loadProgram(written) ?? this.refuse(path, `${quoted(written)} was not sent with the job`);
      return void this.programs.set(written, sent);
    }
    const { absolute } = this.readableFile(path, written);
    try {
      const { bundle, sources } = bundleProgram(written, absolute);
      this.programs.set(written, bundle);
      for (const [name, source] of sources) this.programFiles.set(name, source);
    } catch (error) {
      if (error instanceof InputError) this.refuse(path, error.message);
      throw error;
    }
  }

  private readableFile(path: KeyPath, written: string): { readonly absolute: string; readonly bytes: number } {
    try {
      const absolute = this.resolvePath(written);
      const stats = statSync(absolute);
      if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
      accessSync(absolute, constants.R_OK);
      return { absolute, bytes: stats.size };
    } catch (error) {
      return this.refuse(path, `cannot read ${JSON.stringify(written)}: ${reasonOf(error)}`);
    }
  }

  /** Reports unknown keys, and gives the map with each renamed to the key that it is near, or else left out. */
  private respelt(path: KeyPath, issue: core.$ZodIssueUnrecognizedKeys, map: Record<string, unknown>): object {
    const known = issue.message.split(', ');
    const respelt = Object.fromEntries(Object.entries(map).filter(([key]) => known.includes(key)));
    for (const key of issue.keys) {
      this.report([...path, key], `unknown key ${quoted(key)}; ${suggestion(key, known)}`);
      const meant = nearest(key, known);
      if (meant === undefined || Object.hasOwn(respelt, meant)) continue;
      respelt[meant] = map[key];
      // The guess may be wrong, so nothing is said of that key.
      this.faultyKeys.add([...path, meant].join('.'));
    }
    return respelt;
  }

  private about(given: KeyPath, message: string): Problem {
    const path = this.origins.get(given.slice(0, 3).join('.'))?.concat(given.slice(3)) ?? given;
    const key = path.map((step) => (/^[\w-]{1,64}$/.test(String(step)) ? step : quoted(String(step)))).join('.');
    const space = oddSpaceIn(key + message);
    const cause = space ? ` (there is ${space} in it)` : '';
    return { place: this.document.locate(path), message: `${key && `${key}: `}${message}${cause}` };
  }
}
