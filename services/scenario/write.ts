import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../shared/errors.js';
import { changesBetween, checkChanges, fieldName } from './changes.js';
import { documentOf, isRecord } from './document.js';
import { isMemberOf } from './groups.js';
import { checkScenario } from './parse.js';
import { withCurrentPhases } from './phase.js';
import type { Change, Scenario, ScenarioSource } from './scenario.js';
import * as written from './written-keys.js';
import type { Keys } from './written-keys.js';

/**
 * Writes a checked scenario back as a document. A program may have changed any of its fields since it was parsed, so
 * those are found, and written over the keys of its source, which keeps its groups and its defaults.
 */

/** Writing one key can change another's default, as removing a drive does that of `phase`. */
const PASSES = 2;

/** Where a scenario's paths lead. */
export function pathResolver({ directory, files, programFiles }: ScenarioSource): (path: string) => string {
  const known = new Map([...programFiles, ...files]);
  return (path) => known.get(path) ?? resolve(directory, path);
}

/** What `document` gives, with the paths and programs of `source`. */
export function reparse(source: ScenarioSource, document = source.document): Scenario {
  const { name, file, directory, programs, programFiles } = source;
  const bundles = new Map(programs);
  const options = { directory, resolvePath: pathResolver(source), loadProgram: (path: string) => bundles.get(path) };
  const scenario = checkScenario(documentOf(document, name), options, file);
  return { ...scenario, source: { ...scenario.source, programFiles } };
}

/** The keys that every member has alike, and that some member has not had so far. */
function changedKeys(before: readonly Keys[], after: readonly Keys[]): Keys {
  const isChanged = ([key, value]: [string, unknown]): boolean =>
    value !== undefined &&
    after.every((each) => isDeepStrictEqual(each[key], value)) &&
    before.slice(0, after.length).some((each) => !isDeepStrictEqual(each[key], value));
  return Object.fromEntries(Object.entries(after[0]).filter(isChanged));
}

function withKeys(entry: unknown, keys: Keys): Record<string, unknown> {
  const merged = { ...(entry as Keys), ...('rate' in keys && { totalRate: null }), ...keys };
  return Object.fromEntries(Object.entries(merged).filter(([, value]) => value !== null && value !== undefined));
}

function byEntry<T extends { name: string; entry?: string }>(
  specs: readonly T[],
  keysOf: (spec: T) => Keys,
): Map<string, Keys[]> {
  const entries = new Map<string, Keys[]>();
  for (const spec of specs) {
    const entry = spec.entry !== undefined && isMemberOf(spec.name, spec.entry) ? spec.entry : spec.name;
    const members = entries.get(entry);
    if (members) members.push(keysOf(spec));
    else entries.set(entry, [keysOf(spec)]);
  }
  return entries;
}

function rewriteSection<T extends { name: string; entry?: string }>(
  section: unknown,
  [before, after]: readonly (readonly T[])[],
  keysOf: (spec: T) => Keys,
): unknown {
  if (isDeepStrictEqual(before, after)) return section;
  const [entries, old] = [isRecord(section) ? section : {}, byEntry(before, keysOf)];
  const rewrite = ([name, members]: [string, Keys[]]): [string, Keys] => {
    const known = old.get(name);
    if (known) {
      const count = members.length === known.length ? {} : { count: members.length };
      return [name, withKeys(entries[name], { ...changedKeys(known, members), ...count })];
    }
    // A new entry is most likely a changed copy of another.
    const copies = [...old]
      .filter(([, others]) => others.length === 1)
      .map(([other, others]) => ({ other, keys: changedKeys(others, members) }));
    const [nearest] = copies.sort((a, b) => Object.keys(a.keys).length - Object.keys(b.keys).length);
    return [
      name,
      nearest ? withKeys(entries[nearest.other], { ...nearest.keys, count: null }) : withKeys({}, members[0]),
    ];
  };
  return Object.fromEntries([...byEntry(after, keysOf)].map(rewrite));
}

/** New values for the keys at the top of `base`'s document. */
function rewrittenKeys(base: Scenario, scenario: Scenario): Keys {
  const document = base.source.document as Keys;
  const isSameFaults = isDeepStrictEqual(base.faults, scenario.faults);
  return {
    ...changedKeys([written.topKeys(base)], [written.topKeys(scenario)]),
    hosts: rewriteSection(document.hosts, [base.hosts, scenario.hosts], written.keysOfHost),
    controllers: rewriteSection(
      document.controllers,
      [base.controllers, scenario.controllers],
      written.keysOfController,
    ),
    drives: rewriteSection(
      document.drives,
      [withCurrentPhases({ ...base, seed: scenario.seed }).drives, scenario.drives],
      written.keysOfDrive,
    ),
    uplinks: rewriteSection(document.uplinks, [base.uplinks, scenario.uplinks], written.keysOfUplink),
    workloads: rewriteSection(document.workloads, [base.workloads, scenario.workloads], written.keysOfWorkload),
    faults: isSameFaults ? document.faults : scenario.faults.map((fault) => written.keysOfFault(fault, scenario)),
  };
}

interface Written {
  readonly source: ScenarioSource;
  /** What the document does not give. */
  readonly changes: readonly Change[];
  /** Why the changes could not be written, where the checker said. */
  readonly refusal?: InputError;
}

function write(given: Scenario): Written {
  const scenario = withCurrentPhases(given);
  let base = reparse(scenario.source);
  let [changes, refusal] = [changesBetween(base, scenario), undefined as InputError | undefined];
  const accepts = (keys: Keys): boolean => {
    try {
      base = reparse(scenario.source, withKeys(base.source.document, keys));
      return true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusal ??= error;
      return false;
    }
  };
  for (let pass = 0; pass < PASSES && changes.length > 0; pass++) {
    const keys = rewrittenKeys(base, scenario);
    // One section that the checker refuses must not keep the others from being written.
    if (!accepts(keys)) for (const [key, value] of Object.entries(keys)) accepts({ [key]: value });
    changes = changesBetween(base, scenario);
  }
  return { source: base.source, changes, refusal };
}

/** The same scenario, with a source from which another process can make it again: a document, and any `changes`. */
export function portable(scenario: Scenario): Scenario {
  const { source, changes, refusal } = write(scenario);
  // A sweep sets the seed itself, so it must be in the document.
  if (refusal && changes.some(([path]) => path[0] === 'seed')) throw refusal;
  checkChanges(changes);
  return { ...scenario, source: { ...source, changes } };
}

/** A document that parses to this scenario. Its paths are absolute, or relative to `scenario.source.directory`. */
export function scenarioDocument(scenario: Scenario): unknown {
  const { source, changes, refusal } = write(scenario);
  if (changes.length === 0) return source.document;
  throw refusal ?? new InputError(`${fieldName(changes[0][0])} has a value that no key of a scenario can give it`);
}
