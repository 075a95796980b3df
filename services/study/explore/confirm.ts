import { InputError } from '../../../shared/errors.js';
import type { Violation } from '../../observer/violations.js';
import { accessTo } from '../../cluster/jobs.js';
import { parseScenario } from '../../scenario/parse.js';
import { withProgramMode, type Scenario } from '../../scenario/scenario.js';
import { simulate } from '../simulate.js';
import { standaloneDocument } from './document.js';
import type { Find } from './exploration.js';
import { maxEventsOf, type Baseline, type SearchBase } from './job.js';
import { Runner } from './runner.js';
import { isSameViolation, type Shrinker } from './shrink.js';
import { StoryTeller } from './story.js';
import { overridesOf, varied } from './variation.js';

/** Runs a find as `spindle run` would, from its document and with nothing of the search's, and tells its story. */
export async function confirmed(
  base: Scenario,
  { name, document, settings, engine }: SearchBase,
  baseline: Baseline,
  { variation, violation, runs: shrinkingRuns }: Shrinker,
  onWarning: ((message: string) => void) | undefined,
): Promise<Omit<Find, 'run'>> {
  const set = overridesOf(base, variation);
  const scenario = standaloneDocument(base, set);
  const accepts = (found: Violation): boolean => isSameViolation(found, violation);
  const replay = async (parse: () => Scenario): Promise<(Violation & { digest: string }) | undefined> => {
    const { violations, digest } = await simulate(withProgramMode(parse(), { isQuiet: true }), { engine });
    const same = violations.find(accepts);
    return same && { ...same, digest };
  };
  let again = await replay(() => parseScenario(scenario, { name })).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
  });
  if (!again) {
    again = await replay(() => parseScenario(document, { name, set, ...accessTo(base.source) }));
    if (!again) throw new Error(`A fresh run did not confirm the find: ${violation.message} (${set.join('; ')})`);
    onWarning?.('a program has changed since the search began, and the find does not replay with it as it is now');
  }
  const teller = new StoryTeller(varied(base, variation).faults, again);
  const watch = teller.watch.bind(teller);
  await new Runner(base, settings, engine).runAlone(variation, { maxEvents: maxEventsOf(baseline), accepts, watch });
  return { ...again, scenario, set, story: teller.lines(), shrinkingRuns };
}
