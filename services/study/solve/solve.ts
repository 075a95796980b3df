import { InputError, reasonOf } from '../../../shared/errors.js';
import { withJobPool } from '../../cluster/queue/job-pool.js';
import { limitWords } from '../../observer/bottleneck.js';
import { conditionText, parseCondition, type Condition } from '../../scenario/condition.js';
import { LIMITS, type Scenario } from '../../scenario/scenario.js';
import { checkOptions } from '../../simulation/options.js';
import { StudyBase } from '../base.js';
import { checkMetrics } from '../sweep/metrics.js';
import type { SweepRun } from '../sweep/summary.js';
import type { SweepOptions } from '../sweep/sweep.js';
import { SOLVE_JOB } from './job.js';
import { judge, type SolvePoint } from './points.js';
import { parseRange, writtenValue, type Range } from './range.js';
import { Search, type Found } from './search.js';

export interface SolveOptions extends Omit<SweepOptions, 'vary' | 'metrics' | 'out' | 'report' | 'plot' | 'keepRuns'> {
  /** One of these two, as `PATH=LOW..HIGH`. Paths joined by `+` take the value together. */
  readonly min?: string;
  readonly max?: string;
  /** Conditions on the result, as `total.latencyMs.p99 < 200`. With none, it is enough that nothing is overloaded. */
  readonly where?: string | readonly string[];
}

/** It survives JSON. */
export interface Solution {
  /** A duration or a rate is text, as `2500us`. Null if no value that was tried holds. */
  readonly value: number | string | null;
  /** What messages call the scenario. */
  readonly name: string;
  readonly goal: 'min' | 'max';
  readonly paths: readonly string[];
  readonly where: readonly string[];
  readonly seeds: number;
  /** False if a value failed on the side of the answer where all should hold, so that a better one may be untried. */
  readonly isMonotonic: boolean;
  /** The nearest better value, or with no answer the far end, and its bottleneck. Null if the answer is the range's end. */
  readonly limit: { readonly value: number | string; readonly bottleneck: string | null } | null;
  /** In rising order of value. So are the runs, and then by seed. */
  readonly points: readonly SolvePoint[];
  readonly runs: readonly SweepRun[];
}

const MAX_SEEDS = 1000;
/** The most values that a search tries at once. */
const LARGEST_PROBE = 4;

interface Question {
  readonly goal: 'min' | 'max';
  readonly range: Range;
  readonly conditions: readonly Condition[];
  readonly seeds: number;
}

interface Tried {
  readonly point: SolvePoint;
  readonly runs: readonly SweepRun[];
}

function questionOf({ min, max, where = [], seeds = 1 }: SolveOptions): Question {
  if ((min === undefined) === (max === undefined))
    throw new InputError('Give one of --min and --max, as --min drives.disk.count=1..48');
  if (!Number.isInteger(seeds) || seeds < 1 || seeds > MAX_SEEDS)
    throw new InputError(`--seeds must be a whole number from 1 to ${MAX_SEEDS}`);
  const [goal, texts] = [min === undefined ? 'max' : 'min', [where].flat()] as const;
  if (texts.length > LIMITS.conditions)
    throw new InputError(`--where is given more than the limit of ${LIMITS.conditions} times`);
  const range = parseRange(String(min ?? max), `--${goal}`);
  if (range.paths.includes('seed'))
    throw new InputError(`--${goal} cannot vary the seed; use --seeds, or spindle explore`);
  try {
    return { goal, range, conditions: texts.map((text) => parseCondition(String(text))), seeds };
  } catch (error) {
    throw new InputError(`--where ${reasonOf(error)}`);
  }
}

function overridesAt(range: Range, value: number): string[] {
  return range.paths.map((path) => `${path}=${writtenValue(range, value)}`);
}

/** Searches a range for the least or greatest value at which every condition holds on every seed, with no overload. */
export async function solve(scenario: Scenario | string, options: SolveOptions): Promise<Solution> {
  const question = questionOf(options);
  const { goal, range, conditions, seeds } = question;
  const { signal, onProgress, onWarning } = options;
  const base = new StudyBase(scenario, options, 'solve');
  const scenarioAt = (value: number): Scenario => base.at(overridesAt(range, value), `--${goal}`, seeds);
  const ends = [range.low, range.high].map(scenarioAt);
  const { engine } = checkOptions(ends[0], options);
  checkMetrics(
    conditions.map(({ path }) => path),
    ends,
    '--where',
  );
  for (const warning of new Set(ends.flatMap(({ warnings }) => warnings))) onWarning?.(warning);

  const tried = new Map<number, Tried>();
  const shared = { name: base.document.name, document: base.document.data, changes: base.changes, engine };
  const spec = {
    kind: SOLVE_JOB,
    shared,
    inputs: ends[0].source,
    largestBatch: LARGEST_PROBE * seeds,
    signal,
    onWarning,
  };
  onProgress?.(0);
  const found = await withJobPool(spec, options, (pool) => {
    let finished = 0;
    const onResult = (): void => onProgress?.(Math.min(++finished / seeds / search.expectedPoints, 0.99));
    const search: Search = new Search(range, goal, async (values) => {
      const jobs = values.flatMap((value) =>
        Array.from({ length: seeds }, (_, index) => ({
          index,
          set: overridesAt(range, value),
          seed: ends[0].seed + index,
        })),
      );
      const results = await pool.run(jobs, onResult);
      return values.map((value, at) => {
        const written = writtenValue(range, value);
        const point = Object.fromEntries(range.paths.map((path) => [path, written]));
        const all = results
          .slice(at * seeds, (at + 1) * seeds)
          .map((result, index) => ({ seed: jobs[index].seed, result }));
        const runs = all.flatMap(({ seed, result }) => (result ? [{ point, seed, result }] : []));
        const judged = judge(written, all, conditions);
        tried.set(value, { point: judged, runs });
        return judged.holds;
      });
    });
    return search.run();
  });
  onProgress?.(1);
  return { ...solutionOf(question, found, tried, scenarioAt), name: base.document.name };
}

function solutionOf(
  { goal, range, conditions, seeds }: Question,
  { value, failed, isMonotonic }: Found,
  tried: ReadonlyMap<number, Tried>,
  scenarioAt: (value: number) => Scenario,
): Omit<Solution, 'name'> {
  const limitOf = (at: number): Solution['limit'] => {
    const { point, runs } = tried.get(at) as Tried;
    const run = runs.find(({ seed }) => seed === point.failure?.seed);
    return { value: point.value, bottleneck: run ? limitWords(scenarioAt(at), run.result) : null };
  };
  const limiting = value !== null ? failed : goal === 'min' ? range.high : range.low;
  const rising = [...tried].sort(([a], [b]) => a - b).map(([, each]) => each);
  return {
    value: value === null ? null : writtenValue(range, value),
    goal,
    paths: range.paths,
    where: conditions.map(conditionText),
    seeds,
    isMonotonic,
    limit: limiting === null ? null : limitOf(limiting),
    points: rising.map(({ point }) => point),
    runs: rising.flatMap(({ runs }) => runs),
  };
}
