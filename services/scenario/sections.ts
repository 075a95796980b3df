import type * as z from 'zod';
import { fields } from '../../machines/common/keys.js';
import type { KeyPath } from './document.js';
import { DIMENSIONS } from './drives.js';
import type { Entry } from './groups.js';
import type { Reader } from './reader.js';

/** The hosts, controllers or drives as written. */
export interface Section<E> {
  readonly entries: readonly E[];
  /** The entries that had errors, by name. */
  readonly faulty: Map<string, unknown>;
}

/** A `count` of `auto` has not been worked out yet. */
export type WrittenEntry<T, S extends z.ZodRawShape> = Omit<Entry<T, object>, 'keys'> & {
  readonly keys: z.output<z.ZodObject<S>>;
};

/** Keys that others are checked against. So are a type's own. */
const ESSENTIAL = ['count', 'host', 'a', 'b', ...DIMENSIONS];

export function readSection<T extends { readonly options?: z.ZodRawShape }, S extends z.ZodRawShape>(
  reader: Reader,
  [section, value]: readonly [name: string, value: unknown],
  types: ReadonlyMap<string, T>,
  keysOf: (type: T) => S,
  expand: (path: KeyPath, entry: unknown) => unknown = (_path, entry) => entry,
): Section<WrittenEntry<T, S>> {
  const [schemas, faulty] = [new Map<T, z.ZodObject<S>>(), new Map<string, unknown>()];
  const read = (path: readonly [string, string], entry: unknown): WrittenEntry<T, S> => {
    const [typeName, type] = reader.typeOf(path, entry, types);
    const schema = schemas.get(type) ?? fields(keysOf(type));
    schemas.set(type, schema);
    const own = Object.keys(type.options ?? {});
    const keys = reader.read(path, schema, entry, [...ESSENTIAL, ...own]);
    const options = Object.fromEntries(Object.entries(keys).filter(([key]) => own.includes(key)));
    return { path, typeName, type, keys, options };
  };
  const entries = reader.entries(section, value).flatMap(([name, written]) => {
    const entry = reader.attempt(() => read([section, name], expand([section, name], written)));
    if (!entry) faulty.set(name, written);
    return entry ?? [];
  });
  return { entries, faulty };
}
