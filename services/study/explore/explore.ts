import { Outputs } from '../../../shared/outputs.js';
import { Pacer } from '../../../shared/pacer.js';
import { inputsOf, type Scenario } from '../../scenario/scenario.js';
import { scenarioDocument } from '../../scenario/write.js';
import { checkOptions } from '../../simulation/options.js';
import { StudyBase } from '../base.js';
import { confirmed } from './confirm.js';
import { findAsYaml } from './document.js';
import { doubtsOf } from './doubts.js';
import type { Exploration, Find } from './exploration.js';
import { budgetOf, settingsOf, type ExploreOptions } from './options.js';
import { Runner } from './runner.js';
import { search } from './search.js';
import { Shrinker } from './shrink.js';

function checkedScenario(given: Scenario | string, set: readonly string[] | undefined): Scenario {
  const study = new StudyBase(given, { set }, 'explore');
  // A find must be written down, so this refuses a change to the object that no key can express.
  if (typeof given !== 'string' && study.changes.length > 0) scenarioDocument(given);
  return study.at([], '--set', 0);
}

/** Runs a scenario with other seeds, timings and added faults until it has a violation, and shrinks that run. */
export async function explore(scenario: Scenario | string, options: ExploreOptions = {}): Promise<Exploration> {
  const [settings, budget] = [settingsOf(options), budgetOf(options)];
  const { signal, onProgress, onWarning, natsCreds } = options;
  const base = checkedScenario(scenario, options.set);
  const { engine } = checkOptions(base, { engine: options.engine });
  const { name, document } = base.source;
  const outputs = new Outputs([...inputsOf(base), ...(natsCreds === undefined ? [] : [natsCreds])]);
  return outputs.during(async () => {
    const out = options.out === undefined ? undefined : outputs.claim(options.out, '--out');
    for (const warning of base.warnings) onWarning?.(warning);
    signal?.throwIfAborted();
    onProgress?.(0);
    const shared = { name, document, settings, engine };
    const { coverage, finder } = await search(base, shared, budget, options);

    const found: Find[] = [];
    if (finder?.find) {
      const { baseline, find } = finder;
      const shrinker = new Shrinker(
        new Runner(base, settings, engine, signal),
        baseline,
        find.variation,
        find.violation,
      );
      await shrinker.shrink().catch((error: unknown) => {
        if (!signal?.aborted) throw error;
      });
      found.push({ run: coverage.runs, ...(await confirmed(base, shared, baseline, shrinker, onWarning)) });
    }
    const warnings = found.length > 0 ? [] : doubtsOf(base, settings, coverage);
    const { seed, kinds } = settings;
    const exploration = { name, seed, kinds, runs: coverage.runs, found, coverage, warnings };
    for (const warning of warnings) onWarning?.(warning);

    // A Ctrl-C that has come by now must keep the output from its place.
    await new Pacer().pause();
    if (signal?.aborted) options.onAbort?.(exploration);
    signal?.throwIfAborted();
    if (out && found.length > 0) {
      out.write(findAsYaml(exploration, found[0]));
      out.finish();
      out.commit();
    }
    onProgress?.(1);
    return exploration;
  });
}
