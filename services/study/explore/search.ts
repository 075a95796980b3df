import { isDistributed } from '../../cluster/placement.js';
import { withJobPool } from '../../cluster/queue/job-pool.js';
import { LIMITS, type Scenario } from '../../scenario/scenario.js';
import { addCoverage, emptyCoverage, type Coverage } from './coverage.js';
import { chainRuns, exploreJob, type Chain, type ChainResult, type SearchBase } from './job.js';
import type { Budget, ExploreOptions } from './options.js';

export interface Searched {
  /** Of the runs up to the find, or as far as the search got. */
  readonly coverage: Coverage;
  /** The chain that found something. */
  readonly finder: ChainResult | undefined;
}

/** Results are taken in order, so a worker needs some chains in hand not to wait for a slower one. */
const CHAINS_AHEAD = 4;
const LEAST_RUNS_FOR_A_WORKER = 8;

/** Runs chains until one finds something, the budget is spent or the search is called off. The earliest find wins. */
export async function search(
  { source }: Scenario,
  shared: SearchBase,
  { runs: lastRun, wallMs }: Budget,
  options: ExploreOptions,
): Promise<Searched> {
  const { onProgress, onWarning } = options;
  const stop = new AbortController();
  const abort = (): void => stop.abort(options.signal?.reason);
  const coverage = emptyCoverage(shared.settings.faults);
  const startMs = performance.now();
  let unfinished: Coverage | undefined;
  const report = (sofar: Coverage | undefined): void => {
    unfinished = sofar;
    const runs = coverage.runs + (sofar?.runs ?? 0);
    onProgress?.(Math.min(Math.max(runs / lastRun, (performance.now() - startMs) / wallMs), 0.99));
  };
  const spec = {
    kind: exploreJob(report),
    shared,
    inputs: source,
    largestBatch: Math.min(Math.ceil(lastRun / LEAST_RUNS_FOR_A_WORKER), LIMITS.processes),
    signal: stop.signal,
    onWarning,
  };

  let finder: ChainResult | undefined;
  const timer = wallMs === Infinity ? undefined : setTimeout(abort, wallMs);
  options.signal?.addEventListener('abort', abort);
  try {
    await withJobPool(spec, options, async (pool) => {
      const running: Promise<ChainResult>[] = [];
      const start = (chain: Chain): void => {
        const result = new Promise<ChainResult>((resolve, reject) => pool.each([chain], resolve).catch(reject));
        // Those after a find are never waited for.
        result.catch(() => undefined);
        running.push(result);
      };
      start({ firstRun: 1, lastRun, baseline: null });
      const ahead = isDistributed(options) ? CHAINS_AHEAD * pool.size : 1;
      for (let firstRun = 1, next = running.shift(); next; next = running.shift()) {
        const result = await next;
        const { baseline, find } = result;
        addCoverage(coverage, result.coverage);
        report(undefined);
        if (find) return void (finder = result);
        stop.signal.throwIfAborted();
        while (running.length < ahead && firstRun + chainRuns(baseline) <= lastRun)
          start({ firstRun: (firstRun += chainRuns(baseline)), lastRun, baseline });
      }
    });
  } catch (error) {
    if (!stop.signal.aborted) throw error;
    if (unfinished) addCoverage(coverage, unfinished);
  } finally {
    clearTimeout(timer);
    options.signal?.removeEventListener('abort', abort);
  }
  return { coverage, finder };
}
