import { dirname, resolve } from 'node:path';
import { InputError } from '../../../shared/errors.js';
import { Outputs } from '../../../shared/outputs.js';
import type { EngineName } from '../../../shared/sim/engine.js';
import type { Result } from '../../observer/result.js';
import { Pacer } from '../../../shared/pacer.js';
import type { PlacementOptions } from '../../cluster/placement.js';
import { withJobPool } from '../../cluster/queue/job-pool.js';
import { checkOptions } from '../../simulation/options.js';
import { documentOf, readScenarioFile, type ScenarioDocument } from '../../scenario/document.js';
import { withOverrides, type ScenarioOptions } from '../../scenario/parse.js';
import type { Scenario } from '../../scenario/scenario.js';
import { parseAxes } from './axes.js';
import { SWEEP_JOB, type SweepJob } from './job.js';
import { checkMetrics } from './metrics.js';
import { planSweep } from './plan.js';
import { SweepRecord } from './record.js';
import { summarise, type SweepRun, type SweepSummary } from './summary.js';

export interface SweepOptions extends Pick<ScenarioOptions, 'set' | 'seed'>, Omit<PlacementOptions, 'placement'> {
  /** Each `PATH=A,B,C`. Paths and values that go together are joined by `+`. */
  readonly vary?: readonly string[];
  /** How many runs each point gets, with seeds counting up from the scenario's. */
  readonly seeds?: number;
  /** Paths in the result, as `total.latencyMs.mean`. */
  readonly metrics?: readonly string[];
  readonly engine?: EngineName;
  /** A file that records runs as they finish; those already in it are not run again. */
  readonly out?: string;
  /** A page to write. */
  readonly report?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (share: number) => void;
  readonly onWarning?: (message: string) => void;
}

export interface Sweep {
  /** By point, with the last `vary` turning fastest, and then by seed. */
  readonly runs: readonly SweepRun[];
  readonly summary: SweepSummary;
}

interface Origin {
  readonly document: ScenarioDocument;
  readonly file: string | null;
  readonly resolvePath: (written: string) => string;
}

function originOf(scenario: Scenario | string): Origin {
  if (typeof scenario === 'string') {
    const file = resolve(scenario);
    return { document: readScenarioFile(scenario), file, resolvePath: (path) => resolve(dirname(file), path) };
  }
  checkOptions(scenario, {});
  const { document, name, file, files, programFiles } = scenario.source;
  const known = new Map([...programFiles, ...files]);
  const resolvePath = (path: string): string => known.get(path) ?? resolve(file === null ? '.' : dirname(file), path);
  return { document: documentOf(document, name), file, resolvePath };
}

/** Runs every combination of `vary` on a scenario, or on the file at a path. Every point is checked before any runs. */
export async function sweep(scenario: Scenario | string, options: SweepOptions = {}): Promise<Sweep> {
  const { seeds = 1, metrics = [], signal, onProgress, onWarning, natsCreds } = options;
  if (!Number.isInteger(seeds) || seeds < 1) throw new InputError('--seeds must be a whole number, 1 or more');
  const axes = parseAxes(options.vary ?? []);
  const origin = originOf(scenario);
  const document = withOverrides(origin.document, options);
  const { points, files, programs, inputPaths, warnings, samples } = await planSweep(
    document,
    { axes, seeds },
    origin.resolvePath,
    new Pacer(signal),
  );
  const { engine } = checkOptions(samples[0], options);
  checkMetrics(metrics, samples);
  for (const warning of warnings) onWarning?.(warning);

  const outputs = new Outputs([origin.file, natsCreds, ...inputPaths].filter((path) => typeof path === 'string'));
  return outputs.during(async () => {
    const report = options.report === undefined ? undefined : outputs.add(options.report, '--report');
    const record = options.out === undefined ? undefined : new SweepRecord(outputs.claim(options.out, '--out'));
    const all = points.flatMap(({ set, firstSeed }, row) =>
      Array.from({ length: seeds }, (_, i): SweepJob => ({ index: row * seeds + i, set, seed: firstSeed + i })),
    );
    const pointOf = ({ index }: SweepJob): (typeof points)[number] => points[Math.floor(index / seeds)];
    const results = all.map((job) => record?.take(pointOf(job).key, job.seed));
    const jobs = all.filter(({ index }) => !results[index]);
    for (const warning of record?.warnings() ?? []) onWarning?.(warning);

    let finished = 0;
    const onResult = (result: Result, index: number): void => {
      const job = jobs[index];
      record?.add(pointOf(job).key, pointOf(job).point, job.seed, result);
      results[job.index] = result;
      onProgress?.(++finished / jobs.length);
    };
    const shared = { name: document.name, document: document.data, engine };
    const inputs = { files: [...files], programs: [...programs] };
    const spec = { kind: SWEEP_JOB, shared, inputs, largestBatch: jobs.length, signal, onWarning };
    try {
      if (jobs.length > 0) {
        onProgress?.(0);
        await withJobPool(spec, options, (pool) => pool.run(jobs, onResult));
      }
    } finally {
      record?.close();
    }

    const runs = all.map((job) => ({
      point: pointOf(job).point,
      seed: job.seed,
      result: results[job.index] as Result,
    }));
    const summary = summarise(runs, { name: document.name, axes: axes.map(({ paths }) => paths), seeds, metrics });
    if (report) (await import('../../report/sweep-report.js')).writeSweepReport(report, summary);
    return { runs, summary };
  });
}
