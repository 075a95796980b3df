import { quoted, suggestion } from '../../shared/text/nearest.js';
import type { KeyPath } from './document.js';
import type { Reader } from './reader.js';

/** A host, controller or drive as written, before its group is expanded. */
export interface Entry<T, K> {
  readonly path: readonly [section: string, name: string];
  readonly typeName: string;
  readonly type: T;
  readonly keys: K & { readonly count?: number };
  /** The keys that are its type's own. */
  readonly options: object;
}

export function memberNames({ path: [, name], keys: { count } }: Entry<unknown, object>): string[] {
  return count === undefined ? [name] : Array.from({ length: count }, (_, index) => `${name}${index}`);
}

/** Whether `name` is that of the entry, or could be that of a member of it. */
export function isMemberOf(name: string, entry: string): boolean {
  return name.startsWith(entry) && /^\d*$/.test(name.slice(entry.length));
}

/** The hosts, controllers or drives of a scenario, by their own names and by their groups'. */
export class Groups<T extends { readonly name: string; readonly entry: string }> {
  private readonly members = new Map<string, T[]>();

  constructor(
    private readonly reader: Reader,
    private readonly kind: string,
    readonly all: readonly T[],
    /** Entries that had errors. Whatever names one is not checked. */
    private readonly faulty: ReadonlySet<string> = new Set(),
  ) {
    for (const spec of all) {
      const group = this.members.get(spec.entry);
      if (group) group.push(spec);
      else this.members.set(spec.entry, [spec]);
    }
    for (const spec of all) {
      if (spec.name === spec.entry) continue;
      if (this.members.has(spec.name))
        reader.report([`${kind}s`, spec.name], `is also a member of the group ${spec.entry}; rename one`);
      this.members.set(spec.name, [spec]);
    }
  }

  named(path: KeyPath, name: string): readonly T[] {
    const { reader, kind, faulty } = this;
    const members = this.members.get(name);
    if (members) return members;
    if (reader.isFaulty([`${kind}s`]) || [...faulty].some((entry) => isMemberOf(name, entry))) reader.abandon();
    const known = [...this.members.keys(), ...faulty];
    return reader.refuse(path, `there is no ${kind} named ${quoted(name)}; ${suggestion(name, known)}`);
  }

  /** Reports a name that is unknown, even if the entry that has it is not fit to be checked further. */
  checkName(path: KeyPath, name: unknown): void {
    if (typeof name === 'string' && name !== '') this.reader.attempt(() => this.named(path, name));
  }

  /** The one that member `index` of another group gets. */
  memberFor(path: KeyPath, name: string, index: number): T {
    const group = this.named(path, name);
    return group[index % group.length];
  }
}
