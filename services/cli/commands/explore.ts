import type { Command } from 'commander';
import type { Exploration } from '../../study/explore/exploration.js';
import type { ExploreOptions } from '../../study/explore/options.js';
import { EXIT, interruptible } from '../exit.js';
import { durationFlag, engineOption, launcher, outputFlag, warn, wholeNumber } from '../flags.js';
import { withScenarioFlags, withWorkerFlags } from '../flags.js';
import { withProgress } from '../progress.js';

async function run(path: string, flags: ExploreOptions & { readonly json?: boolean }): Promise<void> {
  const { explore } = await import('../../study/explore/explore.js');
  const { explorationText } = await import('../explore-text.js');
  const print = (exploration: Exploration, isStopped: boolean): void => {
    const replay = { launcher: launcher(), path, set: flags.set ?? [], out: isStopped ? undefined : flags.out };
    process.stdout.write(
      flags.json ? `${JSON.stringify(exploration, null, 2)}\n` : explorationText(exploration, replay, isStopped),
    );
  };
  let sofar: Exploration | undefined;
  const onAbort = (exploration: Exploration): unknown => (sofar = exploration);
  try {
    const exploration = await interruptible((signal) =>
      withProgress('Exploring', (onProgress) =>
        explore(path, { ...flags, signal, onProgress, onAbort, onWarning: warn }),
      ),
    );
    process.exitCode = exploration.found.length > 0 ? EXIT.finding : EXIT.done;
    print(exploration, false);
  } finally {
    if (sofar) print(sofar, true);
  }
}

export function addExploreCommand(program: Command): void {
  const command = program
    .command('explore')
    .description('search for a violation with other seeds, timings and faults, and shrink it');
  withWorkerFlags(
    withScenarioFlags(command, 'pick the search (default: 1)')
      .option('--runs <n>', 'stop after this many runs (default: 1000, or none with --for)', wholeNumber(1))
      .option('--for <duration>', 'stop after this much wall time, as 30s', durationFlag)
      .option('--faults <a,b>', 'the kinds to add, or none (default: host-crash,host-pause,power-loss,cable-cut)')
      .option('--max-faults <n>', 'the most to add to one run (default: 4)', wholeNumber(0))
      .option('--kinds <a,b>', 'the violations that count (default: all but starvation, livelock and expectation)')
      .option('--uniform', 'place every fault at random, and aim none')
      .option('--out <file>', 'write the shrunk scenario, as YAML', outputFlag)
      .option('--json', 'print the find and the coverage, as JSON')
      .addOption(engineOption()),
  ).action(run);
}
