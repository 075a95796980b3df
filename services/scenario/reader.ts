import { accessSync, constants, statSync } from 'node:fs';
import type { ZodType } from 'zod';
import type { Refuse } from '../../machines/common/family.js';
import { InputError, reasonOf } from '../../shared/errors.js';
import { compareNames } from '../../shared/sim/digest.js';
import { quoted, suggestion } from '../../shared/text/nearest.js';
import { isRecord, type KeyPath, type ScenarioDocument } from './document.js';

const NAME = /^[A-Za-z][A-Za-z0-9_-]{0,63}$/;

function shown(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (value === null) return 'empty';
  if (Array.isArray(value)) return value.length > 0 ? 'a list' : 'an empty list';
  return isRecord(value) ? 'a map' : String(value);
}

function valueAt(root: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce((node, step) => (node as Record<PropertyKey, unknown> | null | undefined)?.[step], root);
}

/** Reads parts of a document, and reports what is wrong with them: the file, the line, the key, and what is accepted. */
export class Reader {
  readonly warnings: string[] = [];
  readonly files = new Map<string, string>();

  constructor(
    private readonly document: ScenarioDocument,
    /** Turns a path as written into an absolute one. */
    readonly resolvePath: (written: string) => string,
  ) {}

  readonly refuse: Refuse = (path, message) => {
    throw new InputError(this.about(path, message));
  };

  warn(path: KeyPath, message: string): void {
    const warning = this.about(path, message);
    if (!this.warnings.includes(warning)) this.warnings.push(warning);
  }

  read<T>(path: KeyPath, schema: ZodType<T>, value: unknown): T {
    const result = schema.safeParse(value);
    if (result.success) return result.data;
    // A misspelt key also makes a needed one go missing; the spelling is the cause.
    const { issues } = result.error;
    const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
    const at = [...path, ...(issue.path as KeyPath)];
    if (issue.code === 'unrecognized_keys') return this.refuse([...at, issue.keys[0]], issue.message);
    if (issue.code === 'custom' && issue.params?.isSentence) return this.refuse(at, issue.message);
    const given = valueAt(value, issue.path);
    return this.refuse(
      at,
      given === undefined ? `is missing; give ${issue.message}` : `must be ${issue.message}, not ${shown(given)}`,
    );
  }

  /** The named entries of a section, in name order, so that the file's own order changes nothing. */
  entries(section: string, value: unknown): [string, unknown][] {
    if (value === undefined || value === null) return [];
    if (!isRecord(value)) return this.refuse([section], `must be a map from names to settings, not ${shown(value)}`);
    const entries = Object.entries(value).sort(([a], [b]) => compareNames(a, b));
    for (const [name] of entries) {
      if (NAME.test(name)) continue;
      this.refuse([section, name], 'is not a name; use a letter, then at most 63 letters, digits, _ or -');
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
    try {
      const absolute = this.resolvePath(written);
      const stats = statSync(absolute);
      if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
      accessSync(absolute, constants.R_OK);
      this.files.set(written, absolute);
      return { absolute, bytes: stats.size };
    } catch (error) {
      return this.refuse(path, `cannot read ${JSON.stringify(written)}: ${reasonOf(error)}`);
    }
  }

  private about(path: KeyPath, message: string): string {
    const key = path.map((step) => (/^[\w-]{1,64}$/.test(String(step)) ? step : quoted(String(step)))).join('.');
    return `${this.document.locate(path)}: ${key && `${key}: `}${message}`;
  }
}
