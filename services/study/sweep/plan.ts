import { createHash } from 'node:crypto';
import { InputError } from '../../../shared/errors.js';
import { fileHash } from '../../../shared/file-hash.js';
import { bundleHash, type ProgramBundle } from '../../../shared/program/bundle.js';
import { compareNames } from '../../../shared/sim/digest.js';
import type { Pacer } from '../../../shared/pacer.js';
import { isRecord, parseYaml } from '../../scenario/document.js';
import { inputsOf, LIMITS, type Scenario } from '../../scenario/scenario.js';
import type { StudyBase } from '../base.js';
import { combinationCount, combinations, type Axis } from './axes.js';

/** What is varied, by path. */
export type Point = Readonly<Record<string, unknown>>;

export interface PlannedPoint {
  readonly point: Point;
  readonly set: readonly string[];
  readonly firstSeed: number;
  /** A hash of its scenario, less the seed, and of the files and programs that it reads. */
  readonly key: string;
}

export interface SweepPlan {
  readonly points: readonly PlannedPoint[];
  readonly files: ReadonlyMap<string, string>;
  readonly programs: ReadonlyMap<string, ProgramBundle>;
  /** All that no output may replace. */
  readonly inputPaths: ReadonlySet<string>;
  readonly warnings: ReadonlySet<string>;
  /** The names of every point's workloads. */
  readonly workloads: ReadonlySet<string>;
  /** Some points' scenarios, no two of which name the same things, to check metrics against. */
  readonly samples: readonly Scenario[];
}

const SAMPLES_KEPT = 16;

function withSortedKeys(_key: string, value: unknown): unknown {
  return isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => compareNames(a, b))) : value;
}

function namesIn({ hosts, controllers, drives, workloads }: Scenario): string {
  return [hosts, controllers, drives, workloads].map((list) => `${list.length} ${list.at(-1)?.name}`).join();
}

/** Checks every point of a sweep. */
export async function planSweep(
  base: StudyBase,
  { axes, seeds }: { readonly axes: readonly Axis[]; readonly seeds: number },
  pacer: Pacer,
): Promise<SweepPlan> {
  const runs = combinationCount(axes) * seeds;
  if (runs > LIMITS.sweepPoints) {
    throw new InputError(
      `--vary and --seeds make ${runs} points, more than the limit of 100,000; use fewer values or seeds`,
    );
  }
  const [points, files, warnings] = [[] as PlannedPoint[], new Map<string, string>(), new Set<string>()];
  const [samples, hashes] = [new Map<string, Scenario>(), new Map<string, string>()];
  const [programs, inputPaths] = [new Map<string, ProgramBundle>(), new Set<string>()];
  const workloads = new Set<string>();
  for (const pairs of combinations(axes)) {
    const set = pairs.map(([path, text]) => `${path}=${text}`);
    const scenario = base.at(set, '--vary', seeds);
    for (const { name } of scenario.workloads) workloads.add(name);
    const { source, seed } = scenario;
    const hash = createHash('sha256');
    hash.update(JSON.stringify({ ...(source.document as object), seed: undefined }, withSortedKeys));
    if (base.changes.length > 0) hash.update(JSON.stringify(base.changes));
    for (const [written, absolute] of source.files.toSorted(([a], [b]) => compareNames(a, b))) {
      if (!hashes.has(absolute)) hashes.set(absolute, await fileHash(absolute));
      files.set(written, absolute);
      hash.update(hashes.get(absolute) as string);
    }
    for (const [written, bundle] of source.programs) {
      programs.set(written, bundle);
      hash.update(bundleHash(bundle));
    }
    for (const path of inputsOf(scenario)) inputPaths.add(path);
    for (const warning of scenario.warnings) warnings.add(warning);
    if (samples.size >= SAMPLES_KEPT) samples.delete([...samples.keys()][SAMPLES_KEPT - 1]);
    samples.set(namesIn(scenario), scenario);
    const point = Object.fromEntries(pairs.map(([path, text]) => [path, parseYaml(text, path).data]));
    points.push({ point, set, firstSeed: seed, key: hash.digest('hex') });
    if (pacer.isDue) await pacer.pause();
  }
  return { points, files, programs, inputPaths, warnings, workloads, samples: [...samples.values()] };
}
