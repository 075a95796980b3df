import * as z from 'zod';
import { InputError, MachineryError, reasonOf } from '../../../shared/errors.js';
import { ENGINE_NAMES, type EngineName } from '../../../shared/sim/engine.js';
import { count } from '../../../shared/text/numbers.js';
import { shellWord } from '../../../shared/text/printable.js';
import type { JobKind } from '../../cluster/jobs.js';
import { VIOLATION_KINDS, type Violation } from '../../observer/violations.js';
import { parseScenario } from '../../scenario/parse.js';
import { sharedDiskRefusal } from '../../scenario/scenario.js';
import { Chooser } from './chooser.js';
import { addCoverage, emptyCoverage, type Coverage } from './coverage.js';
import { ADDABLE_FAULTS, MAX_FAULTS, type SearchSettings } from './options.js';
import { Planner } from './planner.js';
import { MAX_EVENTS_WITH_NO_DURATION, Runner, type Outcome } from './runner.js';
import { asGiven, overridesOf, type Variation } from './variation.js';

/** What all the runs of a search have in common. It survives JSON. */
export interface SearchBase {
  readonly name: string;
  readonly document: unknown;
  readonly settings: SearchSettings;
  readonly engine: EngineName;
}

/** Of the scenario as given, which is the first run. */
export interface Baseline {
  readonly activeNs: number;
  readonly events: number;
}

/** Some runs in a row, each aimed from those before it. Chains learn nothing from each other, so any worker can run any. */
export interface Chain {
  /** From 1. */
  readonly firstRun: number;
  /** The search's last, which may come before this chain's. */
  readonly lastRun: number;
  /** Null in the first chain, which measures it. */
  readonly baseline: Baseline | null;
}

export interface ChainResult {
  readonly baseline: Baseline;
  readonly coverage: Coverage;
  /** In the last of its runs. */
  readonly find: { readonly variation: Variation; readonly violation: Violation } | null;
}

const CHAIN_RUNS = { least: 8, most: 100 };
const CHAIN_EVENTS = 2_000_000;

export function chainRuns({ events }: Baseline): number {
  return Math.min(Math.max(Math.floor(CHAIN_EVENTS / (events + 1)), CHAIN_RUNS.least), CHAIN_RUNS.most);
}

/** Far more than faults add to a run that will end. */
export function maxEventsOf({ events }: Baseline): number {
  return 10 * events + 200_000;
}

/** An error of the simulator's own is a find too, so it says how to see it again. */
async function runOrExplain(runner: Runner, variation: Variation, maxEvents: number, run: number): Promise<Outcome> {
  try {
    return await runner.run(variation, { maxEvents });
  } catch (error) {
    if (error instanceof Error && !(error instanceof InputError || error instanceof MachineryError)) {
      const flags = overridesOf(runner.base, variation).map((set) => ` --set ${shellWord(set)}`);
      throw new Error(`${reasonOf(error)} (in run ${count(run)}, with${flags.join('')})`, { cause: error });
    }
    throw error;
  }
}

async function runAsGiven(runner: Runner): Promise<Outcome> {
  const outcome = await runner.run(asGiven(runner.base));
  if (outcome.violation || outcome.coverage.runsCutShort === 0) return outcome;
  throw new InputError(
    `${runner.base.source.name}: its workloads had not ended at the limit of ${count(MAX_EVENTS_WITH_NO_DURATION)} events ` +
      'or 100 days; give the scenario a duration, as duration: 2s',
  );
}

async function runChain(runner: Runner, chain: Chain, onRun?: (coverage: Coverage) => void): Promise<ChainResult> {
  const { base, settings } = runner;
  const { firstRun, lastRun } = chain;
  let given = chain.baseline ? undefined : await runAsGiven(runner);
  const { activeNs, events } = chain.baseline ?? (given as Outcome);
  const baseline = { activeNs, events };
  const choose = new Chooser(settings.seed, `chain from ${firstRun}`);
  const planner = new Planner(runner, { activeNs, durationNs: base.durationNs }, choose);
  const coverage = emptyCoverage(settings.faults);
  for (let run = firstRun; run <= Math.min(firstRun + chainRuns(baseline) - 1, lastRun); run++, given = undefined) {
    const outcome = given ?? (await runOrExplain(runner, planner.next(), maxEventsOf(baseline), run));
    const { variation, violation } = outcome;
    addCoverage(coverage, outcome.coverage);
    if (violation) return { baseline, coverage, find: { variation, violation } };
    onRun?.(coverage);
    planner.learn(outcome);
  }
  return { baseline, coverage, find: null };
}

/** `onRun` is told what the present chain has covered so far. Only one that runs in this process can tell it. */
export function exploreJob(onRun?: (coverage: Coverage) => void): JobKind<SearchBase, Chain, ChainResult> {
  const whole = z.number().int().min(0);
  return {
    name: 'explore',
    shared: z.object({
      name: z.string(),
      document: z.unknown(),
      settings: z.object({
        seed: whole,
        faults: z.array(z.enum(ADDABLE_FAULTS)),
        maxFaults: whole.max(MAX_FAULTS),
        kinds: z.array(z.enum(VIOLATION_KINDS)),
        isUniform: z.boolean(),
      }),
      engine: z.enum(ENGINE_NAMES),
    }),
    payload: z.object({
      firstRun: whole,
      lastRun: whole,
      baseline: z.object({ activeNs: whole, events: whole }).nullable(),
    }),
    prepare({ name, document, settings, engine }, { inputs, signal }) {
      const base = parseScenario(document, { name, needsEnd: true, ...inputs });
      const refusal = sharedDiskRefusal(base, 'explore');
      if (refusal) throw new InputError(refusal.message);
      const runner = new Runner(base, settings, engine, signal);
      return { run: (chain) => runChain(runner, chain, onRun) };
    },
    describe: ({ firstRun }) => `the runs from ${count(firstRun)}`,
  };
}
