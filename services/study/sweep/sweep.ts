import { InputError } from '../../../shared/errors.js';
import { Outputs } from '../../../shared/outputs.js';
import type { EngineName } from '../../../shared/sim/engine.js';
import type { Result } from '../../observer/result.js';
import { Pacer } from '../../../shared/pacer.js';
import type { PlacementOptions } from '../../cluster/placement.js';
import { withJobPool } from '../../cluster/queue/job-pool.js';
import { SweepFindings } from '../../report/sweep-findings.js';
import { checkOptions } from '../../simulation/options.js';
import type { ScenarioOptions } from '../../scenario/parse.js';
import type { Scenario } from '../../scenario/scenario.js';
import { StudyBase } from '../base.js';
import { parseAxes } from './axes.js';
import { SWEEP_JOB, type SweepJob } from './job.js';
import { checkMetrics } from './metrics.js';
import { planSweep, type PlannedPoint } from './plan.js';
import { SweepRecord } from './record.js';
import { SummaryBuilder, type SweepRun, type SweepSummary } from './summary.js';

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
  /** An SVG file to write, with the first metric's plot. */
  readonly plot?: string;
  /** Whether the y axes of those two are logarithmic. */
  readonly logY?: boolean;
  /** False leaves `runs` empty, so that memory does not grow with the results. */
  readonly keepRuns?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (share: number) => void;
  readonly onWarning?: (message: string) => void;
}

export interface Sweep {
  /** By point, with the last `vary` varying fastest, and then by seed. */
  readonly runs: readonly SweepRun[];
  readonly summary: SweepSummary;
}

/** Takes from the record the results of jobs that have been run before. */
function reuse(
  record: SweepRecord,
  jobs: readonly SweepJob[],
  keyOf: (job: SweepJob) => string,
  take: (job: SweepJob, result: Result) => void,
): void {
  const wanted = new Map<string, SweepJob[]>();
  for (const job of jobs)
    wanted.set(`${keyOf(job)} ${job.seed}`, [...(wanted.get(`${keyOf(job)} ${job.seed}`) ?? []), job]);
  record.load((key, seed, result) => {
    const alike = wanted.get(`${key} ${seed}`) ?? [];
    for (const job of alike) take(job, result);
    return alike.length > 0;
  });
}

/** Runs every combination of `vary` on a scenario, or on the file at a path. Every point is checked before any runs. */
export async function sweep(scenario: Scenario | string, options: SweepOptions = {}): Promise<Sweep> {
  const { seeds = 1, metrics = [], keepRuns = true, signal, onProgress, onWarning, natsCreds } = options;
  if (!Number.isInteger(seeds) || seeds < 1) throw new InputError('--seeds must be a whole number, 1 or more');
  if (/\.(png|pdf|jpe?g|gif|eps)$/i.test(options.plot ?? ''))
    throw new InputError('--plot writes SVG: name the file FILE.svg. The page of --report can save a PNG');
  const axes = parseAxes(options.vary ?? []);
  const base = new StudyBase(scenario, options, 'a sweep');
  const plan = await planSweep(base, { axes, seeds }, new Pacer(signal));
  const { points, files, programs, inputPaths, warnings, samples } = plan;
  const { engine } = checkOptions(samples[0], options);
  checkMetrics(metrics, samples, '--metric');
  for (const warning of warnings) onWarning?.(warning);

  const outputs = new Outputs([...inputPaths, ...(natsCreds === undefined ? [] : [natsCreds])]);
  return outputs.during(async () => {
    const report = options.report === undefined ? undefined : outputs.add(options.report, '--report');
    const plot = options.plot === undefined ? undefined : outputs.add(options.plot, '--plot');
    const record = options.out === undefined ? undefined : new SweepRecord(outputs.claim(options.out, '--out'));
    const all = points.flatMap(({ set, firstSeed }, row) =>
      Array.from({ length: seeds }, (_, i): SweepJob => ({ index: row * seeds + i, set, seed: firstSeed + i })),
    );
    const pointOf = ({ index }: SweepJob): PlannedPoint => points[Math.floor(index / seeds)];
    const { name, data: document } = base.document;
    const about = { name, axes: axes.map(({ paths }) => paths), seeds, metrics };
    const builder = new SummaryBuilder(
      about,
      points.map(({ point }) => point),
      plan.workloads,
    );
    const [runs, done] = [new Array<SweepRun>(keepRuns ? all.length : 0), new Set<SweepJob>()];
    const findings = (report ?? plot) && new SweepFindings();
    const take = (job: SweepJob, result: Result): void => {
      builder.add(job.index, result);
      findings?.add(Math.floor(job.index / seeds), result);
      done.add(job);
      if (keepRuns) runs[job.index] = { point: pointOf(job).point, seed: job.seed, result };
    };
    if (record) reuse(record, all, (job) => pointOf(job).key, take);
    for (const warning of record?.warnings() ?? []) onWarning?.(warning);

    const jobs = all.filter((job) => !done.has(job));
    let finished = 0;
    const onResult = (result: Result, index: number): void => {
      const job = jobs[index];
      record?.add(pointOf(job).key, pointOf(job).point, job.seed, result);
      take(job, result);
      onProgress?.(++finished / jobs.length);
    };
    const shared = { name, document, changes: base.changes, engine };
    const inputs = { files: [...files], programs: [...programs] };
    const spec = { kind: SWEEP_JOB, shared, inputs, largestBatch: jobs.length, signal, onWarning };
    try {
      if (jobs.length > 0) {
        onProgress?.(0);
        await withJobPool(spec, options, (pool) => pool.each(jobs, onResult));
      }
    } finally {
      record?.close();
    }

    const summary = builder.summary();
    if (findings) {
      const { writeSweepPlot, writeSweepReport } = await import('../../report/sweep-report.js');
      const earlier = typeof scenario === 'string' ? [] : (scenario.source.overrides ?? []);
      const source = {
        overrides: [...earlier, ...(options.set ?? [])],
        vary: options.vary ?? [],
        isLogY: options.logY ?? false,
        findings,
      };
      if (report) writeSweepReport(report, summary, source);
      if (plot) writeSweepPlot(plot, summary, source);
    }
    return { runs, summary };
  });
}
