import * as z from 'zod';
import { DRIVE_TYPES } from '../../machines/catalogue.js';
import type { DriveType } from '../../machines/common/family.js';
import { fields, text } from '../../machines/common/keys.js';
import { quoted, suggestion } from '../../shared/text/nearest.js';
import { isRecord, type KeyPath } from './document.js';
import { MODEL_KEYS } from './drives.js';
import type { Reader } from './reader.js';

/** A drive type, and keys as written. Those of a type in the catalogue are empty. */
interface Model {
  readonly type: string;
  readonly keys: Readonly<Record<string, { readonly value: unknown; readonly origin: KeyPath }>>;
}

const MAX_CHAIN = 16;

export const LIKE = text('a drive type, as dd-49').describe('The drive type, or other model, that it starts from');

export function modelKeys({ options }: DriveType): z.ZodRawShape {
  return { like: LIKE, ...MODEL_KEYS, ...options };
}

/** A scenario's `models`: named sets of a drive's keys. Like types, their names may be in either case. */
export class Models {
  private readonly written = new Map<string, [name: string, entry: unknown]>();
  /** Undefined for one that had an error. */
  private readonly checked = new Map<string, Model | undefined>();

  constructor(
    private readonly reader: Reader,
    section: unknown,
  ) {
    for (const [name, entry] of reader.entries('models', section)) {
      const key = name.toLowerCase();
      const isTaken = DRIVE_TYPES.has(key) || this.written.has(key);
      if (isTaken) reader.report(['models', name], 'is already the name of a drive type; choose another');
      else this.written.set(key, [name, entry]);
    }
    for (const key of this.written.keys()) reader.attempt(() => this.named(key, []));
  }

  /** A drive's entry with its model's keys filled in under its own. */
  expand(path: KeyPath, entry: unknown): unknown {
    if (!isRecord(entry) || typeof entry.type !== 'string') return entry;
    if (DRIVE_TYPES.has(entry.type.trim().toLowerCase())) return entry;
    const { type, keys } = this.lookUp([...path, 'type'], entry.type, []);
    const inherited = Object.entries(keys).filter(([key]) => entry[key] === undefined);
    for (const [key, { origin }] of inherited) this.reader.origins.set([...path, key].join('.'), origin);
    return { ...entry, ...Object.fromEntries(inherited.map(([key, { value }]) => [key, value])), type };
  }

  private lookUp(path: KeyPath, written: string, chain: readonly string[]): Model {
    const { reader } = this;
    const key = written.trim().toLowerCase();
    if (DRIVE_TYPES.has(key)) return { type: key, keys: {} };
    if (chain.includes(key))
      reader.refuse(path, `the models ${[...chain, key].join(', ')} are like each other in a circle`);
    if (chain.length > MAX_CHAIN) reader.refuse(path, `more than ${MAX_CHAIN} models are like one another in a chain`);
    if (this.written.has(key)) return this.named(key, chain);
    if (reader.isFaulty(['models'])) reader.abandon();
    const known = [...this.written.keys(), ...DRIVE_TYPES.keys()];
    return reader.refuse(path, `unknown type ${quoted(written)}; ${suggestion(key, known)}`);
  }

  private named(key: string, chain: readonly string[]): Model {
    if (!this.checked.has(key))
      this.checked.set(
        key,
        this.reader.attempt(() => this.check(key, chain)),
      );
    return this.checked.get(key) ?? this.reader.abandon();
  }

  private check(key: string, chain: readonly string[]): Model {
    const { reader } = this;
    const [name, entry] = this.written.get(key) as [string, Record<string, unknown>];
    const path = ['models', name];
    const { like } = reader.read(path, z.looseObject({ like: LIKE }, { error: 'a map, as { like: dd-49 }' }), entry);
    const base = this.lookUp([...path, 'like'], like, [...chain, key]);
    const shape = modelKeys(DRIVE_TYPES.of(base));
    reader.read(path, fields(shape), entry, Object.keys(shape));
    const own = Object.entries(entry).filter(([each]) => each !== 'like' && Object.hasOwn(shape, each));
    const keys = Object.fromEntries(own.map(([each, value]) => [each, { value, origin: [...path, each] }]));
    return { type: base.type, keys: { ...base.keys, ...keys } };
  }
}
