import { dirname, resolve } from 'node:path';
import { hasEnd } from '../../machines/common/host/workload.js';
import { pathsByHost } from '../../machines/common/spec.js';
import { FAMILIES } from '../../machines/families.js';
import { InputError } from '../../shared/errors.js';
import type { ProgramBundle } from '../../shared/program/bundle.js';
import { formatDuration } from '../../shared/sim/time.js';
import { documentOf, readScenarioFile, type ScenarioDocument } from './document.js';
import { readFaults } from './faults.js';
import { readHardware } from './hardware.js';
import { warnOfIneffectiveKeys } from './ineffective-keys.js';
import { overridden } from './overrides.js';
import { Reader } from './reader.js';
import type { Scenario } from './scenario.js';
import { readStarts } from './starts.js';
import { TOP } from './top-keys.js';
import { readUplinks } from './uplinks.js';
import { readWorkloads } from './workloads.js';

export interface ScenarioOptions {
  /** Overrides, each `PATH=VALUE`, applied in order before groups expand. */
  readonly set?: readonly string[];
  readonly seed?: number;
  /** Refuses a scenario that would never end, as a run must. */
  readonly needsEnd?: boolean;
}

export interface ParseOptions extends ScenarioOptions {
  /** What messages call the scenario. */
  readonly name?: string;
  /** What its paths are relative to; by default the working folder. */
  readonly directory?: string;
  /** Decides where each path leads, in place of `directory`. */
  readonly resolvePath?: (written: string) => string;
  /** Gives each program ready bundled, in place of reading its files. */
  readonly loadProgram?: (written: string) => ProgramBundle | undefined;
}

/** Reads and checks a YAML or JSON file. Bad input throws `InputError`. */
export function loadScenario(path: string, options: ScenarioOptions = {}): Scenario {
  const file = resolve(path);
  return checkScenario(readScenarioFile(path), { ...options, directory: dirname(file) }, file);
}

/** Checks a scenario given as YAML or JSON text, or as an object. Bad input throws `InputError`. */
export function parseScenario(textOrObject: unknown, options: ParseOptions = {}): Scenario {
  return checkScenario(documentOf(textOrObject, options.name ?? 'scenario'), options, null);
}

export function withOverrides(written: ScenarioDocument, { set = [], seed }: ScenarioOptions): ScenarioDocument {
  const document = set.reduce((before, assignment) => overridden(before, assignment), written);
  const overrides = [...(written.overrides ?? []), ...set];
  if (seed === undefined) return { ...document, overrides };
  return { ...overridden(document, `seed=${seed}`, '--seed'), overrides: [...overrides, `seed=${seed}`] };
}

export function checkScenario(written: ScenarioDocument, options: ParseOptions, file: string | null): Scenario {
  const document = withOverrides(written, options);
  const { resolvePath = (path) => resolve(options.directory ?? '.', path), loadProgram } = options;
  const reader = new Reader(document, resolvePath, loadProgram);
  return reader.checkAll(() => {
    const checked = readScenario(reader, document.data);
    const directory = resolve(options.directory ?? '.');
    const source = {
      name: document.name,
      file,
      directory,
      document: structuredClone(document.data),
      overrides: document.overrides,
      files: [...reader.files],
      programs: [...reader.programs],
      programFiles: [...reader.programFiles],
    };
    const scenario = { ...checked, warnings: reader.warnings, source };
    const endless = options.needsEnd && !reader.isFaulty(['duration']) && endlessWorkload(scenario);
    if (endless) reader.refuse(['workloads', endless], NO_END);
    return scenario;
  });
}

function readScenario(reader: Reader, data: unknown): Omit<Scenario, 'warnings' | 'source'> {
  if (data === null || data === undefined)
    reader.refuse([], 'the scenario is empty; `spindle init` writes one to start from');
  const top = reader.read([], TOP, data, ['version']);
  if (top.duration !== undefined && top.warmup >= top.duration)
    reader.report(['warmup'], `must be less than the duration, ${formatDuration(top.duration)}`);

  const groups = readHardware(reader, top);
  const hardware = {
    hosts: groups.hosts.all,
    controllers: groups.controllers.all,
    drives: groups.drives.all,
    uplinks: readUplinks(reader, top.uplinks, groups),
  };
  const paths = pathsByHost(hardware);
  const workloads = readWorkloads(reader, top.workloads, groups, paths);
  const faults = reader.attempt(() => readFaults(reader, top.faults, groups)) ?? [];
  for (const family of groups.isPartial ? [] : FAMILIES)
    reader.attempt(() => family.check?.({ ...hardware, faults }, workloads, reader.refuse, reader.warnIfWritten));
  const checked = {
    version: 1 as const,
    seed: top.seed,
    durationNs: top.duration ?? null,
    warmupNs: top.warmup,
    starvationAfterNs: top.starvationAfter,
    ...hardware,
    workloads,
    starts: readStarts(reader, top.starts, groups, top.duration),
    faults,
    expect: top.expect ?? [],
  };
  if (!groups.isPartial) warnOfIneffectiveKeys(reader, checked, paths);
  return checked;
}

const NO_END =
  'has no end, so a run needs a duration; give the scenario one, as duration: 10s, or the workload a number of requests';

/** The first workload that would keep a run going for ever. */
export function endlessWorkload({ durationNs, workloads }: Scenario): string | undefined {
  return durationNs === null ? workloads.find((workload) => !hasEnd(workload))?.name : undefined;
}

export function requireEnd(scenario: Scenario): void {
  const endless = endlessWorkload(scenario);
  if (endless) throw new InputError(`${scenario.source.name}: workloads.${endless}: ${NO_END}`);
}
